package access

import (
	"cmp"
	"maps"
	"slices"
	"strings"

	"github.com/google/uuid"

	"github.com/bimplus-go/bimplus"
	"github.com/bimplus-go/bimplus/internal/builtin"
)

// A Role is one of a snapshot's roles. [AllowedBy] tells what its grants allow.
type Role struct {
	ID     uuid.UUID       `json:"id"`
	Name   string          `json:"name"`
	Grants []bimplus.Grant `json:"grants"`
	Gone   bool            `json:"gone,omitempty"` // someone holds it, but the server does not know it
}

// Roles returns the team's roles and all others that someone holds, sorted by
// name. Account_Owner and Team_Admin are included only if the server lists them
// among the team's roles.
func (s *Snapshot) Roles() []Role {
	roles := []Role{}
	for _, r := range s.orEmpty().sortedRoles() {
		if !r.missing || r.gone() {
			roles = append(roles, Role{r.ref.ID, r.ref.Name, append([]bimplus.Grant{}, r.grants...), r.gone()})
		}
	}
	return roles
}

// WithGrants returns the snapshot as it would be if the role had exactly these
// rights. It makes no request, and s is unchanged. So
// Diff(s, s.WithGrants(id, grants)) tells who would gain or lose what, before
// anything is written.
//
// A grant with no level is taken to be a switch, and gets [bimplus.AccessEdit].
// Names are not checked against the team's catalog. Nobody holds a role that
// the snapshot does not have, so an unknown id changes nothing.
func (s *Snapshot) WithGrants(roleID uuid.UUID, grants []bimplus.Grant) *Snapshot {
	changed := *s.orEmpty()
	old := changed.roles[roleID]
	if old == nil {
		return &changed
	}
	grants = slices.Clone(grants)
	for i, g := range grants {
		grants[i].Access = cmp.Or(g.Access, bimplus.AccessEdit)
	}
	changed.roles, changed.held, changed.allowed = maps.Clone(s.roles), maps.Clone(s.held), maps.Clone(s.allowed)
	changed.roles[roleID] = newRole(old.ref, grants)
	for key, held := range s.held {
		if slices.Contains(held, old) {
			delete(changed.allowed, key)
			changed.addMember(key, roleIDs(held))
		}
	}
	return &changed
}

func roleIDs(roles []*role) []uuid.UUID {
	ids := make([]uuid.UUID, len(roles))
	for i, r := range roles {
		ids[i] = r.ref.ID
	}
	return ids
}

func (s *Snapshot) sortedRoles() []*role {
	return slices.SortedFunc(maps.Values(s.roles), func(a, b *role) int {
		return compareByName(a.ref.Name, b.ref.Name, a.ref.ID, b.ref.ID)
	})
}

type role struct {
	ref     bimplus.RoleRef
	grants  []bimplus.Grant
	allowed actionSet
	missing bool // someone holds it, but the server did not describe it
}

func newRole(ref bimplus.RoleRef, grants []bimplus.Grant) *role {
	return &role{ref: ref, grants: grants, allowed: allowedBy(grants...)}
}

func (r *role) gone() bool { return r.missing && !builtin.IsTeamWide(r.ref.ID) }

func (r *role) covers(g bimplus.Grant) bool {
	return slices.ContainsFunc(r.grants, func(held bimplus.Grant) bool { return held.Covers(g) })
}

// teamWideRoles are the roles under which a server may list the team's owners and
// admins among a project's members. They only stand for the team role, so they
// are not looked up if the team's list of roles lacks them.
var teamWideRoles = map[uuid.UUID]*role{
	builtin.AccountOwner.ID: {ref: bimplus.RoleRef(builtin.AccountOwner), missing: true},
	builtin.TeamAdmin.ID:    {ref: bimplus.RoleRef(builtin.TeamAdmin), missing: true},
}

// mergeGrants returns the roles' grants, sorted, without those that another includes.
func mergeGrants(roles []*role) []bimplus.Grant {
	merged := []bimplus.Grant{}
	for _, r := range roles {
		for _, g := range r.grants {
			if !containsGrant(merged, g) {
				merged = append(slices.DeleteFunc(merged, func(lower bimplus.Grant) bool { return includes(g, lower) }), g)
			}
		}
	}
	slices.SortStableFunc(merged, func(a, b bimplus.Grant) int {
		return strings.Compare(strings.ToLower(a.Resource+"/"+a.Right), strings.ToLower(b.Resource+"/"+b.Right))
	})
	return merged
}

func containsGrant(grants []bimplus.Grant, g bimplus.Grant) bool {
	return slices.ContainsFunc(grants, func(held bimplus.Grant) bool { return includes(held, g) })
}

// includes reports whether holding a makes b redundant. Unlike with Covers, a
// grant with no level or an unknown level is included only in an equal grant.
func includes(a, b bimplus.Grant) bool { return a == b || (b.Access != "" && a.Covers(b)) }
