package bimplus

import (
	"cmp"
	"context"
	"net/http"
	"slices"

	"github.com/google/uuid"
)

// ProjectMember is a person and their roles in one project.
type ProjectMember struct {
	User  User      `json:"member"`
	Role  RoleRef   `json:"role,omitzero"`  // the primary role, which need not be among Roles
	Roles []RoleRef `json:"roles,omitzero"` // just Role from a server that keeps one role

	// A server may fill either of these, or both, and Groups then has Group too.
	// [ProjectMember.Assignment] keeps every group in either field, so changing
	// Group here does not take the person out of it. Change the [Assignment] instead.
	Group  *Group  `json:"group,omitzero"`
	Groups []Group `json:"groups,omitzero"` // as listed; nil from a server that has no such list
}

// Group is a project member's group, and their role in that group.
type Group struct {
	ID     uuid.UUID `json:"id"`
	RoleID uuid.UUID `json:"role,omitzero"`
}

// Assignment is all the roles and groups that a person should have in a project.
type Assignment struct {
	UserID        uuid.UUID
	RoleIDs       []uuid.UUID // at least one
	PrimaryRoleID uuid.UUID   // RoleIDs[0] when zero; some servers keep no other role
	Group         *Group      // nil for none

	// OtherGroups are the person's further groups. Unless it is nil, the request
	// also has the list "groups": Group, then these. To take the person out of
	// all groups, clear both fields.
	OtherGroups []Group `json:",omitzero"`
}

// ListProjectMembers returns the people who have roles in a project. Team
// owners and admins have access to every project, and only some servers list them.
//
// Route: GET /{team}/projects/{id}/members
func (c *Client) ListProjectMembers(ctx context.Context, projectID uuid.UUID) ([]ProjectMember, error) {
	path, err := membersPath(projectID)
	if err != nil {
		return nil, err
	}
	return getList(ctx, c, request{path: path}, (*ProjectMember).normalize)
}

// AssignProjectMember puts a team member on a project. The caller must be a
// team owner, a team admin or the project's admin.
//
// Route: POST /{team}/projects/{id}/members
func (c *Client) AssignProjectMember(ctx context.Context, projectID uuid.UUID, a Assignment) (*ProjectMember, error) {
	return c.writeMember(ctx, http.MethodPost, projectID, a)
}

// UpdateProjectMember replaces a member's roles and groups. Start from
// [ProjectMember.Assignment] to keep the groups. The caller must be a team owner,
// a team admin or the project's admin.
//
// Route: PUT /{team}/projects/{id}/members
func (c *Client) UpdateProjectMember(ctx context.Context, projectID uuid.UUID, a Assignment) (*ProjectMember, error) {
	return c.writeMember(ctx, http.MethodPut, projectID, a)
}

// RemoveProjectMember takes a person off a project. Give the member as
// [Client.ListProjectMembers] returned it, because the service may need the
// person's role too. A team owner or admin cannot be removed.
//
// Route: DELETE /{team}/projects/{id}/members
func (c *Client) RemoveProjectMember(ctx context.Context, projectID uuid.UUID, m ProjectMember) error {
	path, err := membersPath(projectID)
	if err != nil {
		return err
	}
	if m.User.ID == uuid.Nil {
		return invalid("ProjectMember.User.ID is zero")
	}
	body := newMemberBody(Assignment{UserID: m.User.ID, RoleIDs: m.RoleIDs()})
	return c.send(ctx, request{method: http.MethodDelete, path: path, body: body}, decodeNothing)
}

// RoleIDs returns every role that the member holds: Role, then the rest of
// Roles, each once.
func (m ProjectMember) RoleIDs() []uuid.UUID {
	ids := make([]uuid.UUID, 0, 1+len(m.Roles))
	for _, role := range append([]RoleRef{m.Role}, m.Roles...) {
		if role.ID != uuid.Nil && !slices.Contains(ids, role.ID) {
			ids = append(ids, role.ID)
		}
	}
	return ids
}

