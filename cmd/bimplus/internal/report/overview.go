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

// An overview is a snapshot arranged for reading. Every list is in reading
// order, and every text is safe to print.
type overview struct {
	Team        string
	LoadedAt    time.Time
	Partial     bool
	Grid        bool // projects are columns
	Assignments int

	People   []*person
	Projects []*project
	Roles    []*role
}

// An entry is what people, projects and roles have in common.
type entry struct {
	id          uuid.UUID
	Label       string // unlike that of any other entry of its kind
	Anchor      string
	Memberships []*membership
}

func (s *entry) base() *entry { return s }

type person struct {
	entry
	Name, TeamRole, Status       string
	Active, NotInTeam, TeamAdmin bool
}

type project struct {
	entry
	Admins []*person // active, and admins by a role that they hold here
}

// A membership is a person's assignment in a project.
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
			case !m.Person.TeamAdmin: // otherwise it only repeats their team role
				m.Roles = append(m.Roles, &role{entry: newEntry(ref.Name, ref.ID), Level: levelTeam})
			}
		}
		if len(m.Roles) == 0 {
			if m.Person.TeamAdmin {
				continue
			}
			m.Roles = []*role{noRole}
		}
		m.Project.Memberships = append(m.Project.Memberships, m)
	}
	o.People, o.Projects, o.Roles = sortEntries("person", people), sortEntries("project", projects), sortEntries("role", roles)
	o.Grid = 0 < len(o.Projects) && len(o.Projects) <= maxGridProjects
	o.linkMemberships()
	return o
}

// linkMemberships hands the projects' memberships to their people and roles, in reading order.
func (o *overview) linkMemberships() {
	for _, p := range o.Projects {
		for _, m := range p.Memberships {
			m.Person.Memberships = append(m.Person.Memberships, m)
		}
		p.Memberships = nil
	}
	for _, p := range o.People {
		o.Assignments += len(p.Memberships)
		for _, m := range p.Memberships {
			m.Project.Memberships = append(m.Project.Memberships, m)
			if p.Active && slices.ContainsFunc(m.Roles, func(r *role) bool { return r.Level == levelAdmin }) {
				m.Project.Admins = append(m.Project.Admins, p)
			}
			for _, r := range m.Roles {
				if r.Anchor != "" {
					r.Memberships = append(r.Memberships, m)
				}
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
		// Padding puts 9 before 10. collate.Numeric would misplace "Haus 0 West".
		keys[id] = digits.ReplaceAllStringFunc(item.base().Label, func(n string) string { return fmt.Sprintf("%020s", n) })
	}
	order := collate.New(language.Und)
	slices.SortFunc(list, func(a, b T) int {
		x, y := a.base(), b.base()
		return cmp.Or(order.CompareString(keys[x.id], keys[y.id]), slices.Compare(x.id[:], y.id[:]))
	})
	for i, item := range list {
		s := item.base()
		s.Anchor = fmt.Sprint(kind, "-", i+1)
		if uses[s.Label] > 1 {
			s.Label += " [" + s.id.String()[:8] + "]"
		}
	}
	return list
}
