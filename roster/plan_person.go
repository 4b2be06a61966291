package roster

import (
	"context"

	"github.com/bimplus-go/bimplus"
	"github.com/bimplus-go/bimplus/internal/label"
)

// PlanGrant plans to give a person roles in a project. They keep their other
// roles, and join the project if they are not on it.
//
// The project and the roles are names or ids, and the user is an email address
// or an id. The plan is empty if there is nothing to do. An unknown name, an
// empty list of roles, or a team owner or admin gives [bimplus.ErrInvalidInput].
// The package comment lists what else the error then matches.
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

// A roleEdit says what is to happen to one person's roles.
type roleEdit int

const (
	grant roleEdit = iota
	replace
	revoke
	revokeAll
)

func planPerson(ctx context.Context, c *bimplus.Client, edit roleEdit, projectName, userName string, roleNames []string) (*Plan, error) {
	if edit != revokeAll && len(roleNames) == 0 {
		return nil, invalid("no role is named: give at least one")
	}
	t, err := readTeam(ctx, c, nil)
	if err != nil {
		return nil, err
	}
	project, user, named, err := t.resolveOnePerson(ctx, projectName, userName, roleNames)
	if err != nil {
		return nil, err
	}
	held, roles := project.rolesOf(user.ID), named
	switch edit {
	case grant:
		roles = withRoles(held, named)
	case revoke:
		roles = withoutRoles(held, named)
	}
	change, needed := project.changeTo(user, roles)
	if edit == revoke && len(roles) == len(held) { // They hold none of the roles, so this is no removal.
		change.Kind, needed = Update, false
	}
	// Refuse even if there is nothing to do: an empty plan would suggest that an admin has no access.
	if reason := t.reasonToRefuse(change.Kind, user.ID); reason != "" {
		return nil, refused("change the roles of "+label.User(user), reason)
	}
	plan := emptyPlan(c)
	if needed {
		plan.Changes = append(plan.Changes, change)
	}
	return t.withWarnings(ctx, plan, []*projectState{project})
}
