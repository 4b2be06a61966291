package roster

import (
	"context"
	"fmt"
	"iter"
	"maps"

	"github.com/google/uuid"

	"github.com/bimplus-go/bimplus"
	"github.com/bimplus-go/bimplus/internal/label"
	"github.com/bimplus-go/bimplus/internal/table"
)

// Plan is [NewPlan] for the sheet's entries, and makes the same requests. It also
// warns, with [Unread], if it removes a person whom an unread row lists.
func (s *Sheet) Plan(ctx context.Context, c *bimplus.Client, opts *Options) (*Plan, error) {
	return newPlan(ctx, c, s, opts)
}

// warnOfUnreadRows gives one warning for each removal that an unread row contradicts.
// It needs all of the team's projects, to tell "Nord" from "Brücke Nord".
func (p *Plan) warnOfUnreadRows(ctx context.Context, unread []UnreadRow, projects []bimplus.Project) error {
	if len(unread) == 0 {
		return nil
	}
	removals := map[string]map[uuid.UUID][]Change{} // by folded address or id, and then by project
	for _, c := range p.Changes {
		if c.Kind != Remove {
			continue
		}
		for _, person := range []string{foldText(c.User.Email), c.User.ID.String()} {
			if removals[person] == nil {
				removals[person] = map[uuid.UUID][]Change{}
			}
			removals[person][c.Project.ID] = append(removals[person][c.Project.ID], c)
		}
	}
	names, found := newProjectTrie(projects), map[memberKey]*UnreadRow{}
	for i := 0; i < len(unread) && len(removals) > 0; i++ {
		if err := ctx.Err(); err != nil {
			return fmt.Errorf("roster: %w", err)
		}
		var named map[uuid.UUID]bool // looked up only if the row mentions someone who is removed
		for person := range peopleIn(unread[i].Cells) {
			if len(removals[person]) > 0 && named == nil {
				named = names.projectsIn(unread[i].Cells)
			}
			for projectID, changes := range commonProjects(removals[person], named) {
				for _, c := range changes {
					if key := keyOf(c.Project, c.User); found[key] == nil {
						found[key] = &unread[i]
					}
				}
				delete(removals[person], projectID)
			}
		}
	}
	for _, c := range p.Changes {
		if row := found[keyOf(c.Project, c.User)]; row != nil {
			p.warn(Unread, c.Project, "%s would be removed from project %s, but %s lists them with it, in cells that were not read: "+
				"to keep them, give them a row in the roster's own columns", label.User(c.User), label.Project(c.Project), row.place())
		}
	}
	return nil
}

// commonProjects yields the removals from the named projects. It walks the smaller
// map, so that neither many removals nor a row with many names makes it slow.
func commonProjects(removals map[uuid.UUID][]Change, named map[uuid.UUID]bool) iter.Seq2[uuid.UUID, []Change] {
	return func(yield func(uuid.UUID, []Change) bool) {
		ids := maps.Keys(named)
		if len(removals) < len(named) {
			ids = maps.Keys(removals)
		}
		for id := range ids {
			if named[id] && removals[id] != nil && !yield(id, removals[id]) {
				return
			}
		}
	}
}

func (r *UnreadRow) place() string {
	if r.Sheet == "" {
		return fmt.Sprintf("line %d", r.Line)
	}
	return fmt.Sprintf("row %d of sheet %s", r.Line, quoteCell(r.Sheet))
}

// peopleIn yields the folded addresses and the ids in a row's cells.
func peopleIn(cells []string) iter.Seq[string] {
	return func(yield func(string) bool) {
		for _, cell := range cells {
			for person := range table.Mentions(cell) {
				if id, ok := table.ParseID(person); ok {
					person = id.String()
				}
				if len(person) <= maxPastedBytes && !yield(foldText(person)) {
					return
				}
			}
		}
	}
}
