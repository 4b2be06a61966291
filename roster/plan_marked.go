package roster

import (
	"cmp"
	"slices"

	"github.com/google/uuid"

	"github.com/bimplus-go/bimplus"
	"github.com/bimplus-go/bimplus/internal/label"
	"github.com/bimplus-go/bimplus/internal/sheet"
	"github.com/bimplus-go/bimplus/internal/table"
)

// A sourceRow is a resolved entry, which may be the cause of a change.
type sourceRow struct {
	line           int
	struck, hidden bool
	roles          []bimplus.RoleRef
}

// projectRows are the entries of one project, and the changes that the plan makes there.
type projectRows struct {
	byMember   map[memberKey][]sourceRow
	hasVisible bool
	changes    []Change
}

// warnOfMarkedRows warns of the changes that come from struck or hidden entries. All
// entries must have resolved.
func (t *teamState) warnOfMarkedRows(plan *Plan, file *Sheet, want *desiredState) {
	entries, sheetLabel := file.Entries, "the roster's sheet"
	if file.Name != "" {
		sheetLabel = "sheet " + quoteCell(file.Name)
	}
	if !slices.ContainsFunc(entries, func(e Entry) bool { return e.Struck || e.Hidden }) {
		return
	}
	byID := map[uuid.UUID]*projectRows{}
	_, entriesOf := t.findProjects(entries)
	for _, p := range want.projects {
		byID[p.ID] = p.sourceRows(entries, entriesOf[p.ID], want.newcomers)
	}
	for _, c := range plan.Changes {
		if rows := byID[c.Project.ID]; rows != nil {
			rows.changes = append(rows.changes, c)
			plan.warnOfStruckRows(c, rows.of(c), sheetLabel)
		}
	}
	for _, p := range want.projects {
		plan.warnOfHiddenRows(p.Project, byID[p.ID], sheetLabel)
	}
}

func (p *projectState) sourceRows(entries []Entry, indexes []int, newcomers map[string]bimplus.User) *projectRows {
	rows := &projectRows{byMember: map[memberKey][]sourceRow{}}
	for _, i := range indexes {
		e := entries[i]
		user, err := resolvePerson(p.people, e.User)
		if err != nil { // someone from outside the team
			address, _ := pastedAddress(e.User)
			user = newcomers[sheet.Fold(address)]
		}
		roles, _ := p.resolveRoles(user.ID, e.Role) // it has resolved before
		key := keyOf(p.Project, user)
		rows.byMember[key] = append(rows.byMember[key], sourceRow{cmp.Or(e.Line, i+1), e.Struck, e.Hidden, roles})
		rows.hasVisible = rows.hasVisible || !e.Hidden
	}
	return rows
}

// of returns the rows of the person whom a change is about.
func (r *projectRows) of(c Change) []sourceRow {
	return r.byMember[keyOf(c.Project, c.User)]
}

// markedSources returns the roles that a change gives from marked rows, and the lines of
// those rows. It leaves out a role that a row which is neither struck nor hidden gives too.
func markedSources(c Change, rows []sourceRow, isMarked func(sourceRow) bool) (roles []bimplus.RoleRef, lines []int) {
	for _, role := range c.To {
		if hasRole(c.From, role.ID) || slices.ContainsFunc(rows, func(r sourceRow) bool { return !r.struck && !r.hidden && hasRole(r.roles, role.ID) }) {
			continue
		}
		before := len(lines)
		for _, r := range rows {
			if isMarked(r) && hasRole(r.roles, role.ID) {
				lines = append(lines, r.line)
			}
		}
		if len(lines) > before {
			roles = append(roles, role)
		}
	}
	return roles, lines
}

func (p *Plan) warnOfStruckRows(c Change, rows []sourceRow, sheetLabel string) {
	if roles, lines := markedSources(c, rows, func(r sourceRow) bool { return r.struck }); roles != nil {
		p.warn(StruckOut, c.Project, "%s would get %s in project %s from text that is struck through, in %s of %s: delete what should not count",
			label.User(c.User), label.Roles(roles), label.Project(c.Project), describeRows(lines), sheetLabel)
	}
}

func (p *Plan) warnOfHiddenRows(project bimplus.Project, r *projectRows, sheetLabel string) {
	var (
		lines  []int
		people []bimplus.User
	)
	for _, c := range r.changes {
		rows := r.of(c)
		_, causes := markedSources(c, rows, func(r sourceRow) bool { return r.hidden })
		// A change that takes a role away comes from all of the person's rows.
		if causes == nil && !slices.ContainsFunc(rows, func(r sourceRow) bool { return !r.hidden }) {
			causes = linesOf(rows)
		}
		// Pruning reaches a project only because some row names it.
		if causes != nil || !r.hasVisible && len(r.byMember) > 0 {
			lines, people = append(lines, causes...), append(people, c.User)
		}
	}
	if people == nil {
		return
	}
	if lines == nil {
		for _, rows := range r.byMember {
			lines = append(lines, linesOf(rows)...)
		}
	}
	p.warn(HiddenRow, project, "project %s would change for %s because of hidden or filtered %s of %s",
		label.Project(project), shortList(people, label.User), describeRows(lines), sheetLabel)
}

func linesOf(rows []sourceRow) []int {
	return table.Convert(rows, func(r sourceRow) int { return r.line })
}

// describeRows returns a text such as "rows 3-9, 12".
func describeRows(lines []int) string {
	var list table.Lines
	for _, line := range slices.Sorted(slices.Values(lines)) {
		list.Add(line)
	}
	return list.Describe("row")
}
