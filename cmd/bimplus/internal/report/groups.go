package report

import (
	"cmp"
	"slices"
	"strings"
)

// In returns the person's roles in a project.
func (p *person) In(project *project) []*role {
	if i := slices.IndexFunc(p.Seats, func(at *seat) bool { return at.Project == project }); i >= 0 {
		return p.Seats[i].Roles
	}
	return nil
}

// A group is one role, with the projects where a person holds it, or with the
// people who hold it in a project.
type group struct {
	Role   *role
	Labels []string
}

// ByRole returns the person's projects.
func (p *person) ByRole() []group {
	return byRole(p.Seats, func(at *seat) string { return at.Project.Label })
}

// ByRole returns the project's people.
func (p *project) ByRole() []group {
	return byRole(p.Seats, func(at *seat) string {
		if !at.Person.Active {
			return at.Person.Label + " (" + at.Person.Status + ")"
		}
		return at.Person.Label
	})
}

// byRole puts the strongest roles first.
func byRole(seats []*seat, label func(*seat) string) (groups []group) {
	for _, at := range seats {
		for _, r := range at.Roles {
			i := slices.IndexFunc(groups, func(g group) bool { return g.Role.id == r.id })
			if i < 0 {
				i, groups = len(groups), append(groups, group{Role: r})
			}
			groups[i].Labels = append(groups[i].Labels, label(at))
		}
	}
	slices.SortFunc(groups, func(a, b group) int {
		return cmp.Or(cmp.Compare(b.Role.Level, a.Role.Level), strings.Compare(a.Role.Label, b.Role.Label))
	})
	return groups
}