// Assignment returns a copy to change and give to [Client.UpdateProjectMember].
// It keeps every group and leaves PrimaryRoleID zero, so that replacing RoleIDs
// replaces every role. To move the person to another group, set the copy's Group.
// Setting m.Group beforehand would keep the old group wherever m.Groups has it.
func (m ProjectMember) Assignment() Assignment {
	a := Assignment{UserID: m.User.ID, RoleIDs: m.RoleIDs()}
	if m.Group != nil && *m.Group != (Group{}) {
		a.Group = new(*m.Group)
	}
	if m.Groups != nil {
		a.OtherGroups = make([]Group, 0, len(m.Groups))
	}
	for _, g := range m.Groups {
		if a.Group != nil && g.ID == a.Group.ID {
			a.Group.RoleID = cmp.Or(a.Group.RoleID, g.RoleID)
		} else if g != (Group{}) {
			a.OtherGroups = append(a.OtherGroups, g)
		}
	}
	return a
}

// normalize gives a member of any generation the same form. It is not an UnmarshalJSON
// method, because encoding/json would then parse each member twice.
func (m *ProjectMember) normalize() error {
	m.Roles = slices.DeleteFunc(m.Roles, func(r RoleRef) bool { return r == RoleRef{} })
	if len(m.Roles) == 0 && m.Role != (RoleRef{}) {
		m.Roles = []RoleRef{m.Role}
	}
	if m.Group != nil && *m.Group == (Group{}) {
		m.Group = nil
	}
	m.Groups = slices.DeleteFunc(m.Groups, func(g Group) bool { return g == Group{} })
	return cmp.Or(
		requireID("member", m.User.ID),
		checkEach(m.Roles, func(r *RoleRef) error { return requireID("member's role", r.ID) }),
	)
}

func membersPath(projectID uuid.UUID) (string, error) {
	return idPath("project", "projects/", projectID, "/members")
}

type memberBody struct {
	Member idRef   `json:"member"`
	Role   idRef   `json:"role,omitzero"`
	Roles  []idRef `json:"roles,omitzero"`
	Group  *Group  `json:"group,omitzero"`
	Groups []Group `json:"groups,omitzero"`
}

func newMemberBody(a Assignment) memberBody {
	body := memberBody{Member: idRef{a.UserID}, Role: idRef{a.PrimaryRoleID}, Group: a.Group}
	for _, id := range a.RoleIDs {
		body.Role = cmp.Or(body.Role, idRef{id})
		if !slices.Contains(body.Roles, idRef{id}) {
			body.Roles = append(body.Roles, idRef{id})
		}
	}
	if a.OtherGroups == nil {
		return body
	}
	body.Groups = []Group{}
	if a.Group != nil {
		body.Groups = append(body.Groups, *a.Group)
	}
	for _, g := range a.OtherGroups {
		if !slices.ContainsFunc(body.Groups, func(listed Group) bool { return listed.ID == g.ID }) {
			body.Groups = append(body.Groups, g)
		}
	}
	return body
}

func (c *Client) writeMember(ctx context.Context, method string, projectID uuid.UUID, a Assignment) (*ProjectMember, error) {
	path, err := membersPath(projectID)
	switch {
	case err != nil:
		return nil, err
	case a.UserID == uuid.Nil:
		return nil, invalid("Assignment.UserID is zero")
	case len(a.RoleIDs) == 0:
		return nil, invalid("Assignment.RoleIDs is empty: a member needs at least one role")
	case slices.Contains(a.RoleIDs, uuid.Nil):
		return nil, invalid("Assignment.RoleIDs[%d] is zero", slices.Index(a.RoleIDs, uuid.Nil))
	case a.Group != nil && a.Group.ID == uuid.Nil:
		return nil, invalid("Assignment.Group.ID is zero: leave Group nil for no group")
	}
	if i := slices.IndexFunc(a.OtherGroups, func(g Group) bool { return g.ID == uuid.Nil }); i >= 0 {
		return nil, invalid("Assignment.OtherGroups[%d].ID is zero", i)
	}
	return sendOne(ctx, c, request{method: method, path: path, body: newMemberBody(a)}, (*ProjectMember).normalize)
}
