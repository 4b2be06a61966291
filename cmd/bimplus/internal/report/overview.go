package report

import (
	"cmp"
	"fmt"
	"maps"
	"slices"
	"strings"
	"time"
	"unicode/utf8"

	"github.com/google/uuid"

	"github.com/bimplus-go/bimplus"
	"github.com/bimplus-go/bimplus/access"
	"github.com/bimplus-go/bimplus/cmd/bimplus/internal/describe"
	"github.com/bimplus-go/bimplus/internal/builtin"
	"github.com/bimplus-go/bimplus/internal/team"
	"github.com/bimplus-go/bimplus/internal/text"
)

// An overview is a snapshot prepared for display. Every list is sorted, and
// every text is safe to print.
type overview struct {
	Options
	Team        string
	LoadedAt    time.Time
	Partial     bool   // the team may have projects that should be here and are not
	OnlyProject string // the label of Options.Project
	Assignments int

	People      []*person
	Projects    []*project // those whose members were read
	Unread      []*project
	TeamRoles   []*role // the two that stand for being a team owner or admin
	Roles       []*role
	Invitations []*invitation
}

type person struct {
	entry
	Name, Company, Status string
	TeamRole              bimplus.TeamRole
	Active, NotInTeam     bool
	TeamAdmin             bool // a team owner or admin
}

type project struct {
	entry
	Admins  []*person // the active members who hold an admin role in this project
	Invited []invitee
}

// A membership is a person's access to one project. A team owner or admin has
// one for every project, even where they hold no role.
type membership struct {
	Person  *person
	Project *project
	Roles   []*role
	Access  describe.Access
	About   string // the anchors of the person, the project and the roles, for the search
}

type invitation struct {
	describe.Invitation
	Anchor string
	Offers []invitee
}

// An invitee is what an open invitation would give in one project.
type invitee struct {
	describe.Offer
	Invitation *invitation
	About      string // as in a membership
}

func newOverview(s *access.Snapshot, opts Options) *overview {
	onlyOne := opts.Project != uuid.Nil
	o := &overview{Options: opts, Team: text.Line(s.Team()), LoadedAt: s.LoadedAt(), Partial: s.Partial() && !onlyOne}
	people, projects, roles := map[uuid.UUID]*person{}, map[uuid.UUID]*project{}, map[uuid.UUID]*role{}
	for _, m := range s.People() {
		people[m.User.ID] = newPerson(m)
	}
	unread := s.Unread()
	for _, p := range slices.Concat(s.Projects(), unread) {
		if !onlyOne || p.ID == opts.Project {
			projects[p.ID] = &project{entry: newEntry(p.Name, p.ID)}
		}
	}
	for _, r := range s.Roles() {
		if !builtin.IsTeamWide(r.ID) {
			roles[r.ID] = newRole(r)
		}
	}
	o.TeamRoles = newTeamRoles(s.People())
	words := describe.NewTeam(s)
	accessByRoles := map[string]describe.Access{} // most rows have one of a few sets of roles
	for _, row := range s.Rows() {
		if projects[row.Project.ID] == nil {
			continue
		}
		if people[row.User.ID] == nil {
			people[row.User.ID] = newPerson(bimplus.TeamMember{User: row.User, Status: row.Status})
			people[row.User.ID].NotInTeam = true
		}
		key := string(row.TeamRole)
		for _, role := range row.Roles {
			key += string(role.ID[:])
		}
		if _, known := accessByRoles[key]; !known {
			accessByRoles[key] = words.Access(row)
		}
		p := people[row.User.ID]
		p.Memberships = append(p.Memberships, &membership{
			Person: p, Project: projects[row.Project.ID], Roles: o.rolesOf(p, row.Roles, roles), Access: accessByRoles[key],
		})
	}
	invitations := words.Invitations(opts.Other.Invitations, opts.Project)
	if onlyOne {
		removeUnrelated(people, roles, invitations)
	}
	o.People, o.Roles = sortEntries("person", people), sortEntries("role", roles)
	for _, p := range sortEntries("project", projects) {
		if slices.ContainsFunc(unread, func(u bimplus.Project) bool { return u.ID == p.id }) {
			o.Unread = append(o.Unread, p)
		} else {
			o.Projects = append(o.Projects, p)
		}
	}
	if p := projects[opts.Project]; p != nil {
		o.OnlyProject = p.Label
	}
	o.linkMemberships()
	o.linkInvitations(invitations, projects, roles)
	return o
}

