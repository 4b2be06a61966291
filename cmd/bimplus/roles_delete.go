package main

import (
	"context"
	"errors"
	"fmt"
	"strings"

	"github.com/google/uuid"
	"github.com/spf13/cobra"

	"github.com/bimplus-go/bimplus"
	"github.com/bimplus-go/bimplus/access"
	"github.com/bimplus-go/bimplus/cmd/bimplus/internal/ui"
	"github.com/bimplus-go/bimplus/internal/errs"
	"github.com/bimplus-go/bimplus/right"
)

func (a *app) rolesDeleteCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use:   "delete NAME",
		Short: "Delete a role that nobody uses",
		Long: `Delete a role. It never deletes a built-in role, or one that someone holds, that an open
invitation offers, or that has child roles. NAME may be the role's id.

It needs a team owner or admin, because nobody else is sure to see every project.`,
		Example: `  bimplus roles delete "Site engineer"`,
		Args:    cobra.MatchAll(rangeArgs(1, 1), noEmptyArgs),
	}
	a.setEditAction(cmd, addYesFlag(cmd), func(ctx context.Context, c *bimplus.Client, args []string) ([]*edit, error) {
		e, err := a.deleteRole(ctx, c, args[0])
		return []*edit{e}, err
	})
	return cmd
}

func (a *app) deleteRole(ctx context.Context, c *bimplus.Client, name string) (*edit, error) {
	roles, err := readRoles(ctx, c)
	if err != nil {
		return nil, err
	}
	role, err := roles.findCustom(ctx, c, name)
	if err != nil {
		return nil, err
	}
	if err := a.checkRoleIsUnused(ctx, c, roles, *role); err != nil {
		return nil, err
	}
	e := &edit{
		Summary: "- " + roleLabel(*role) + ", held by nobody",
		Details: roleDetails{Before: newRoleView(*role)},
		back:    commandToRestore(ctx, c, roles.without(role.ID), *role),
	}
	for _, g := range role.Grants() {
		e.lines = append(e.lines, "    "+right.Format(g))
	}
	if e.back == nil {
		e.Warnings = []string{"this program cannot make the role again as it is."}
	}
	e.check = func(ctx context.Context) error {
		roles, err := readRoles(ctx, c)
		if err == nil {
			err = a.checkRoleIsUnused(ctx, c, roles, *role)
		}
		if err == nil {
			_, err = checkRoleUnchanged(ctx, c, *role)
		}
		return err
	}
	e.write = func(ctx context.Context) error { return c.DeleteRole(ctx, role.ID) }
	e.confirm = func(ctx context.Context) (bool, error) {
		if _, err := c.GetRole(ctx, role.ID); !errors.Is(err, errs.ErrAbsent) {
			return false, err
		}
		return true, nil
	}
	return e, nil
}

// checkRoleIsUnused fails unless it is certain that nothing refers to the role.
func (a *app) checkRoleIsUnused(ctx context.Context, c *bimplus.Client, roles teamRoles, role bimplus.Role) error {
	refuse := func(reason, advice string) error {
		return ui.WithAdvice(fmt.Errorf("%s was not deleted, because %s", roleLabel(role), reason), "%s", advice)
	}
	if children := roles.childrenOf(role.ID); len(children) > 0 {
		return refuse("it has child roles: "+ui.Join(children, roleLabel), "Delete those first.")
	}
	// Read the invitations first. Someone who accepts one in between is then found in their project.
	invitations, err := c.ListInvitations(ctx, nil)
	if err != nil {
		return fmt.Errorf("%s was not deleted, because an invitation may offer it: %w", roleLabel(role), err)
	}
	if invited := inviteesWithRole(invitations, role.ID); len(invited) > 0 {
		return refuse("an open invitation offers it to "+strings.Join(invited, ", "),
			"To revoke that, run: "+a.CommandLine(ui.NewCommand("uninvite", invited[0])))
	}
	s, err := access.Load(ctx, c, &access.Options{RequireAdmin: true, Progress: a.Progress(readingProjects)})
	if err != nil {
		return fmt.Errorf("%s was not deleted, because someone may hold it: %w", roleLabel(role), err)
	}
	if holders := holdersOf(s, role.ID); len(holders) > 0 {
		return refuse("it is "+heldBy(holders)+":\n"+strings.Join(projectsByPerson(holders), "\n"),
			`Take it away from them first, with "bimplus revoke" or a roster.`)
	}
	return nil
}

// commandToRestore returns the command that makes a deleted role again, or nil if it is not certain
// that "roles set" would make the same role.
func commandToRestore(ctx context.Context, c *bimplus.Client, others teamRoles, role bimplus.Role) *ui.Command {
	if role.ParentID != uuid.Nil || len(others.named(role.Name)) > 0 {
		return nil
	}
	templates, err := readTemplatesOfRoles(ctx, c)
	if t, several := templates[role.ID]; err != nil || (several && t.ID != bimplus.DefaultTemplateID) {
		return nil
	}
	catalog, err := c.ListRights(ctx, nil)
	if err != nil {
		return nil
	}
	return commandToSet(role.Name, role.Grants(), withRightsOf(catalog, others))
}
