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

// maxColumns is how many projects fit side by side on an upright sheet of A4.
// With more, a grid would be mostly empty, so each person gets a list instead.
const maxColumns = 6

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

// A subject is what people, projects and roles have in common.
type subject struct {
	id     uuid.UUID
	Label  string // unlike that of any other subject of its kind
	Anchor string
	Seats  []*seat
}

func (s *subject) base() *subject { return s }

type person struct {
	subject
	Name, TeamRole, Status     string
	Active, Outside, TeamAdmin bool
}

type project struct {
	subject
	Admins []*person // active, and admins by a role that they hold here
}

// A seat is a person's assignment in a project.
type seat struct {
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
		projects[p.ID] = &project{subject: newSubject(p.Name, p.ID)}
	}
	for _, r := range s.Roles() {
		if !builtin.IsTeamWide(r.ID) {
			roles[r.ID] = newRole(r)
		}
	}
	for _, row := range s.Rows() {
		if people[row.User.ID] == nil {
			people[row.User.ID] = newPerson(bimplus.TeamMember{User: row.User, Status: row.Status})
			people[row.User.ID].Outside = true
		}
		at := &seat{Person: people[row.User.ID], Project: projects[row.Project.ID]}
		for _, ref := range row.Roles {
			switch {
			case !builtin.IsTeamWide(ref.ID):
				at.Roles = append(at.Roles, roles[ref.ID])
			case !at.Person.TeamAdmin: // otherwise it only repeats their team role
				at.Roles = append(at.Roles, &role{subject: newSubject(ref.Name, ref.ID), Level: levelTeam})
			}
		}
		if len(at.Roles) == 0 {
			if at.Person.TeamAdmin {
				continue
			}
			at.Roles = []*role{noRole}
		}
		at.Project.Seats = append(at.Project.Seats, at)
	}
	o.People, o.Projects, o.Roles = arrange("person", people), arrange("project", projects), arrange("role", roles)
	o.Grid = 0 < len(o.Projects) && len(o.Projects) <= maxColumns
	o.link()
	return o
}

// link hands the projects' seats to their people and roles, in reading order.
func (o *overview) link() {
	for _, p := range o.Projects {
		for _, at := range p.Seats {
			at.Person.Seats = append(at.Person.Seats, at)
		}
		p.Seats = nil
	}
	for _, p := range o.People {
		o.Assignments += len(p.Seats)
		for _, at := range p.Seats {
			at.Project.Seats = append(at.Project.Seats, at)
			if p.Active && slices.ContainsFunc(at.Roles, func(r *role) bool { return r.Level == levelAdmin }) {
				at.Project.Admins = append(at.Project.Admins, p)
			}
			for _, r := range at.Roles {
				if r.Anchor != "" {
					r.Seats = append(r.Seats, at)
				}
			}
		}
	}
}

func newSubject(name string, id uuid.UUID) subject {
	return subject{id: id, Label: label.Of(name, id)}
}

func newPerson(m bimplus.TeamMember) *person {
	about := slices.DeleteFunc([]string{strings.TrimSpace(m.User.FirstName + " " + m.User.LastName), m.User.Company},
		func(part string) bool { return part == "" })
	return &person{
		subject: newSubject(cmp.Or(m.User.Email, m.User.DisplayName), m.User.ID),
		Name:    text.Line(strings.Join(about, ", ")), TeamRole: text.Line(string(m.Role)), Status: text.Line(m.Status),
		Active: team.IsActive(m.Status), TeamAdmin: team.IsAdmin(m),
	}
}

var number = regexp.MustCompile(`\d+`)

// arrange sorts subjects as a dictionary would, gives each an anchor, and adds
// the id to labels that would be the same.
func arrange[T interface{ base() *subject }](kind string, byID map[uuid.UUID]T) []T {
	list, uses, keys := make([]T, 0, len(byID)), map[string]int{}, map[uuid.UUID]string{}
	for id, item := range byID {
		list = append(list, item)
		uses[item.base().Label]++
		// Padding puts 9 before 10. collate.Numeric would misplace "Haus 0 West".
		keys[id] = number.ReplaceAllStringFunc(item.base().Label, func(n string) string { return fmt.Sprintf("%020s", n) })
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
