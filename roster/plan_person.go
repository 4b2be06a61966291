package roster

import (
	"context"
	"slices"

	"github.com/bimplus-go/bimplus"
	"github.com/bimplus-go/bimplus/internal/label"
)

// PlanGrant plans to give a person roles in a project. They keep their other
// roles, and join the project if they are not on it.
//
// The project and the roles are names or ids, and the user is an email address
// or an id. The plan is empty if there is nothing to do. An unknown name, an
// empty list of roles, or a team owner or admin gives [bimplus.ErrInvalidInput].
func PlanGrant(ctx context.Context, c *bimplus.Client, project, user string, roles ...string) (*Plan, error) {
	return planPerson(ctx, c, grant, project, user, roles)
}

// PlanSet plans to leave a person with these roles in a project, and no others.
// Its arguments and errors are those of [PlanGrant].
func PlanSet(ctx context.Context, c *bimplus.Client, project, user string, roles ...string) (*Plan, error) {
	return planPerson(ctx, c, replace, project, user, roles)
}

// PlanRevoke plans to take roles from a person. With their last role they leave
// the project, which the caller may not do. Its arguments and errors are those
// of [PlanGrant].
func PlanRevoke(ctx context.Context, c *bimplus.Client, project, user string, roles ...string) (*Plan, error) {
	return planPerson(ctx, c, revoke, project, user, roles)
}

// PlanRemove plans to take a person other than the caller off a project. Its
// arguments and errors are those of [PlanGrant].
func PlanRemove(ctx context.Context, c *bimplus.Client, project, user string) (*Plan, error) {
	return planPerson(ctx, c, revokeAll, project, user, nil)
}

// An edit is what is to happen to one person's roles.
type edit int

const (
	grant edit = iota
	replace
	revoke
	revokeAll
)

func planPerson(ctx context.Context, c *bimplus.Client, how edit, projectName, userName string, roleNames []string) (*Plan, error) {
	if how != revokeAll && len(roleNames) == 0 {
		return nil, invalid("no role is named: give at least one")
	}
	d, err := readTeam(ctx, c, nil)
	if err != nil {
		return nil, err
	}
	project, fault := d.projects.resolve(projectName, d.projectHint)
	if fault != nil {
		return nil, invalid("%s", fault)
	}
	var needsRoles func(*projectState) bool
	if how != revokeAll {
		needsRoles = func(s *projectState) bool {
			return slices.ContainsFunc(roleNames, func(name string) bool { return !s.holdsAlready(userName, name) })
		}
	}
	sites, err := d.readProjects(ctx, []bimplus.Project{project}, needsRoles)
	if err != nil {
		return nil, err
	}
	change, needed, err := sites[0].edit(how, userName, roleNames)
	if err != nil {
		return nil, err
	}
	// Even with nothing to do: an empty plan would suggest that an admin has no access.
	if reason := d.reasonToRefuse(change.Kind, change.User.ID); reason != "" {
		return nil, invalid("cannot change the roles of %s: %s", label.User(change.User), reason)
	}
	plan := emptyPlan(c)
	if needed {
		plan.Changes = append(plan.Changes, change)
	}
	return d.withWarnings(ctx, plan, sites)
}

func (s *projectState) edit(how edit, userName string, roleNames []string) (c Change, needed bool, err error) {
	user, fault := findPerson(s.people, userName)
	if fault != nil {
		return c, false, invalid("%s", fault)
	}
	var roles []bimplus.RoleRef
	for _, name := range roleNames {
		named, fault := s.rolesFor(user.ID, name)
		if fault != nil {
			return c, false, invalid("%s", fault)
		}
		roles = withRoles(roles, named)
	}
	switch held := s.rolesOf(user.ID); how {
	case grant:
		roles = withRoles(held, roles)
	case revoke:
		if roles = withoutRoles(held, roles); len(roles) == len(held) {
			return Change{Kind: Update, User: user}, false, nil
		}
	}
	c, needed = s.changeTo(user, roles)
	return c, needed, nil
}
