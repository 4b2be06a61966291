package main

import (
	"cmp"
	"context"
	"fmt"
	"slices"
	"strings"

	"github.com/spf13/cobra"

	"github.com/bimplus-go/bimplus"
	"github.com/bimplus-go/bimplus/cmd/bimplus/internal/ui"
)

func (a *app) rolesRenameCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use:   "rename OLD NEW",
		Short: "Give a role another name",
		Long: `Give a role another name. It keeps its rights, and everyone who holds it keeps it.
OLD may be the role's id. A built-in role is never renamed.`,
		Example: `  bimplus roles rename Architekt Architect`,
		Args:    cobra.MatchAll(rangeArgs(2, 2), noEmptyArgs),
	}
	a.setEditAction(cmd, addYesFlag(cmd), func(ctx context.Context, c *bimplus.Client, args []string) ([]*edit, error) {
		e, err := renameRole(ctx, c, args[0], strings.TrimSpace(args[1]))
		return []*edit{e}, err
	})
	return cmd
}

func renameRole(ctx context.Context, c *bimplus.Client, oldName, newName string) (*edit, error) {
	roles, err := readRoles(ctx, c)
	if err != nil {
		return nil, err
	}
	role, err := roles.findCustom(ctx, c, oldName)
	if err != nil {
		return nil, err
	}
	renamed := *role
	renamed.Name = newName
	e := &edit{Details: roleDetails{Before: newRoleView(*role), After: newRoleView(renamed)}}
	if newName == role.Name {
		e.Summary = "The role has the name " + newName + " already. There is nothing to change."
		return e, nil
	}
	if err := cmp.Or(refuseBuiltIn(renamed), checkNameIsFree(ctx, c, roles, renamed)); err != nil {
		return nil, err
	}
	e.Summary = fmt.Sprintf("~ %s is renamed to %s", roleLabel(*role), newName)
	e.lines = []string{"    Its rights and its holders stay. A roster file that has the old name needs the new one."}
	e.back = new(ui.NewCommand("roles rename", roles.argumentFor(renamed), role.Name))
	e.check = func(ctx context.Context) error {
		if _, err := checkRoleUnchanged(ctx, c, *role); err != nil {
			return err
		}
		roles, err := readRoles(ctx, c)
		if err != nil {
			return err
		}
		return checkNameIsFree(ctx, c, roles, renamed)
	}
	e.write = func(ctx context.Context) error {
		_, err := c.RenameRole(ctx, role.ID, newName)
		return err
	}
	e.confirm = func(ctx context.Context) (bool, error) {
		now, err := c.GetRole(ctx, role.ID)
		return err == nil && now.Name == newName, err
	}
	return e, nil
}

// checkNameIsFree refuses a name that another role of the same template has, because a roster could
// then name neither of them.
func checkNameIsFree(ctx context.Context, c *bimplus.Client, roles teamRoles, renamed bimplus.Role) error {
	others := roles.without(renamed.ID).named(renamed.Name)
	if len(others) == 0 {
		return nil
	}
	templates, err := readTemplatesOfRoles(ctx, c)
	if err == nil && slices.ContainsFunc(others, func(r bimplus.Role) bool { return templates[r.ID] == templates[renamed.ID] }) {
		err = ui.WithAdvice(fmt.Errorf("another role has the name %q already", renamed.Name), "Choose another name.")
	}
	return err
}
