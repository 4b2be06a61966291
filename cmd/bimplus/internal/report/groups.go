package report

import (
	"cmp"
	"slices"
	"strings"

	"github.com/bimplus-go/bimplus"
	"github.com/bimplus-go/bimplus/cmd/bimplus/internal/describe"
)

// MembershipIn returns the person's membership in a project, or nil.
func (p *person) MembershipIn(project *project) *membership {
	if i := slices.IndexFunc(p.Memberships, func(m *membership) bool { return m.Project == project }); i >= 0 {
		return p.Memberships[i]
	}
	return nil
}

// TeamRoleTag returns the person's role in the team, or "" for an ordinary member.
func (p *person) TeamRoleTag() string {
	switch p.TeamRole {
	case bimplus.TeamRoleMember:
		return ""
	case bimplus.TeamRoleGuest:
		return "guest"
	}
	return describe.TeamRole(p.TeamRole)
}

// Warning returns the note on a passive or former member who has any access.
func (p *person) Warning() string {
	if p.Active || !p.hasAccess() {
		return ""
	}
	return describe.StillHolds
}

func (p *person) hasAccess() bool { return p.TeamAdmin || len(p.Memberships) > 0 }

// Reasons names what gives the access: the team role of an owner or admin, and the roles held.
func (m *membership) Reasons() []string {
	if m.Person.TeamAdmin {
		return append([]string{describe.TeamRole(m.Person.TeamRole)}, m.roleLabels(" (deleted)")...)
	}
	return m.roleLabels(" (deleted)")
}

func (m *membership) roleLabels(deletedSuffix string) (labels []string) {
	for _, r := range m.Roles {
		if r.Deleted {
			labels = append(labels, r.Label+deletedSuffix)
		} else {
			labels = append(labels, r.Label)
		}
	}
	return labels
}

// A roleGroup is a list of memberships that have the same roles, and so the same access.
type roleGroup []*membership

// ByRole returns the projects that list the person, grouped by role.
func (p *person) ByRole() []roleGroup { return byRole(p.Assignments()) }

// ByRole returns everyone with access to the project, grouped by role.
func (p *project) ByRole() []roleGroup { return byRole(p.Memberships) }

// byRole groups memberships by their roles, with the highest level first.
func byRole(memberships []*membership) (groups []roleGroup) {
	key := func(m *membership) string { return strings.Join(slices.Sorted(slices.Values(m.Reasons())), "\n") }
	positions := map[string]int{}
	for _, m := range memberships {
		i, found := positions[key(m)]
		if !found {
			i, positions[key(m)], groups = len(groups), len(groups), append(groups, nil)
		}
		groups[i] = append(groups[i], m)
	}
	slices.SortFunc(groups, func(a, b roleGroup) int {
		return cmp.Or(cmp.Compare(b[0].level(), a[0].level()), strings.Compare(key(a[0]), key(b[0])))
	})
	return groups
}

func (m *membership) level() describe.Level { return m.Access.Level }

// level returns the person's highest level, and one above all for a team owner or admin.
func (p *person) level() (highest describe.Level) {
	if p.TeamAdmin {
		return describe.Admin + 1
	}
	for _, m := range p.Memberships {
		highest = max(highest, m.level())
	}
	return highest
}

func sortByLevel[T interface{ level() describe.Level }](list []T) []T {
	return slices.SortedStableFunc(slices.Values(list), func(a, b T) int { return cmp.Compare(b.level(), a.level()) })
}
