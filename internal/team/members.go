package team

import (
	"cmp"
	"slices"
	"strings"

	"github.com/bimplus-go/bimplus"
)

// merge adds the roles and groups of a second entry for the same person to m.
func merge(m *bimplus.ProjectMember, duplicate bimplus.ProjectMember) {
	for _, role := range Roles(duplicate) {
		if !slices.Contains(m.Roles, role) {
			m.Roles = append(m.Roles, role)
		}
	}
	m.Group = cmp.Or(m.Group, duplicate.Group)
	if groups := appendGroups(Groups(*m), Groups(duplicate)); len(groups) > 1 || duplicate.Groups != nil {
		m.Groups = append([]bimplus.Group{}, groups...)
		m.ListedGroups = nil
		if m.Group != nil { // It is the first of groups.
			for _, g := range groups {
				m.ListedGroups = append(m.ListedGroups, g.ID)
			}
		}
	}
}

// Groups returns every group that the member is in, each once, Group first.
func Groups(m bimplus.ProjectMember) []bimplus.Group {
	var groups []bimplus.Group
	a := m.Assignment()
	if a.Group != nil {
		groups = append(groups, *a.Group)
	}
	return appendGroups(groups, a.OtherGroups)
}

func appendGroups(groups, more []bimplus.Group) []bimplus.Group {
	for _, g := range more {
		if !slices.ContainsFunc(groups, func(known bimplus.Group) bool { return known.ID == g.ID }) {
			groups = append(groups, g)
		}
	}
	return groups
}

// Roles is like [bimplus.ProjectMember.RoleIDs], but also returns the names.
func Roles(m bimplus.ProjectMember) []bimplus.RoleRef {
	var roles []bimplus.RoleRef
	for _, id := range m.RoleIDs() {
		role := m.Role
		if i := slices.IndexFunc(m.Roles, func(r bimplus.RoleRef) bool { return r.ID == id && r.Name != "" }); i >= 0 {
			role = m.Roles[i]
		} else if role.ID != id {
			role = bimplus.RoleRef{ID: id}
		}
		roles = append(roles, role)
	}
	return roles
}

// IsAdmin reports whether m is a team owner or a team admin.
func IsAdmin(m bimplus.TeamMember) bool {
	return m.Role == bimplus.TeamRoleOwner || m.Role == bimplus.TeamRoleAdmin
}

// IsActive reports whether a status in the team lets a person work. No status counts as active.
func IsActive(status string) bool { return status == "" || strings.EqualFold(status, "Active") }
