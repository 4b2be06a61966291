package bimplus

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/google/uuid"

	"github.com/bimplus-go/bimplus/internal/builtin"
	"github.com/bimplus-go/bimplus/internal/errs"
)

// RoleSpec describes the role that [Client.EnsureRole] should leave in place.
type RoleSpec struct {
	Name       string
	TemplateID uuid.UUID // [DefaultTemplateID] when zero
	Grants     []Grant   // at least one
}

// EnsureRole creates a role, or makes its rights exactly spec.Grants. If the role
// has exactly those already, it writes nothing and changed is false. It looks for
// the name in one template, by the rules of [Client.FindProject]. It never renames
// a role, and never changes its template or its parent.
//
// It returns [ErrInvalidInput] and writes nothing if the role is a built-in one,
// if there are no grants, if neither the catalog nor any role has one of the
// rights, or if the server's catalog is a legacy one, which has no ids.
//
// EnsureRole, [Client.GrantRights] and [Client.RevokeRights] read a role and
// write it back, so within one client they run one at a time. The API has no way to
// stop two processes from overwriting each other, or from both creating a role.
func (c *Client) EnsureRole(ctx context.Context, spec RoleSpec) (role *Role, changed bool, err error) {
	if err := cmp.Or(checkName("RoleSpec.Name", spec.Name), refuseBuiltIn(uuid.Nil, spec.Name), checkGrants("RoleSpec.Grants", spec.Grants)); err != nil {
		return nil, false, err
	}
	spec.TemplateID = cmp.Or(spec.TemplateID, DefaultTemplateID)
	unlock, err := c.lockRoles(ctx)
	if err != nil {
		return nil, false, err
	}
	defer unlock()

	resources, err := c.resourcesFor(ctx, spec.Grants)
	if err != nil {
		return nil, false, err
	}
	if err := c.checkTemplate(ctx, spec.TemplateID); err != nil {
		return nil, false, err
	}
	listed, err := c.roleNamed(ctx, spec)
	switch {
	case err != nil:
		return nil, false, err
	case listed == nil:
		return c.createOnce(ctx, spec, resources)
	case listed.hasExactly(resources):
		return listed, false, nil
	}
	// The list may leave out details that GetRole returns.
	if role, err = c.GetRole(ctx, listed.ID); err != nil {
		return nil, false, err
	}
	if role.hasExactly(resources) {
		return role, false, nil
	}
	in := role.Input()
	in.ParentID, in.Resources = cmp.Or(role.ParentID, listed.ParentID), resources
	role, err = c.UpdateRole(ctx, listed.ID, in)
	return role, err == nil, err
}

// lockRoles waits until no other call is editing a role.
func (c *Client) lockRoles(ctx context.Context) (unlock func(), err error) {
	if c.roleLock == nil {
		return nil, invalid("Client was not made by NewClient")
	}
	select {
	case c.roleLock <- struct{}{}:
		return func() { <-c.roleLock }, nil
	case <-ctx.Done():
		return nil, fmt.Errorf("bimplus: waiting for another change to a role: %w", ctx.Err())
	}
}

// catalogWithIDs returns the team's catalog, and refuses a legacy one.
func (c *Client) catalogWithIDs(ctx context.Context) (Catalog, error) {
	catalog, err := c.ListRights(ctx, nil)
	if catalog.isLegacy() {
		return nil, invalid("the server's catalog is a legacy one, with no ids: change the role with CreateRole or UpdateRole instead")
	}
	return catalog, err
}

// resourcesFor takes each right's id from the catalog or, where that lacks it,
// from a role that has the right.
func (c *Client) resourcesFor(ctx context.Context, grants []Grant) ([]Resource, error) {
	catalog, err := c.catalogWithIDs(ctx)
	if err != nil {
		return nil, err
	}
	if slices.ContainsFunc(grants, catalog.lacks) {
		roles, err := c.listRolesFlat(ctx, uuid.Nil)
		if err != nil {
			return nil, err
		}
		catalog = catalog.withRightsOf(roles)
	}
	return catalog.Resources(grants...)
}

// checkTemplate makes sure that a template exists. A server that has none would
// ignore the filter on its list of roles, and EnsureRole would change a role of another template.
func (c *Client) checkTemplate(ctx context.Context, id uuid.UUID) error {
	if id == DefaultTemplateID {
		return nil
	}
	templates, err := c.ListTemplates(ctx)
	if err != nil && !errors.Is(err, errs.ErrAbsent) {
		return searchError(err)
	}
	if !slices.ContainsFunc(templates, func(t Template) bool { return t.ID == id }) {
		has := joinNames(templates, func(t Template) string { return t.ID.String() + " " + quote(t.Name) })
		return errs.WithMessage(fmt.Sprintf("bimplus: no template %s (the team has %s): leave RoleSpec.TemplateID zero for the default one", id, has), ErrNotFound)
	}
	return nil
}

// roleNamed returns the role that spec describes, or nil if there is none yet.
func (c *Client) roleNamed(ctx context.Context, spec RoleSpec) (*Role, error) {
	roles, err := c.listRolesFlat(ctx, spec.TemplateID)
	if err != nil {
		return nil, err
	}
	role, err := roleFinder.byName(roles, spec.Name)
	if role != nil {
		err = refuseBuiltIn(role.ID, role.Name)
	}
	return role, err
}

// createOnce creates the role. If the response is lost, or another process was
// first, it looks for the role and does not send the request again.
func (c *Client) createOnce(ctx context.Context, spec RoleSpec, resources []Resource) (role *Role, changed bool, err error) {
	role, err = c.CreateRole(ctx, RoleInput{Name: strings.TrimSpace(spec.Name), TemplateID: spec.TemplateID, Resources: resources})
	lost := errors.Is(err, ErrOutcomeUnknown)
	if lost || errors.Is(err, ErrConflict) {
		if found, readErr := c.roleNamed(ctx, spec); readErr == nil && found != nil && found.hasExactly(resources) {
			return found, lost, nil
		}
	}
	return role, err == nil, err
}

// hasExactly reports whether the role has these rights at these levels, and no others.
func (r *Role) hasExactly(resources []Resource) bool {
	subset := func(some, all []Grant) bool {
		return !slices.ContainsFunc(some, func(g Grant) bool { return !covered(g, all) })
	}
	held, wanted := r.Grants(), Role{Resources: resources}.Grants()
	return subset(held, wanted) && subset(wanted, held)
}

// refuseBuiltIn also compares names, because a template's copy of such a role has another id.
func refuseBuiltIn(id uuid.UUID, name string) error {
	for _, r := range builtin.Roles {
		if id == r.ID || strings.EqualFold(strings.TrimSpace(name), r.Name) {
			return invalid("%s is a built-in role, which other people rely on: make a role of your own", r.Name)
		}
	}
	return nil
}

func checkGrants(field string, grants []Grant) error {
	if len(grants) == 0 {
		return invalid("%s is empty: give at least one right", field)
	}
	for i, g := range grants {
		item := fmt.Sprintf("%s[%d]", field, i)
		if err := cmp.Or(checkName(item+".Resource", g.Resource), checkName(item+".Right", g.Right)); err != nil {
			return err
		}
	}
	return nil
}
