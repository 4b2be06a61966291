package bimplus

import (
	"cmp"
	"context"
	"reflect"
	"slices"
	"strings"

	"github.com/google/uuid"
)

// GrantRights adds rights to a role, or raises their levels, and keeps everything
// else. If the role has them already, it writes nothing. It refuses what
// [Client.EnsureRole] refuses, and a right that the role holds at an unknown level.
func (c *Client) GrantRights(ctx context.Context, roleID uuid.UUID, grants ...Grant) (*Role, error) {
	return c.editRights(ctx, roleID, grants, Catalog.grant)
}

// RevokeRights lowers each right to just below the level given, so revoking Edit
// leaves View. It removes the right if there is no lower level, or if the Grant has
// no Access. It keeps everything else, and writes nothing if nothing changes.
//
// It refuses what [Client.EnsureRole] refuses, so a misspelt right cannot leave
// access in place. A right held at an unknown level can be removed, but not lowered.
//
// If the catalog lacks a right, the client knows it only from the roles that have it.
// The vendor's example catalog has no layers, for instance. Once you have removed
// such a right from the last role, revoking or granting it again gives
// [ErrInvalidInput]. To learn whether an earlier call worked, use [Client.GetRole].
func (c *Client) RevokeRights(ctx context.Context, roleID uuid.UUID, grants ...Grant) (*Role, error) {
	return c.editRights(ctx, roleID, grants, Catalog.revoke)
}

func (c *Client) editRights(ctx context.Context, roleID uuid.UUID, grants []Grant, edit func(Catalog, *RoleInput, Grant) error) (*Role, error) {
	if err := cmp.Or(checkID("role", roleID), refuseBuiltIn(Role{ID: roleID}), checkGrants("grants", grants)); err != nil {
		return nil, err
	}
	unlock, err := c.lockRoles(ctx)
	if err != nil {
		return nil, err
	}
	defer unlock()

	catalog, err := c.catalogWithIDs(ctx)
	if err != nil {
		return nil, err
	}
	roles, err := c.listRolesFlat(ctx, uuid.Nil)
	if err != nil {
		return nil, err
	}
	catalog = catalog.withRightsOf(roles)
	role, in, err := c.roleToEdit(ctx, roleID, roles)
	if err != nil {
		return nil, err
	}
	for _, g := range grants {
		if err := edit(catalog, &in, g); err != nil {
			return nil, err
		}
	}
	if reflect.DeepEqual(in.Resources, role.Resources) {
		return role, nil
	}
	return c.UpdateRole(ctx, roleID, in)
}

// RenameRole gives a role another name, and keeps its rights and its parent. If it
// has that name already, it writes nothing. It returns [ErrInvalidInput] for a
// built-in role, and for the name of one. It does not check whether another role has the name.
func (c *Client) RenameRole(ctx context.Context, id uuid.UUID, name string) (*Role, error) {
	if err := cmp.Or(checkID("role", id), checkName("name", name), refuseBuiltIn(Role{ID: id, Name: name})); err != nil {
		return nil, err
	}
	unlock, err := c.lockRoles(ctx)
	if err != nil {
		return nil, err
	}
	defer unlock()

	roles, err := c.listRolesFlat(ctx, uuid.Nil)
	if err != nil {
		return nil, err
	}
	role, in, err := c.roleToEdit(ctx, id, roles)
	if err != nil {
		return nil, err
	}
	if in.Name = strings.TrimSpace(name); in.Name == role.Name {
		return role, nil
	}
	return c.UpdateRole(ctx, id, in)
}

// roleToEdit reads a role, and refuses a built-in one. It also returns the input
// that would leave the role unchanged. Make it the last read before the write, to
// leave others the least time to change the role.
func (c *Client) roleToEdit(ctx context.Context, id uuid.UUID, listed []Role) (*Role, RoleInput, error) {
	role, err := c.GetRole(ctx, id)
	if err != nil {
		return nil, RoleInput{}, err
	}
	in, err := role.Input(), refuseBuiltIn(*role)
	for _, r := range listed {
		if r.ID == id { // a list may show a parent or a type that the role itself does not
			in.ParentID, err = cmp.Or(in.ParentID, r.ParentID), cmp.Or(err, refuseBuiltIn(r))
		}
	}
	return role, in, err
}

// Rights are edited in place. Rebuilding a role from the catalog would lose those
// that the catalog lacks, and those whose level is unknown.

// grant makes the role hold g, at its level or above.
func (c Catalog) grant(role *RoleInput, g Grant) error {
	resourceID, right, err := c.resolve(g)
	if err != nil {
		return err
	}
	g.Access = right.Access
	held := role.grantsOf(g)
	if covered(g, held) {
		return nil
	}
	if len(held) > 0 {
		return role.setLevel(g, held, func(Access) Access { return g.Access })
	}
	i := slices.IndexFunc(role.Resources, func(r Resource) bool { return sameResource(r.Name, g.Resource) })
	if i < 0 {
		i, role.Resources = len(role.Resources), append(role.Resources, Resource{Name: resourceName(g.Resource)})
	}
	res := &role.Resources[i]
	if res.RightsAccess == nil && len(res.Rights) > 0 {
		// Adding RightsAccess would override the rights that are already in Rights.
		res.Rights = append(res.Rights, c.legacyName(g))
		return nil
	}
	res.ID = resourceID
	res.Rights, res.RightsAccess = append(res.Rights, res.rightsEntry(right)), append(res.RightsAccess, right)
	return nil
}

