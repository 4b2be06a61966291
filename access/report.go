package access

import (
	"cmp"
	"fmt"
	"io"
	"slices"
	"strings"

	"github.com/google/uuid"

	"github.com/bimplus-go/bimplus"
	"github.com/bimplus-go/bimplus/internal/label"
	"github.com/bimplus-go/bimplus/internal/sheet"
	"github.com/bimplus-go/bimplus/internal/text"
)

// A Row describes the access of one person to one project.
type Row struct {
	Project  bimplus.Project   `json:"project"`
	User     bimplus.User      `json:"user"`
	TeamRole bimplus.TeamRole  `json:"teamRole"`
	Status   string            `json:"status"`  // in the team: "Active", "Passive" or "Not in team"
	Roles    []bimplus.RoleRef `json:"roles"`   // empty for an owner or admin with no assignment
	Allowed  []Action          `json:"allowed"` // what [Snapshot.Can] says yes to
}

// Rows returns a row for every assignment, and one for each team owner and
// admin in every project. They are sorted by project name, then by address.
func (s *Snapshot) Rows() []Row {
	s = s.orEmpty()
	rows := make([]Row, 0, len(s.held))
	for _, members := range s.membersByProject() {
		slices.SortFunc(members, func(a, b projectMember) int { return compareUsers(s.people[a.person].User, s.people[b.person].User) })
		for _, o := range members {
			rows = append(rows, s.row(o.memberKey))
		}
	}
	return rows
}

// RowsOf returns those of [Snapshot.Rows] that are about one person.
func (s *Snapshot) RowsOf(userID uuid.UUID) []Row {
	s = s.orEmpty()
	rows := []Row{}
	info, known := s.personByID[userID]
	if !known {
		return rows
	}
	for _, p := range s.projects {
		if key := (memberKey{info.index, s.projectIndex[p.ID]}); info.admin || s.held[key] != nil {
			rows = append(rows, s.row(key))
		}
	}
	return rows
}

// A projectMember is a person who gets a row in a project, with their roles there.
type projectMember struct {
	memberKey
	roles []*role
}

// membersByProject returns the members of each project, unsorted. It includes the team's owners and admins.
func (s *Snapshot) membersByProject() [][]projectMember {
	all := make([][]projectMember, len(s.projects))
	for key, roles := range s.held {
		all[key.project] = append(all[key.project], projectMember{key, roles})
	}
	for _, info := range s.personByID {
		if !info.admin {
			continue
		}
		for _, project := range s.projectIndex {
			if key := (memberKey{info.index, project}); s.held[key] == nil {
				all[project] = append(all[project], projectMember{memberKey: key})
			}
		}
	}
	return all
}

func (s *Snapshot) row(key memberKey) Row {
	person, project := s.people[key.person], s.projects[key.project]
	row := Row{
		Project: project, User: person.User, TeamRole: person.Role, Status: person.Status,
		Roles: []bimplus.RoleRef{}, Allowed: s.actionsOf(person.User.ID, project.ID).list(),
	}
	for _, r := range s.held[key] {
		row.Roles = append(row.Roles, r.ref)
	}
	return row
}

// WriteCSV writes [Snapshot.Rows] for a spreadsheet, with "yes" or "no" under
// each action. comma is ',', ';' (for a German Excel), '\t' or '|'. No name can
// become a formula or span lines.
//
// A row has the project, the person's address, name, team role, status and roles, the
// actions, and the ids of the project and the person.
func (s *Snapshot) WriteCSV(w io.Writer, comma rune) error {
	if err := sheet.CheckSeparator(comma); err != nil {
		return fmt.Errorf("access: writing the report: %w: %w", bimplus.ErrInvalidInput, err)
	}
	header := []string{"project", "email", "name", "team role", "status", "roles"}
	for _, a := range actions {
		header = append(header, string(a))
	}
	header = append(header, "project id", "user id")
	err := sheet.Write(w, comma, header, func(yield func([]string) bool) {
		for _, row := range s.Rows() {
			if !yield(row.cells()) {
				return
			}
		}
	})
	if err != nil {
		return fmt.Errorf("access: writing the report: %w", err)
	}
	return nil
}

func (r Row) cells() []string {
	name := cmp.Or(strings.TrimSpace(r.User.FirstName+" "+r.User.LastName), r.User.DisplayName)
	cells := []string{r.Project.Name, r.User.Email, name, string(r.TeamRole), r.Status, label.Roles(r.Roles)}
	for i, cell := range cells {
		cells[i] = text.Line(cell)
	}
	for _, a := range actions {
		answer := "no"
		if slices.Contains(r.Allowed, a) {
			answer = "yes"
		}
		cells = append(cells, answer)
	}
	return append(cells, r.Project.ID.String(), r.User.ID.String())
}
