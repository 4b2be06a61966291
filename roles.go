package bimplus

import (
	"context"
	"iter"
	"net/http"
	"net/url"
	"slices"
	"strconv"
	"strings"

	"github.com/google/uuid"

	"github.com/bimplus-go/bimplus/internal/builtin"
)

// Role is a named set of rights.
type Role struct {
	ID        uuid.UUID  `json:"id"`
	ParentID  uuid.UUID  `json:"parent,omitzero"`
	Name      string     `json:"name"`
	Type      string     `json:"type,omitempty"`
	Rank      int        `json:"rank,omitempty"`
	Custom    bool       `json:"customRole"` // may be true for a built-in role too: use [Role.IsBuiltIn]
	Resources []Resource `json:"resources,omitzero"`
	Children  []Role     `json:"children,omitzero"`
}

// RoleInput is a role to create, or the whole new state of one to update.
type RoleInput struct {
	// The ids are optional. But one revision of the API demands a template for a
	// new role, so set TemplateID, to [DefaultTemplateID] if you have no other.
	ID, ParentID, TemplateID uuid.UUID

	Name      string
	Custom    *bool // nil sends true
	Resources []Resource
}

// ListRolesOptions filters a list of roles.
type ListRolesOptions struct {
	IncludeEmpty bool // also list roles that have no rights

	// Custom asks for only the custom roles, or only the others; nil asks for both.
	// A server may count built-in roles as custom, so also test [Role.IsBuiltIn].
	Custom *bool

	TemplateID uuid.UUID // only this template's roles
}

// ListRoles returns the team's roles. A server may nest them under their
// parents, so range over [AllRoles] to see each one. opts may be nil.
//
// By default the server leaves out roles that have no rights, although people may
// hold them. Set [ListRolesOptions.IncludeEmpty] to get every role.
//
// Route: GET /{team}/roles
func (c *Client) ListRoles(ctx context.Context, opts *ListRolesOptions) ([]Role, error) {
	return getList(ctx, c, request{path: "roles", query: opts.query()}, (*Role).check)
}

// ListProjectRoles returns the roles of a project's template, which may be nested
// as in [Client.ListRoles]. opts may be nil, and must not have a TemplateID. A
// server that has no templates may lack this route: use ListRoles there.
//
// Route: GET /{team}/projects/{id}/roles
func (c *Client) ListProjectRoles(ctx context.Context, projectID uuid.UUID, opts *ListRolesOptions) ([]Role, error) {
	if err := checkID("project", projectID); err != nil {
		return nil, err
	}
	if opts != nil && opts.TemplateID != uuid.Nil {
		return nil, invalid("ListRolesOptions.TemplateID must be zero: the project decides the template")
	}
	return getList(ctx, c, request{path: "projects/{id}/roles", id: projectID, query: opts.query()}, (*Role).check)
}

// GetRole returns one role with its rights. An unknown id gives [ErrNotFound].
//
// Route: GET /{team}/roles/{id}
func (c *Client) GetRole(ctx context.Context, id uuid.UUID) (*Role, error) {
	if err := checkID("role", id); err != nil {
		return nil, err
	}
	return sendOne(ctx, c, request{method: http.MethodGet, path: "roles/{id}", id: id}, (*Role).check)
}

// CreateRole makes a role. If you choose in.ID yourself, [Client.GetRole] can tell
// you after an [ErrOutcomeUnknown] whether the role was made. To make a role only
// if it is missing, use [Client.EnsureRole].
//
// Route: POST /{team}/roles
func (c *Client) CreateRole(ctx context.Context, in RoleInput) (*Role, error) {
	return c.writeRole(ctx, request{method: http.MethodPost, path: "roles"}, in)
}

// UpdateRole replaces the whole role, so an input without Resources removes every
// right. Start from [Role.Input] to keep what you do not mean to change. To change
// only the name, use [Client.RenameRole]. To change only the rights, use
// [Client.GrantRights] or [Client.RevokeRights].
//
// Route: PUT /{team}/roles/{id}
func (c *Client) UpdateRole(ctx context.Context, id uuid.UUID, in RoleInput) (*Role, error) {
	if err := checkID("role", id); err != nil {
		return nil, err
	}
	if in.ID != uuid.Nil && in.ID != id {
		return nil, invalid("RoleInput.ID is %s, but the role to update is %s", in.ID, id)
	}
	return c.writeRole(ctx, request{method: http.MethodPut, path: "roles/{id}", id: id}, in)
}

