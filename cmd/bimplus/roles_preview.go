package main

import (
	"context"
	"slices"
	"strings"

	"github.com/google/uuid"

	"github.com/bimplus-go/bimplus"
	"github.com/bimplus-go/bimplus/access"
	"github.com/bimplus-go/bimplus/cmd/bimplus/internal/ui"
	"github.com/bimplus-go/bimplus/internal/label"
	"github.com/bimplus-go/bimplus/internal/team"
	"github.com/bimplus-go/bimplus/internal/text"
	"github.com/bimplus-go/bimplus/right"
)

// This file tells whom a change to a role reaches.

// previewRoleChange returns an edit that shows who would gain or lose what. It cannot write yet.
func (a *app) previewRoleChange(ctx context.Context, c *bimplus.Client, role, changed bimplus.Role) (*edit, error) {
	caller, err := c.CurrentUser(ctx)
	if err != nil {
		return nil, err
	}
	invitations, invitationsErr := c.ListInvitations(ctx, nil)
	s, err := access.Load(ctx, c, &access.Options{SkipUnreadable: true, Progress: a.Progress(readingProjects)})
	if err != nil {
		return nil, err
	}
	before, after := s.WithGrants(role.ID, role.Grants()), s.WithGrants(role.ID, changed.Grants())
	differences, holders := access.Diff(before, after), holdersOf(s, role.ID)
	e := &edit{
		Summary: "~ " + roleLabel(role) + ", " + heldBy(holders),
		Details: roleDetails{newRoleView(role), newRoleView(changed), differences},
		lines:   grantChanges(role.Grants(), changed.Grants()),
	}
	effects := effectLines(differences)
	if len(effects) == 0 && len(holders) > 0 {
		effects = []string{"", "No active member gains or loses a right."}
	}
	e.lines = append(e.lines, effects...)
	if inactive := slices.DeleteFunc(holders, func(r access.Row) bool { return team.IsActive(r.Status) }); len(inactive) > 0 {
		e.lines = append(e.lines, listUnder("It also reaches these passive or former members, who may still get in:", projectsByPerson(inactive))...)
	}
	if invited := inviteesWithRole(invitations, role.ID); len(invited) > 0 {
		e.lines = append(e.lines, listUnder("It also reaches these people, if they accept their invitations:", invited)...)
	}

	if !s.Can(caller.ID, uuid.Nil, access.CreateProject) { // only an active team owner or admin can
		e.Warnings = append(e.Warnings, "you are no team owner or admin, so the role may also be held in projects that you cannot see.")
	}
	if invitationsErr != nil {
		e.Warnings = append(e.Warnings, "the open invitations could not be read, and one may offer this role.")
	}
	if unread := s.Unread(); len(unread) > 0 {
		e.Warnings, e.needsForce = append(e.Warnings, "the role may also be held in projects that could not be read: "+ui.Join(unread, label.Project)+"."), true
	}
	if orphaned := projectsLosingAllAdmins(before, after); len(orphaned) > 0 {
		e.Warnings, e.needsForce = append(e.Warnings, "no project admin would be left in "+ui.Join(orphaned, label.Project)+"."), true
	}
	return e, nil
}

// An effect is an action or a grant that is gained or lost.
type effect struct {
	verb   string
	action access.Action
	grant  bimplus.Grant
}

func effectsOf(verb string, actions []access.Action, grants []bimplus.Grant) (effects []effect) {
	for _, action := range actions {
		effects = append(effects, effect{verb: verb, action: action})
	}
	for _, g := range grants {
		if len(access.AllowedBy([]bimplus.Grant{g})) == 0 { // the actions stand for the other grants
			effects = append(effects, effect{verb: verb, grant: g})
		}
	}
	return effects
}

