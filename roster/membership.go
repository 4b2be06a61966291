package roster

import (
	"cmp"
	"slices"

	"github.com/google/uuid"

	"github.com/bimplus-go/bimplus"
	"github.com/bimplus-go/bimplus/internal/label"
	"github.com/bimplus-go/bimplus/internal/team"
	"github.com/bimplus-go/bimplus/internal/text"
)

// A membership is a person's roles and groups in one project. A nil *membership
// means that the person is not on the project.
type membership struct {
	roles  []bimplus.RoleRef // the primary role first
	groups []bimplus.Group
}

func membershipOf(m *bimplus.ProjectMember) *membership {
	if m == nil {
		return nil
	}
	return &membership{team.Roles(*m), team.Groups(*m)}
}

// before returns what the person had. Only a change that Apply reported has their groups.
func (c Change) before() *membership {
	if c.Kind == Add {
		return nil
	}
	return &membership{c.From, c.Groups}
}

// after returns what the person has once the change is made.
func (c Change) after() *membership {
	if c.Kind == Remove {
		return nil
	}
	primary := c.Primary
	if c.Kind == Update {
		primary = cmp.Or(primary, c.before().primary())
	}
	i := max(slices.Index(roleIDs(c.To), primary), 0)
	return &membership{slices.Concat(c.To[i:i+1], c.To[:i], c.To[i+1:]), c.Groups}
}

// isReflectedIn reports whether m has all that the change asks for. m is nil if
// the person is not on the project.
func (c Change) isReflectedIn(m *bimplus.ProjectMember) bool {
	if c.Kind == Remove || m == nil {
		return c.Kind == Remove && m == nil
	}
	actual := membershipOf(m)
	return holdsExactly(m, c.To) && (c.Primary == uuid.Nil || c.Primary == actual.primary()) && actual.countMissing(c.Groups) == 0
}

func (m *membership) primary() uuid.UUID {
	if len(m.roles) == 0 {
		return uuid.Nil
	}
	return m.roles[0].ID
}

func (m *membership) equal(other *membership) bool {
	if m == nil || other == nil {
		return m == other
	}
	return m.primary() == other.primary() && sameSet(roleIDs(m.roles), roleIDs(other.roles)) && sameSet(m.groups, other.groups)
}

// countMissing counts how many of the groups the person is not in.
func (m *membership) countMissing(groups []bimplus.Group) (n int) {
	for _, g := range groups {
		if !slices.ContainsFunc(m.groups, func(held bimplus.Group) bool { return held.ID == g.ID }) {
			n++
		}
	}
	return n
}

// String completes a sentence that begins with "the person".
func (m *membership) String() string {
	switch {
	case m == nil:
		return "is not on the project"
	case len(m.roles) == 0:
		return "holds no role"
	}
	return "holds " + label.Roles(m.roles)
}

// describeDifference is like String, but if m has the expected roles, it says what else differs.
func (m *membership) describeDifference(expected *membership) string {
	switch {
	case m == nil || expected == nil || !sameSet(roleIDs(m.roles), roleIDs(expected.roles)):
		return m.String()
	case m.primary() != expected.primary():
		return "has the primary role " + label.Roles(m.roles[:1])
	case m.countMissing(expected.groups) > 0:
		return "is missing from " + text.Count(m.countMissing(expected.groups), "group", "groups")
	case !sameSet(m.groups, expected.groups):
		return "has other groups than expected"
	}
	return m.String()
}

// holdsExactly reports whether m holds these roles and no others. It returns false if m is nil.
func holdsExactly(m *bimplus.ProjectMember, roles []bimplus.RoleRef) bool {
	return m != nil && sameSet(m.RoleIDs(), roleIDs(roles))
}

func sameSet[T comparable](a, b []T) bool { return isSubset(a, b) && isSubset(b, a) }

func isSubset[T comparable](part, whole []T) bool {
	return !slices.ContainsFunc(part, func(item T) bool { return !slices.Contains(whole, item) })
}

func roleIDs(roles []bimplus.RoleRef) []uuid.UUID {
	ids := make([]uuid.UUID, len(roles))
	for i, r := range roles {
		ids[i] = r.ID
	}
	return ids
}

func hasRole(roles []bimplus.RoleRef, id uuid.UUID) bool {
	return slices.ContainsFunc(roles, func(r bimplus.RoleRef) bool { return r.ID == id })
}

// withRoles appends the roles in more, and leaves out duplicates.
func withRoles(roles, more []bimplus.RoleRef) []bimplus.RoleRef {
	for _, r := range more {
		if !hasRole(roles, r.ID) {
			roles = append(roles, r)
		}
	}
	return roles
}

func withoutRoles(roles, unwanted []bimplus.RoleRef) []bimplus.RoleRef {
	return slices.DeleteFunc(slices.Clone(roles), func(r bimplus.RoleRef) bool { return hasRole(unwanted, r.ID) })
}

func byUser(members []bimplus.ProjectMember) map[uuid.UUID]*bimplus.ProjectMember {
	index := make(map[uuid.UUID]*bimplus.ProjectMember, len(members))
	for i, m := range members {
		index[m.User.ID] = &members[i]
	}
	return index
}
