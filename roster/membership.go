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

// A holding is all that a person has in a project. Nil is "not on the project".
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

// before is what the person had, by a change as Apply reports it.
func (c Change) before() *membership {
	if c.Kind == Add {
		return nil
	}
	return &membership{c.From, c.Groups}
}

// after is what the change leaves them with.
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

// isReflectedIn reports whether a member, nil for none, has all that the change asks.
func (c Change) isReflectedIn(m *bimplus.ProjectMember) bool {
	if c.Kind == Remove || m == nil {
		return c.Kind == Remove && m == nil
	}
	now := membershipOf(m)
	return holdsExactly(m, c.To) && (c.Primary == uuid.Nil || c.Primary == now.primary()) && now.countMissing(c.Groups) == 0
}

func (h *membership) primary() uuid.UUID {
	if len(h.roles) == 0 {
		return uuid.Nil
	}
	return h.roles[0].ID
}

func (h *membership) equal(other *membership) bool {
	if h == nil || other == nil {
		return h == other
	}
	return h.primary() == other.primary() && sameSet(roleIDs(h.roles), roleIDs(other.roles)) && sameSet(h.groups, other.groups)
}

// lacks counts those of the groups that the person is not in.
func (h *membership) countMissing(groups []bimplus.Group) (n int) {
	for _, g := range groups {
		if !slices.ContainsFunc(h.groups, func(held bimplus.Group) bool { return held.ID == g.ID }) {
			n++
		}
	}
	return n
}

// String goes after "the person".
func (h *membership) String() string {
	switch {
	case h == nil:
		return "is not on the project"
	case len(h.roles) == 0:
		return "holds no role"
	}
	return "holds " + label.Roles(h.roles)
}

// against is String, and adds how h differs from one with the same roles.
func (h *membership) describeDifference(expected *membership) string {
	switch {
	case h == nil || expected == nil || !sameSet(roleIDs(h.roles), roleIDs(expected.roles)):
		return h.String()
	case h.primary() != expected.primary():
		return "has the primary role " + label.Roles(h.roles[:1])
	case h.countMissing(expected.groups) > 0:
		return "is missing from " + text.Count(h.countMissing(expected.groups), "group", "groups")
	case !sameSet(h.groups, expected.groups):
		return "has other groups than expected"
	}
	return h.String()
}

// holdsExactly compares as sets. A nil member holds nothing, not even no roles.
func holdsExactly(m *bimplus.ProjectMember, roles []bimplus.RoleRef) bool {
	return m != nil && sameSet(m.RoleIDs(), roleIDs(roles))
}

func sameSet[T comparable](a, b []T) bool {
	within := func(a, b []T) bool {
		return !slices.ContainsFunc(a, func(item T) bool { return !slices.Contains(b, item) })
	}
	return within(a, b) && within(b, a)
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

// withRoles appends those of more that roles lacks.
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
