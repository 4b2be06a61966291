package report

import (
	"cmp"
	"slices"
	"strings"
)

// RolesIn returns the person's roles in a project.
func (p *person) RolesIn(project *project) []*role {
	if i := slices.IndexFunc(p.Memberships, func(m *membership) bool { return m.Project == project }); i >= 0 {
		return p.Memberships[i].Roles
	}
	return nil
}

// A roleGroup is one role, with the projects where a person holds it, or with the
// people who hold it in a project.
type roleGroup struct {
	Role   *role
	Labels []string
}

// ByRole returns the person's projects, grouped by role.
func (p *person) ByRole() []roleGroup {
	return byRole(p.Memberships, func(m *membership) string { return m.Project.Label })
}

// ByRole returns the project's members, grouped by role.
func (p *project) ByRole() []roleGroup {
	return byRole(p.Memberships, func(m *membership) string {
		if !m.Person.Active {
			return m.Person.Label + " (" + m.Person.Status + ")"
		}
		return m.Person.Label
	})
}

// byRole groups memberships by role, with the highest level first.
func byRole(memberships []*membership, label func(*membership) string) (groups []roleGroup) {
	for _, m := range memberships {
		for _, r := range m.Roles {
			i := slices.IndexFunc(groups, func(g roleGroup) bool { return g.Role.id == r.id })
			if i < 0 {
				i, groups = len(groups), append(groups, roleGroup{Role: r})
			}
			groups[i].Labels = append(groups[i].Labels, label(m))
		}
	}
	slices.SortFunc(groups, func(a, b roleGroup) int {
		return cmp.Or(cmp.Compare(b.Role.Level, a.Role.Level), strings.Compare(a.Role.Label, b.Role.Label))
	})
	return groups
}
