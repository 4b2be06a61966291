package bimplus

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"net/http"
	"slices"
	"strings"
	"time"

	"github.com/google/uuid"

	"github.com/bimplus-go/bimplus/internal/builtin"
	"github.com/bimplus-go/bimplus/internal/errs"
	"github.com/bimplus-go/bimplus/internal/text"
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
// a role, and never changes its template or its parent. Two roles of that name give
// [ErrAmbiguous], and an unknown template gives [ErrNotFound].
//
// It removes every right that spec does not list, also one that someone added by hand.
// If the response to its create request is lost, it looks for the role, and does not
// send the request again.
//
// It returns [ErrInvalidInput] and writes nothing if [Role.IsBuiltIn] is true,
// if there are no grants, if neither the catalog nor any role has one of the
// rights, or if the server's catalog is a legacy one, which has no ids.
//
// EnsureRole, [Client.GrantRights], [Client.RevokeRights] and [Client.RenameRole]
// read a role and write it back. So they run one at a time for each team, within
// a client and those made from it. The API has no way to stop two processes from
// overwriting each other.
//
// Processes that create the same role within the same clock hour choose the same
// id for it, so that the server makes only one. This is best effort: we assume,
// and have not seen, that the service honours a chosen id and refuses it twice.
func (c *Client) EnsureRole(ctx context.Context, spec RoleSpec) (role *Role, changed bool, err error) {
	if err := cmp.Or(checkName("RoleSpec.Name", spec.Name), refuseBuiltIn(Role{Name: spec.Name}), checkGrants("RoleSpec.Grants", spec.Grants)); err != nil {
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
	role, in, err := c.roleToEdit(ctx, listed.ID, []Role{*listed})
	if err != nil {
		return nil, false, err
	}
	if role.hasExactly(resources) {
		return role, false, nil
	}
	in.Resources = resources
	role, err = c.UpdateRole(ctx, listed.ID, in)
	return role, err == nil, err
}

// lockRoles waits until no other call is editing a role of the client's team.
func (c *Client) lockRoles(ctx context.Context) (unlock func(), err error) {
	if c.roleLocks == nil {
		return nil, errZeroClient
	}
	if unlock, err = c.roleLocks.Lock(ctx, strings.ToLower(c.team)); err != nil {
		return nil, fmt.Errorf("bimplus: waiting for another change to a role: %w", err)
	}
	return unlock, nil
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
		err = refuseBuiltIn(*role)
	}
	return role, err
}

// createOnce creates the role. If the response is lost, or another process was
// first, it looks for the role and does not send the request again.
func (c *Client) createOnce(ctx context.Context, spec RoleSpec, resources []Resource) (role *Role, changed bool, err error) {
	in := RoleInput{Name: strings.TrimSpace(spec.Name), TemplateID: spec.TemplateID, Resources: resources}
	for _, in.ID = range []uuid.UUID{c.deriveRoleID(in), uuid.New()} {
		role, err = c.CreateRole(ctx, in)
		refusal, refused := errors.AsType[*APIError](err)
		lost := errors.Is(err, ErrOutcomeUnknown)
		mayExist := lost || errors.Is(err, ErrConflict) || (refused && refusal.StatusCode == http.StatusBadRequest)
		if !mayExist {
			break
		}
		found, readErr := c.roleNamed(ctx, spec)
		if readErr == nil && found == nil { // the list may lag, or the role may have been renamed
			found, readErr = c.GetRole(ctx, in.ID)
		}
		if readErr != nil {
			break
		}
		renamed := text.FoldName(found.Name) != text.FoldName(in.Name)
		if !renamed && found.hasExactly(resources) {
			return found, lost, nil
		}
		if !renamed || lost {
			break
		}
	}
	return role, err == nil, err
}

// deriveRoleID returns the id that every process chooses for this role in this
// hour. An id that never changed would give a deleted role back to its old holders.
func (c *Client) deriveRoleID(in RoleInput) uuid.UUID {
	var rights []string
	for _, res := range in.Resources {
		for _, right := range res.RightsAccess {
			rights = append(rights, fmt.Sprint(res.ID, right.ID, right.Access))
		}
	}
	slices.Sort(rights)
	hour := time.Now().Unix() / 3600
	return uuid.NewSHA1(in.TemplateID, fmt.Appendf(nil, "%q %q %q %d", strings.ToLower(c.team), text.FoldName(in.Name), rights, hour))
}

// hasExactly reports whether the role has these rights at these levels, and no others.
func (r *Role) hasExactly(resources []Resource) bool {
	subset := func(some, all []Grant) bool {
		return !slices.ContainsFunc(some, func(g Grant) bool { return !covered(g, all) })
	}
	held, wanted := r.Grants(), Role{Resources: resources}.Grants()
	return subset(held, wanted) && subset(wanted, held)
}

func refuseBuiltIn(r Role) error {
	if !r.IsBuiltIn() {
		return nil
	}
	name := cmp.Or(builtin.Name(r.ID, r.Name), quote(r.Name))
	return invalid("%s is a built-in role, which other people rely on: make a role of your own", name)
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