// legacyName returns g's entry in Rights for a resource that has no RightsAccess.
func (c Catalog) legacyName(g Grant) string {
	if t, _, _ := c.find(g); len(t.Access) == 1 {
		return strings.TrimSpace(g.Right)
	}
	return strings.TrimSpace(g.Right) + string(g.Access)
}

// revoke makes the role hold g below its level, or not at all.
func (c Catalog) revoke(role *RoleInput, g Grant) error {
	t, _, err := c.find(g)
	if err != nil {
		return err
	}
	if g.Access == "" {
		return role.setLevel(g, nil, func(Access) Access { return "" })
	}
	if g.Access, err = t.level(g.Access); err != nil {
		return err
	}
	var below Access
	for _, level := range t.Access {
		if below.rank() < level.rank() && level.rank() < g.Access.rank() {
			below = level
		}
	}
	return role.setLevel(g, append(role.grantsOf(g), g), func(held Access) Access {
		if below != "" && held.rank() < g.Access.rank() {
			return held
		}
		return below
	})
}

// grantsOf returns the role's grants of g's right, at any level.
func (role *RoleInput) grantsOf(g Grant) []Grant {
	return slices.DeleteFunc(Role{Resources: role.Resources}.Grants(), func(held Grant) bool {
		return !sameResource(held.Resource, g.Resource) || !sameRight(held.Right, g.Right)
	})
}

// setLevel changes the level of g's right to the one that next returns, or removes
// the right if that is empty. It fails if a grant in mustRank has an unknown level.
func (role *RoleInput) setLevel(g Grant, mustRank []Grant, next func(held Access) Access) error {
	for _, other := range mustRank {
		if other.Access.rank() == 0 {
			return invalid("cannot tell how level %s of right %s on resource %s ranks in role %s: "+
				"to remove the right, revoke it with no Access", quote(string(other.Access)), quote(other.Right), quote(other.Resource), quote(role.Name))
		}
	}
	for i, res := range slices.Backward(role.Resources) {
		if !sameResource(res.Name, g.Resource) {
			continue
		}
		before := len(res.Rights) + len(res.RightsAccess)
		if res.RightsAccess == nil {
			res.setLevelByName(g.Right, next)
		} else {
			res.setLevelByID(g.Right, next)
		}
		if role.Resources[i] = res; before > 0 && len(res.Rights)+len(res.RightsAccess) == 0 {
			role.Resources = slices.Delete(role.Resources, i, i+1)
		}
	}
	return nil
}

func (r *Resource) setLevelByName(right string, next func(Access) Access) {
	for i, entry := range slices.Backward(r.Rights) {
		name, held := splitLevel(strings.TrimSpace(entry))
		switch level := next(held); {
		case !sameRight(name, right):
		case level == "":
			r.Rights = slices.Delete(r.Rights, i, i+1)
		case level != held:
			r.Rights[i] = name + string(level)
		}
	}
}

func (r *Resource) setLevelByID(right string, next func(Access) Access) {
	isRight := func(entry string) bool {
		name, _ := splitLevel(strings.TrimSpace(entry))
		return sameRight(entry, right) || sameRight(name, right)
	}
	changed := false
	for i, held := range slices.Backward(r.RightsAccess) {
		switch level := next(held.Access); {
		case !sameRight(held.Name, right):
		case level == "":
			r.RightsAccess, changed = slices.Delete(r.RightsAccess, i, i+1), true
		case level != held.Access:
			r.RightsAccess[i].Access, changed = level, true
		}
	}
	if !changed {
		return
	}
	// Update Rights too, so that it does not keep the old level. If it has the right
	// under another name, such as "Room" for "RoomModel", rebuild the whole list.
	rebuild := !slices.ContainsFunc(r.Rights, isRight)
	r.Rights = slices.DeleteFunc(r.Rights, func(entry string) bool { return rebuild || isRight(entry) })
	for _, held := range r.RightsAccess {
		if rebuild || sameRight(held.Name, right) {
			r.Rights = append(r.Rights, r.rightsEntry(held))
		}
	}
}

func covered(wanted Grant, held []Grant) bool {
	return slices.ContainsFunc(held, func(g Grant) bool {
		// Covers knows three levels, but a catalog may offer more.
		same := sameResource(g.Resource, wanted.Resource) && sameRight(g.Right, wanted.Right)
		return wanted.Access != "" && (g.Covers(wanted) || (same && g.Access == wanted.Access))
	})
}