// DeleteRole deletes a role.
//
// Route: DELETE /{team}/roles/{id}
func (c *Client) DeleteRole(ctx context.Context, id uuid.UUID) error {
	return c.deleteByID(ctx, "role", "roles/{id}", id)
}

// Input returns a copy of the role to change and give to [Client.UpdateRole].
// To replace its rights, build new Resources with [Catalog.Resources]. To give
// the copy to [Client.CreateRole] instead, clear its ID.
func (r Role) Input() RoleInput {
	resources := slices.Clone(r.Resources)
	for i, res := range resources {
		resources[i].Rights, resources[i].RightsAccess = slices.Clone(res.Rights), slices.Clone(res.RightsAccess)
	}
	return RoleInput{ID: r.ID, ParentID: r.ParentID, Name: r.Name, Custom: new(r.Custom), Resources: resources}
}

// IsBuiltIn reports whether the role is one of the vendor's own, such as Project_Admin
// or Folder_Viewer. It goes by the known ids and names, and also counts any role
// whose Type is neither empty nor "Project".
func (r Role) IsBuiltIn() bool {
	return builtin.Name(r.ID, r.Name) != "" || (r.Type != "" && !strings.EqualFold(r.Type, "Project"))
}

// AllRoles yields every role of a list, each parent before its children.
func AllRoles(roles []Role) iter.Seq[Role] {
	return func(yield func(Role) bool) { walkRoles(roles, yield) }
}

func walkRoles(roles []Role, yield func(Role) bool) bool {
	for _, r := range roles {
		if !yield(r) || !walkRoles(r.Children, yield) {
			return false
		}
	}
	return true
}

func (r *Role) check() error {
	if err := requireID("role", r.ID); err != nil {
		return err
	}
	return checkEach(r.Children, (*Role).check)
}

func (o *ListRolesOptions) query() url.Values {
	if o == nil {
		return nil
	}
	q := url.Values{}
	if o.IncludeEmpty {
		q.Set("rights", "false")
	}
	if o.Custom != nil {
		q.Set("customrole", strconv.FormatBool(*o.Custom))
	}
	if o.TemplateID != uuid.Nil {
		q.Set("rightsandrolestemplate", o.TemplateID.String())
	}
	return q
}

type roleBody struct {
	ID        uuid.UUID  `json:"id,omitzero"`
	Parent    uuid.UUID  `json:"parent,omitzero"`
	Name      string     `json:"name"`
	Custom    bool       `json:"customRole"`
	Resources []Resource `json:"resources"`
	Template  idRef      `json:"projectRightsRolesTemplate,omitzero"`
}

func (c *Client) writeRole(ctx context.Context, req request, in RoleInput) (*Role, error) {
	if err := checkName("RoleInput.Name", in.Name); err != nil {
		return nil, err
	}
	body := roleBody{
		ID:        in.ID,
		Parent:    in.ParentID,
		Name:      in.Name,
		Custom:    in.Custom == nil || *in.Custom,
		Resources: append([]Resource{}, in.Resources...),
		Template:  idRef{in.TemplateID},
	}
	for i, res := range body.Resources {
		if strings.TrimSpace(res.Name) == "" {
			return nil, invalid("RoleInput.Resources[%d].Name is empty", i)
		}
		// Without RightsAccess, the server would take each name in Rights to mean Edit.
		if res.ID != uuid.Nil && res.RightsAccess == nil && len(res.Rights) > 0 {
			return nil, invalid("RoleInput.Resources[%d] has an ID and Rights, but no RightsAccess: build it with Catalog.Resources", i)
		}
		if res.Rights == nil {
			body.Resources[i].Rights = []string{}
		}
	}
	req.body = body
	return sendOne(ctx, c, req, (*Role).check)
}