// effectLines lists who gains or loses what. Effects that reach the same people in the same projects
// share a list.
func effectLines(differences []access.Difference) (lines []string) {
	var effects []effect
	reached := map[effect][]access.Row{}
	for _, d := range differences {
		for _, e := range slices.Concat(effectsOf("gain", d.Gained, d.GrantsGained), effectsOf("lose", d.Lost, d.GrantsLost)) {
			if reached[e] == nil {
				effects = append(effects, e)
			}
			reached[e] = append(reached[e], access.Row{Project: d.Project, User: d.User})
		}
	}
	slices.SortStableFunc(effects, func(a, b effect) int { return strings.Compare(a.verb, b.verb) })
	for len(effects) > 0 {
		verb, rows := effects[0].verb, reached[effects[0]]
		var shared []effect
		effects = slices.DeleteFunc(effects, func(e effect) bool {
			same := e.verb == verb && slices.EqualFunc(reached[e], rows, func(a, b access.Row) bool { return a.User == b.User && a.Project == b.Project })
			if same {
				shared = append(shared, e)
			}
			return same
		})
		people := projectsByPerson(rows)
		lines = append(lines, listUnder(text.Count(len(people), "person "+verb+"s", "people "+verb)+" "+effectsInWords(shared)+":", people)...)
	}
	return lines
}

func effectsInWords(effects []effect) string {
	var (
		actions []access.Action
		phrases []string
	)
	for _, e := range effects {
		switch {
		case e.action != "":
			actions = append(actions, e.action)
		case e.grant.Covers(right.DocumentViewDenied) || e.grant.Covers(right.DocumentDownloadDenied):
			phrases = append(phrases, "the restriction "+right.Format(e.grant))
		default:
			phrases = append(phrases, "the right "+right.Format(e.grant))
		}
	}
	if len(actions) > 0 {
		verbs := strings.Replace(ui.FormatActions(actions), "admin", "act as admin", 1)
		if i := strings.LastIndex(verbs, ", "); i >= 0 {
			verbs = verbs[:i] + " and" + verbs[i+1:]
		}
		phrases = slices.Insert(phrases, 0, "the right to "+verbs)
	}
	return strings.Join(phrases, ", and ")
}

func listUnder(heading string, items []string) []string {
	lines := []string{"", heading}
	for _, item := range items {
		lines = append(lines, "    "+item)
	}
	return lines
}

// projectsByPerson returns a line for each person in the rows, which names their projects.
func projectsByPerson(rows []access.Row) (lines []string) {
	projects := map[bimplus.User][]bimplus.Project{}
	for _, row := range rows {
		projects[row.User] = append(projects[row.User], row.Project)
	}
	for user, list := range projects {
		lines = append(lines, label.User(user)+" in "+ui.Join(list, label.Project))
	}
	slices.Sort(lines)
	return lines
}

func holdersOf(s *access.Snapshot, roleID uuid.UUID) []access.Row {
	return slices.DeleteFunc(s.Rows(), func(row access.Row) bool {
		return !slices.ContainsFunc(row.Roles, func(r bimplus.RoleRef) bool { return r.ID == roleID })
	})
}

// heldBy returns a phrase such as "held by 12 people in 4 projects".
func heldBy(holders []access.Row) string {
	if len(holders) == 0 {
		return "held by nobody"
	}
	people, projects := map[uuid.UUID]bool{}, map[uuid.UUID]bool{}
	for _, row := range holders {
		people[row.User.ID], projects[row.Project.ID] = true, true
	}
	return "held by " + text.Count(len(people), "person", "people") + " in " + text.Count(len(projects), "project", "projects")
}

// inviteesWithRole returns the addresses to which an open invitation offers the role.
func inviteesWithRole(invitations []bimplus.Invitation, roleID uuid.UUID) (addresses []string) {
	for _, inv := range invitations {
		if inv.IsOpen() && slices.ContainsFunc(inv.Projects, func(p bimplus.InvitedProject) bool { return p.RoleID == roleID }) {
			addresses = append(addresses, inv.Email)
		}
	}
	slices.Sort(addresses)
	return slices.Compact(addresses)
}

// projectsLosingAllAdmins returns the projects in which an active member holds an admin role before,
// and none does after.
func projectsLosingAllAdmins(before, after *access.Snapshot) []bimplus.Project {
	admin := right.Project(bimplus.AccessAdmin)
	had, has := map[uuid.UUID]bool{}, map[uuid.UUID]bool{}
	for _, row := range before.Rows() {
		id := row.Project.ID
		had[id], has[id] = had[id] || before.Has(row.User.ID, id, admin), has[id] || after.Has(row.User.ID, id, admin)
	}
	return slices.DeleteFunc(before.Projects(), func(p bimplus.Project) bool { return !had[p.ID] || has[p.ID] })
}