func newPerson(m bimplus.TeamMember) *person {
	u := m.User
	return &person{
		entry: newEntry(cmp.Or(u.Email, u.DisplayName), u.ID),
		Name:  text.Line(strings.TrimSpace(u.FirstName + " " + u.LastName)), Company: text.Line(u.Company),
		TeamRole: m.Role, Status: strings.ToLower(text.Line(m.Status)), Active: team.IsActive(m.Status), TeamAdmin: team.IsAdmin(m),
	}
}

// rolesOf returns the roles to show for a person's row.
func (o *overview) rolesOf(p *person, refs []bimplus.RoleRef, roles map[uuid.UUID]*role) (held []*role) {
	for _, ref := range refs {
		switch i := slices.IndexFunc(o.TeamRoles, func(r *role) bool { return r.id == ref.ID }); {
		case i < 0:
			held = append(held, roles[ref.ID])
		case !p.TeamAdmin: // For a team admin, this role only repeats their team role.
			held = append(held, o.TeamRoles[i])
		}
	}
	if len(held) == 0 && !p.TeamAdmin { // A project may list a member without any role.
		return []*role{{entry: entry{Label: "no role"}}}
	}
	return held
}

// removeUnrelated deletes the people who have no membership, and the roles that
// nobody holds or is offered.
func removeUnrelated(people map[uuid.UUID]*person, roles map[uuid.UUID]*role, invitations []describe.Invitation) {
	used := map[uuid.UUID]bool{}
	for _, p := range people {
		for _, m := range p.Memberships {
			for _, r := range m.Roles {
				used[r.id] = true
			}
		}
	}
	for _, in := range invitations {
		for _, offer := range in.Offers {
			used[offer.RoleID] = true
		}
	}
	maps.DeleteFunc(people, func(_ uuid.UUID, p *person) bool { return len(p.Memberships) == 0 && !p.TeamAdmin })
	maps.DeleteFunc(roles, func(id uuid.UUID, _ *role) bool { return !used[id] })
}

// linkMemberships sorts each person's memberships by project, and adds them to
// their projects and roles.
func (o *overview) linkMemberships() {
	for _, p := range o.People {
		slices.SortFunc(p.Memberships, func(a, b *membership) int { return a.Project.position - b.Project.position })
		o.Assignments += len(p.Assignments())
		for _, m := range p.Memberships {
			m.Project.Memberships = append(m.Project.Memberships, m)
			if p.Active && slices.ContainsFunc(m.Roles, (*role).isProjectAdmin) {
				m.Project.Admins = append(m.Project.Admins, p)
			}
			m.About = p.Anchor + " " + m.Project.Anchor
			if p.TeamAdmin {
				m.About += " " + teamRoleAnchor(p.TeamRole)
			}
			for _, r := range m.Roles {
				r.Memberships = append(r.Memberships, m)
				m.About += " " + r.Anchor
			}
		}
	}
}

// linkInvitations adds each invitation to the projects that it would give access to.
func (o *overview) linkInvitations(open []describe.Invitation, projects map[uuid.UUID]*project, roles map[uuid.UUID]*role) {
	for i, described := range open {
		in := &invitation{Invitation: described, Anchor: fmt.Sprint("invitation-", i+1)}
		o.Invitations = append(o.Invitations, in)
		for _, offer := range described.Offers {
			invited := invitee{offer, in, in.Anchor}
			if r := roles[offer.RoleID]; r != nil {
				invited.Role = r.Label
				invited.About += " " + r.Anchor
			}
			if p := projects[offer.ProjectID]; p != nil {
				invited.Project = p.Label
				invited.About += " " + p.Anchor
				p.Invited = append(p.Invited, invited)
			}
			in.Offers = append(in.Offers, invited)
		}
		for _, p := range o.Projects {
			if in.TeamAdmin && !slices.ContainsFunc(in.Offers, func(offer invitee) bool { return offer.ProjectID == p.id }) {
				p.Invited = append(p.Invited, invitee{describe.Offer{Level: describe.Admin.String()}, in, in.Anchor + " " + p.Anchor})
			}
		}
	}
}

// gridWidth is how many characters fit across the project columns on an upright sheet of A4.
const gridWidth = 72

// Grid reports whether the table of people can have a column for each project
// without breaking a word. Otherwise each person gets a list of projects.
func (o *overview) Grid() bool {
	longest := len("Team admin")
	measure := func(label string, extra int) {
		for word := range strings.FieldsSeq(label) {
			longest = max(longest, utf8.RuneCountInString(word)+extra)
		}
	}
	for _, p := range o.Projects {
		measure(p.Label, 2) // A heading is bold, and so wider.
	}
	for _, r := range o.Roles {
		if len(r.Memberships) > 0 {
			measure(r.Label, 0)
		}
	}
	return len(o.Projects) > 0 && len(o.Projects)*longest <= gridWidth
}
