package roster

import (
	"context"
	"errors"
	"maps"
	"net/http"
	"slices"

	"github.com/google/uuid"

	"github.com/bimplus-go/bimplus"
	"github.com/bimplus-go/bimplus/internal/builtin"
	"github.com/bimplus-go/bimplus/internal/errs"
	"github.com/bimplus-go/bimplus/internal/team"
)

var includeEmptyRoles = &bimplus.ListRolesOptions{IncludeEmpty: true}

// teamRoles is the team's list of roles. It saves reading each project's own.
type teamRoles struct {
	list        []bimplus.Role
	unavailable error // why list could not be read; each project's own roles are then used
}

// readJob reads the list. It does not fail if only this list is unavailable.
func (t *teamRoles) readJob(c *bimplus.Client) team.Job {
	read := team.Into(&t.list, "the team's roles", func(ctx context.Context) ([]bimplus.Role, error) { return c.ListRoles(ctx, includeEmptyRoles) })
	return func(ctx context.Context) error {
		err := read(ctx)
		if isUnavailable(err) {
			t.unavailable, err = err, nil
		}
		return err
	}
}

// isUnavailable reports whether the server refused one list, while other requests may still work.
func isUnavailable(err error) bool {
	apiErr, ok := errors.AsType[*bimplus.APIError](err)
	return ok && apiErr.StatusCode != http.StatusUnauthorized && !errors.Is(err, bimplus.ErrRateLimited)
}

// ofProject reads the roles of a project whose members could be read. own is
// false where the server has no such route, and the team's roles apply.
func (t *teamRoles) ofProject(ctx context.Context, c *bimplus.Client, id uuid.UUID) (roles []bimplus.Role, own bool, err error) {
	roles, err = c.ListProjectRoles(ctx, id, includeEmptyRoles)
	if errors.Is(err, errs.ErrNoRoute) {
		return nil, false, t.unavailable
	}
	return roles, err == nil, err
}

// isTeamWideRole reports whether a role is Account_Owner or Team_Admin, which some
// servers list for the team's owners and admins in every project.
func isTeamWideRole(r bimplus.RoleRef) bool { return builtin.IsTeamWide(r.ID) }

func withoutTeamWideRoles(roles []bimplus.RoleRef) []bimplus.RoleRef {
	return slices.DeleteFunc(slices.Clone(roles), isTeamWideRole)
}

// adminRoles maps each known role to whether its rights make a project admin.
type adminRoles map[uuid.UUID]bool

// with returns a copy that knows these roles too.
func (a adminRoles) with(roles []bimplus.Role) adminRoles {
	wanted := bimplus.Grant{Resource: "Project", Right: "Project", Access: bimplus.AccessAdmin}
	all := adminRoles{}
	maps.Copy(all, a)
	for r := range bimplus.AllRoles(roles) {
		all[r.ID] = slices.ContainsFunc(r.Grants(), func(g bimplus.Grant) bool { return g.Covers(wanted) })
	}
	return all
}

func (a adminRoles) knowsAll(roles []bimplus.RoleRef) bool {
	return !slices.ContainsFunc(roles, func(r bimplus.RoleRef) bool { _, known := a[r.ID]; return !known })
}

// includeAdmin reports whether one of the roles makes a project admin.
func (a adminRoles) includeAdmin(roles []bimplus.RoleRef) bool {
	return slices.ContainsFunc(roles, func(r bimplus.RoleRef) bool { return a[r.ID] })
}

// mayDemote reports whether a change may take project admin rights away. A role
// whose rights are unknown may have given them.
func (a adminRoles) mayDemote(c Change) bool {
	lost := withoutRoles(c.From, c.To)
	return !a.includeAdmin(c.To) && (a.includeAdmin(lost) || !a.knowsAll(lost))
}
