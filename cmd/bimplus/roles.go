package main

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/google/uuid"
	"github.com/spf13/cobra"

	"github.com/bimplus-go/bimplus"
	"github.com/bimplus-go/bimplus/access"
	"github.com/bimplus-go/bimplus/cmd/bimplus/internal/ui"
	"github.com/bimplus-go/bimplus/internal/builtin"
	"github.com/bimplus-go/bimplus/internal/errs"
	"github.com/bimplus-go/bimplus/internal/label"
	"github.com/bimplus-go/bimplus/internal/text"
	"github.com/bimplus-go/bimplus/right"
)

type roleView struct {
	bimplus.RoleRef
	Allows []access.Action `json:"allows"`
	Grants []bimplus.Grant `json:"grants"`
}

func newRoleView(r bimplus.Role) *roleView {
	grants := append([]bimplus.Grant{}, r.Grants()...)
	allows := access.AllowedBy(grants)
	if builtin.IsTeamWide(r.ID) {
		allows = access.Actions()
	}
	return &roleView{bimplus.RoleRef{ID: r.ID, Name: r.Name}, allows, grants}
}

// roleDetails are the Details of an edit to a role.
type roleDetails struct {
	Before      *roleView           `json:"before,omitempty"`
	After       *roleView           `json:"after,omitempty"`
	Differences []access.Difference `json:"differences,omitzero"` // who gains or loses what
}

func (a *app) rolesCommand() *cobra.Command {
	cmd := listCommand(a, "roles", "List the team's roles and what each allows, or change one", func(ctx context.Context, c *bimplus.Client) ([]*roleView, ui.Table, error) {
		roles, err := readRoles(ctx, c)
		sortBy(roles, roleName)
		var views []*roleView
		t := ui.NewTable("ROLE", "ALLOWS", "RIGHTS")
		for _, r := range roles {
			v, name := newRoleView(r), r.Name
			if roles.argumentFor(r) != r.Name {
				name += " (" + r.ID.String() + ")"
			}
			views = append(views, v)
			t.Add(name, ui.FormatActions(v.Allows), ui.Join(v.Grants, right.Format))
		}
		return views, t, err
	})
	cmd.AddCommand(a.rolesSetCommand(), a.rolesRenameCommand(), a.rolesDeleteCommand())
	return cmd
}

// teamRoles are the roles of all templates, as one list in which each child has its ParentID.
type teamRoles []bimplus.Role

func readRoles(ctx context.Context, c *bimplus.Client) (teamRoles, error) {
	tree, err := c.ListRoles(ctx, &bimplus.ListRolesOptions{IncludeEmpty: true})
	var roles teamRoles
	parents := map[uuid.UUID]uuid.UUID{}
	for r := range bimplus.AllRoles(tree) {
		for _, child := range r.Children {
			parents[child.ID] = r.ID
		}
		r.ParentID = cmp.Or(r.ParentID, parents[r.ID])
		roles = append(roles, r)
	}
	return roles, err
}

func roleName(r bimplus.Role) string  { return r.Name }
func roleLabel(r bimplus.Role) string { return label.Of(r.Name, r.ID) }

func (roles teamRoles) where(keep func(bimplus.Role) bool) teamRoles {
	return slices.DeleteFunc(slices.Clone(roles), func(r bimplus.Role) bool { return !keep(r) })
}

func (roles teamRoles) without(id uuid.UUID) teamRoles {
	return roles.where(func(r bimplus.Role) bool { return r.ID != id })
}

func (roles teamRoles) childrenOf(id uuid.UUID) teamRoles {
	return roles.where(func(r bimplus.Role) bool { return r.ParentID == id })
}

// named returns the roles that have a name, whatever its case.
func (roles teamRoles) named(name string) teamRoles {
	name = text.FoldName(name)
	return roles.where(func(r bimplus.Role) bool { return text.FoldName(r.Name) == name })
}

// argumentFor returns the word that names r in a command: its name, or its id if another role shares
// that name.
func (roles teamRoles) argumentFor(r bimplus.Role) string {
	if strings.TrimSpace(r.Name) == "" || len(roles.without(r.ID).named(r.Name)) > 0 {
		return r.ID.String()
	}
	return r.Name
}

