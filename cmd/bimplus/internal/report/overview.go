package report

import (
	"cmp"
	"fmt"
	"regexp"
	"slices"
	"strings"
	"time"

	"github.com/google/uuid"
	"golang.org/x/text/collate"
	"golang.org/x/text/language"

	"github.com/bimplus-go/bimplus"
	"github.com/bimplus-go/bimplus/access"
	"github.com/bimplus-go/bimplus/internal/builtin"
	"github.com/bimplus-go/bimplus/internal/label"
	"github.com/bimplus-go/bimplus/internal/team"
	"github.com/bimplus-go/bimplus/internal/text"
)

// maxGridProjects is how many projects fit side by side on an upright sheet of A4.
// With more, a grid would be mostly empty, so each person gets a list instead.
const maxGridProjects = 6

// An overview is a snapshot prepared for display. Every list is sorted, and
// every text is safe to print.
type overview struct {
	Team        string
	LoadedAt    time.Time
	Partial     bool
	Grid        bool // the table of people has a column for each project
	Assignments int

	People   []*person
	Projects []*project
	Roles    []*role
}

// An entry holds the fields that people, projects and roles have in common.
type entry struct {
	id          uuid.UUID
	position    int    // in the sorted list
	Label       string // unique among the entries of its kind
	Anchor      string // the HTML id
	Memberships []*membership
}

func (e *entry) base() *entry { return e }

type person struct {
	entry
	Name, TeamRole, Status       string
	Active, NotInTeam, TeamAdmin bool
}

type project struct {
	entry
	Admins []*person // the active members who hold an admin role in this project
}

// A membership is a person's roles in one project.
type membership struct {
	Person  *person
	Project *project
	Roles   []*role
}

func newOverview(s *access.Snapshot) *overview {
	o := &overview{Team: text.Line(s.Team()), LoadedAt: s.LoadedAt(), Partial: s.Partial()}
	people, projects, roles := map[uuid.UUID]*person{}, map[uuid.UUID]*project{}, map[uuid.UUID]*role{}
	for _, m := range s.People() {
		people[m.User.ID] = newPerson(m)
	}
	for _, p := range s.Projects() {
		projects[p.ID] = &project{entry: newEntry(p.Name, p.ID)}
	}
	for _, r := range s.Roles() {
		if !builtin.IsTeamWide(r.ID) {
			roles[r.ID] = newRole(r)
		}
	}
	for _, row := range s.Rows() {
		if people[row.User.ID] == nil {
			people[row.User.ID] = newPerson(bimplus.TeamMember{User: row.User, Status: row.Status})
			people[row.User.ID].NotInTeam = true
		}
		m := &membership{Person: people[row.User.ID], Project: projects[row.Project.ID]}
		for _, ref := range row.Roles {
			switch {
			case !builtin.IsTeamWide(ref.ID):
				m.Roles = append(m.Roles, roles[ref.ID])
			case !m.Person.TeamAdmin: // For a team admin, this role only repeats their team role.
				m.Roles = append(m.Roles, &role{entry: newEntry(ref.Name, ref.ID), Level: levelTeam})
			}
		}
		if len(m.Roles) == 0 && !m.Person.TeamAdmin { // A project may list a member without any role.
			m.Roles = []*role{{entry: entry{Label: "no role"}}}
		}
		if len(m.Roles) > 0 {
			m.Person.Memberships = append(m.Person.Memberships, m)
		}
	}
	o.People, o.Projects, o.Roles = sortEntries("person", people), sortEntries("project", projects), sortEntries("role", roles)
	o.Grid = 0 < len(o.Projects) && len(o.Projects) <= maxGridProjects
	o.linkMemberships()
	return o
}

// linkMemberships sorts each person's memberships by project, and adds them to
// their projects and roles.
func (o *overview) linkMemberships() {
	for _, p := range o.People {
		slices.SortFunc(p.Memberships, func(a, b *membership) int { return a.Project.position - b.Project.position })
		o.Assignments += len(p.Memberships)
		for _, m := range p.Memberships {
			m.Project.Memberships = append(m.Project.Memberships, m)
			if p.Active && slices.ContainsFunc(m.Roles, func(r *role) bool { return r.Level == levelAdmin }) {
				m.Project.Admins = append(m.Project.Admins, p)
			}
			for _, r := range m.Roles {
				r.Memberships = append(r.Memberships, m)
			}
		}
	}
}

func newEntry(name string, id uuid.UUID) entry {
	return entry{id: id, Label: label.Of(name, id)}
}

func newPerson(m bimplus.TeamMember) *person {
	about := slices.DeleteFunc([]string{strings.TrimSpace(m.User.FirstName + " " + m.User.LastName), m.User.Company},
		func(part string) bool { return part == "" })
	return &person{
		entry: newEntry(cmp.Or(m.User.Email, m.User.DisplayName), m.User.ID),
		Name:  text.Line(strings.Join(about, ", ")), TeamRole: text.Line(string(m.Role)), Status: text.Line(m.Status),
		Active: team.IsActive(m.Status), TeamAdmin: team.IsAdmin(m),
	}
}

var digits = regexp.MustCompile(`\d+`)

// sortEntries sorts entries as a dictionary would, gives each an anchor, and adds
// the id to labels that would be the same.
func sortEntries[T interface{ base() *entry }](kind string, byID map[uuid.UUID]T) []T {
	list, uses, keys := make([]T, 0, len(byID)), map[string]int{}, map[uuid.UUID]string{}
	for id, item := range byID {
		list = append(list, item)
		uses[item.base().Label]++
		// Padding numbers with zeros sorts 9 before 10. The option collate.Numeric would misplace "Haus 0 West".
		keys[id] = digits.ReplaceAllStringFunc(item.base().Label, func(n string) string { return fmt.Sprintf("%020s", n) })
	}
	order := collate.New(language.Und)
	slices.SortFunc(list, func(a, b T) int {
		x, y := a.base().id, b.base().id
		return cmp.Or(order.CompareString(keys[x], keys[y]), slices.Compare(x[:], y[:]))
	})
	for i, item := range list {
		e := item.base()
		e.position, e.Anchor = i, fmt.Sprint(kind, "-", i+1)
		if uses[e.Label] > 1 {
			e.Label += " [" + e.id.String()[:8] + "]"
		}
	}
	return list
}
