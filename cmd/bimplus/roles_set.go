package main

import (
	"context"
	"errors"
	"slices"
	"strings"

	"github.com/google/uuid"
	"github.com/spf13/cobra"

	"github.com/bimplus-go/bimplus"
	"github.com/bimplus-go/bimplus/cmd/bimplus/internal/describe"
	"github.com/bimplus-go/bimplus/cmd/bimplus/internal/ui"
	"github.com/bimplus-go/bimplus/right"
)

func (a *app) rolesSetCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use:   "set NAME RIGHT...",
		Short: "Create a role, or make its rights exactly these",
		Long: `Create a role, or make its rights exactly these. Before it asks, it shows who would gain
or lose what, and in which projects. A right that you leave out is taken away.

Write the rights as "bimplus roles" prints them; "bimplus rights" lists them all.
A new role goes into the default template. If roles in several templates share a name, give
the id of one. A built-in role is never changed.

If someone else changes the role while you are asked, nothing is written. If you are no team
owner or admin, you may not see every holder. You are warned first if this command could not
restore the role's present rights. On a legacy server it writes nothing.`,
		Example: `  bimplus roles set "Site engineer" Project/Project:Edit Layer/MEP:Edit
  bimplus roles set Architekt Project/Project:Edit Layer/RoomModel:Edit`,
	}
	var grants []bimplus.Grant
	cmd.Args = cobra.MatchAll(rangeArgs(2, -1), noEmptyArgs, func(_ *cobra.Command, args []string) (err error) {
		grants, err = parseRights(args[0], args[1:])
		return err
	})
	flags := addYesFlag(cmd)
	cmd.Flags().BoolVar(&flags.force, "force", false, "go on even if a project cannot be read, or loses its last admin")
	a.setEditAction(cmd, flags, func(ctx context.Context, c *bimplus.Client, args []string) ([]*edit, error) {
		e, err := a.setRole(ctx, c, args[0], grants)
		return []*edit{e}, err
	})
	return cmd
}

func (a *app) setRole(ctx context.Context, c *bimplus.Client, name string, grants []bimplus.Grant) (*edit, error) {
	catalog, err := c.ListRights(ctx, nil)
	if err != nil {
		return nil, err
	}
	if len(catalog) > 0 && !slices.ContainsFunc(catalog, func(t bimplus.ResourceType) bool { return t.ID != uuid.Nil }) {
		return nil, ui.WithAdvice(errors.New("nothing was changed, because this server is a legacy one, whose rights have no ids"),
			"This program cannot set a role's rights there. Use Bimplus itself.")
	}
	roles, err := readRoles(ctx, c)
	if err != nil {
		return nil, err
	}
	resources, err := resolveRights(withRightsOf(catalog, roles), grants)
	if err != nil {
		return nil, err
	}
	role, err := roles.findCustom(ctx, c, name)
	if isID := uuid.Validate(strings.TrimSpace(name)) == nil; errors.Is(err, bimplus.ErrNotFound) && !isID {
		return createRole(ctx, c, roles, bimplus.Role{Name: strings.TrimSpace(name), Resources: resources}), nil
	} else if err != nil {
		return nil, err
	}

	changed := *role
	changed.Resources = resources
	if sameGrants(role.Grants(), changed.Grants()) {
		return &edit{
			Summary: roleLabel(*role) + " has exactly these rights already. There is nothing to change.",
			Details: roleDetails{Before: newRoleView(*role), After: newRoleView(*role)},
		}, nil
	}
	e, err := a.previewRoleChange(ctx, c, *role, changed)
	if err != nil {
		return nil, err
	}
	e.recheck = func(ctx context.Context) error {
		now, err := a.previewRoleChange(ctx, c, *role, changed)
		if err == nil && (!slices.Equal(now.lines, e.lines) || (now.needsForce && !e.needsForce)) {
			return changedMeanwhile("who holds the role or who is an admin")
		}
		return err
	}
	if children := roles.childrenOf(role.ID); len(children) > 0 {
		e.Warnings = append(e.Warnings, "its child roles may inherit the change, and their holders are not shown: "+ui.Join(children, roleLabel)+".")
	}
	e.back = commandToSet(roles.argumentFor(*role), role.Grants(), withRightsOf(catalog, append(roles.without(role.ID), changed)))
	if e.back == nil {
		e.Warnings = append(e.Warnings, "this program cannot set the role back to the rights that it has now.")
	}
	updateRights(c, e, *role, changed)
	return e, nil
}

// updateRights makes e write the rights of changed. It writes by id, and not with EnsureRole, which goes
// by name in one template. That would make a second role if this one is in another template, or has
// been renamed meanwhile.
func updateRights(c *bimplus.Client, e *edit, shown, changed bimplus.Role) {
	var current *bimplus.Role
	e.check = func(ctx context.Context) (err error) {
		current, err = checkRoleUnchanged(ctx, c, shown)
		return err
	}
	e.write = func(ctx context.Context) error {
		in := current.Input()
		in.Resources = changed.Resources
		_, err := c.UpdateRole(ctx, shown.ID, in)
		return err
	}
	e.confirm = func(ctx context.Context) (bool, error) {
		now, err := c.GetRole(ctx, shown.ID)
		return err == nil && sameGrants(now.Grants(), changed.Grants()), err
	}
}

// createRole returns the edit that makes a role. Nobody holds it yet, so no project is read.
func createRole(ctx context.Context, c *bimplus.Client, roles teamRoles, role bimplus.Role) *edit {
	after := newRoleView(role)
	e := &edit{
		Summary: "+ " + role.Name + ", a new role",
		Details: roleDetails{After: after},
		lines:   append(grantChanges(nil, after.Grants), "", "It gives: "+describe.Rights(after.Grants).String()+"."),
		back:    new(ui.NewCommand("roles delete", role.Name)),
	}
	if templates, _ := c.ListTemplates(ctx); len(templates) > 1 { // a server may have no templates
		e.lines = append(e.lines, "Only projects that use the default template can use it.")
	}
	if suggestion := didYouMean(role.Name, roles, roleName); suggestion != "" {
		e.Warnings = []string{"the team has a role with a similar name" + suggestion}
	}
	e.check = func(ctx context.Context) error {
		roles, err := readRoles(ctx, c)
		if len(roles.named(role.Name)) > 0 { // EnsureRole would overwrite it
			return changedMeanwhile("the role " + role.Name)
		}
		return err
	}
	e.write = func(ctx context.Context) error {
		made, _, err := c.EnsureRole(ctx, bimplus.RoleSpec{Name: role.Name, Grants: after.Grants})
		if err == nil {
			after.ID = made.ID
		}
		return err
	}
	e.confirm = func(ctx context.Context) (bool, error) {
		roles, err := readRoles(ctx, c)
		return slices.ContainsFunc(roles.named(role.Name), func(r bimplus.Role) bool { return sameGrants(r.Grants(), after.Grants) }), err
	}
	return e
}

// commandToSet returns the command that gives a role these rights. It returns nil if "roles set" could
// not do that with the rights in known.
func commandToSet(nameOrID string, grants []bimplus.Grant, known bimplus.Catalog) *ui.Command {
	var words []string
	for _, g := range grants {
		words = append(words, right.Format(g))
	}
	parsed, err := parseRights(nameOrID, words)
	if err != nil {
		return nil
	}
	if resources, err := known.Resources(parsed...); err != nil || !sameGrants(bimplus.Role{Resources: resources}.Grants(), grants) {
		return nil
	}
	return new(ui.NewCommand("roles set", append([]string{nameOrID}, words...)...))
}