// findCustom reads the role with a name or an id, and refuses a built-in one. The error matches
// ErrNotFound only if the list has no such role.
func (roles teamRoles) findCustom(ctx context.Context, c *bimplus.Client, nameOrID string) (*bimplus.Role, error) {
	if err := refuseBuiltIn(bimplus.Role{Name: nameOrID}); err != nil {
		return nil, err
	}
	listed, err := findIn(roles, "role", nameOrID, func(r bimplus.Role) (string, uuid.UUID) { return r.Name, r.ID })
	if errors.Is(err, bimplus.ErrAmbiguous) {
		return nil, ambiguousRole(ctx, c, roles.named(nameOrID))
	} else if err != nil {
		return nil, err
	}
	if err := refuseBuiltIn(listed); err != nil {
		return nil, err
	}
	role, err := c.GetRole(ctx, listed.ID)   // the list may leave out details
	if errors.Is(err, bimplus.ErrNotFound) { // this must not pass for a name that is free
		return nil, fmt.Errorf("the role %s is listed, but cannot be read: %s", roleLabel(listed), ui.ErrorLine(err))
	} else if err != nil {
		return nil, err
	}
	role.ParentID = cmp.Or(role.ParentID, listed.ParentID)
	return role, refuseBuiltIn(*role)
}

func refuseBuiltIn(r bimplus.Role) error {
	if !r.IsBuiltIn() {
		return nil
	}
	return ui.WithAdvice(fmt.Errorf("%s is a built-in role, which this program leaves alone", strings.TrimSpace(roleLabel(r))),
		"Make a role of your own, under another name.")
}

func ambiguousRole(ctx context.Context, c *bimplus.Client, roles teamRoles) error {
	templates, _ := readTemplatesOfRoles(ctx, c) // the ids are enough to go on
	message := fmt.Sprintf("%d roles have the name %q:", len(roles), roles[0].Name)
	for _, r := range roles {
		message += "\n" + r.ID.String()
		if t, known := templates[r.ID]; known {
			message += fmt.Sprintf(" in the template %q", t.Name)
		}
		message += " has " + cmp.Or(ui.Join(r.Grants(), right.Format), "no rights")
	}
	return ui.WithAdvice(errors.New(message), "Give the id of one in place of the name.")
}

// readTemplatesOfRoles returns each role's template, which a role does not tell itself. The result is
// empty unless the team has several templates.
func readTemplatesOfRoles(ctx context.Context, c *bimplus.Client) (map[uuid.UUID]bimplus.Template, error) {
	templates, err := c.ListTemplates(ctx)
	if err != nil && !errors.Is(err, errs.ErrNoRoute) {
		return nil, err
	}
	byRole := map[uuid.UUID]bimplus.Template{}
	if len(templates) < 2 {
		return byRole, nil
	}
	for _, t := range templates {
		tree, err := c.ListRoles(ctx, &bimplus.ListRolesOptions{IncludeEmpty: true, TemplateID: t.ID})
		if err != nil {
			return nil, err
		}
		for r := range bimplus.AllRoles(tree) {
			if _, twice := byRole[r.ID]; twice { // the server ignores the filter
				return map[uuid.UUID]bimplus.Template{}, nil
			}
			byRole[r.ID] = t
		}
	}
	return byRole, nil
}

// checkRoleUnchanged fails unless the role still has the name and the rights that were shown.
func checkRoleUnchanged(ctx context.Context, c *bimplus.Client, shown bimplus.Role) (*bimplus.Role, error) {
	now, err := c.GetRole(ctx, shown.ID)
	switch {
	case err != nil && !errors.Is(err, errs.ErrAbsent):
		return nil, err
	case err != nil || now.Name != shown.Name || !sameGrants(now.Grants(), shown.Grants()):
		return nil, changedMeanwhile("the role " + roleLabel(shown))
	}
	now.ParentID = cmp.Or(now.ParentID, shown.ParentID)
	return now, nil
}
