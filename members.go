package bimplus

import (
	"bytes"
	"cmp"
	"context"
	"net/http"
	"slices"

	"github.com/google/uuid"
)

const membersPath = "projects/{id}/members"

// ProjectMember is a person and their roles in one project.
type ProjectMember struct {
	User  User      `json:"member"`
	Role  RoleRef   `json:"role,omitzero"`  // the primary role, which need not be among Roles
	Roles []RoleRef `json:"roles,omitzero"` // just Role from a server that keeps one role

	// Group is the member's main group, and Groups lists all of them. A server may
	// fill in either field, or both.
	Group  *Group  `json:"group,omitzero"`
	Groups []Group `json:"groups,omitzero"` // as listed; nil from a server that has no such list

	// ListedGroups lets [ProjectMember.Assignment] tell that you have changed Group, so
	// leave it alone. It has the ids of Groups as the server listed them, with Group's
	// first, and is set only if Groups contains Group.
	ListedGroups []uuid.UUID `json:"listedGroups,omitzero"`
}

// Group is a project member's group, and their role in that group.
type Group struct {
	ID     uuid.UUID `json:"id"`
	RoleID uuid.UUID `json:"role,omitzero"`
}

// Assignment is all the roles and groups that a person should have in a project.
//
// Servers differ in the groups that they keep. A legacy server keeps none, a current
// one keeps only Group, and a one-role server keeps OtherGroups too. The member that
// a write returns shows what was kept.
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
	if err := checkID("project", projectID); err != nil {
		return nil, err
	}
	return getList(ctx, c, request{path: membersPath, id: projectID}, (*ProjectMember).normalize)
}

// AssignProjectMember puts a team member on a project. The caller must be a
// team owner, a team admin or the project's admin.
//
// A server may keep fewer roles than it was sent, and still report success. Check
// the result with [ProjectMember.Covers].
//
// Route: POST /{team}/projects/{id}/members
func (c *Client) AssignProjectMember(ctx context.Context, projectID uuid.UUID, a Assignment) (*ProjectMember, error) {
	return c.writeMember(ctx, http.MethodPost, projectID, a)
}

// UpdateProjectMember replaces a member's roles and groups. Start from
// [ProjectMember.Assignment] to keep the groups. The caller must be a team owner,
// a team admin or the project's admin.
//
// A server may keep fewer roles than it was sent, and still report success. Check
// the result with [ProjectMember.Covers].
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
	if err := checkID("project", projectID); err != nil {
		return err
	}
	if m.User.ID == uuid.Nil {
		return invalid("ProjectMember.User.ID is zero")
	}
	body := newMemberBody(Assignment{UserID: m.User.ID, RoleIDs: m.RoleIDs()})
	return c.send(ctx, request{method: http.MethodDelete, path: membersPath, id: projectID, body: body}, decodeNothing)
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
// It keeps every role and group, and leaves PrimaryRoleID zero, so that replacing
// RoleIDs replaces every role. Changing m.Role does not remove the roles in m.Roles.
//
// If you have cleared or replaced m.Group, the person leaves that group and keeps
// their others. That holds only while m.Groups has exactly the ids in
// m.ListedGroups. Otherwise every group in m.Groups is kept.
func (m ProjectMember) Assignment() Assignment {
	a := Assignment{UserID: m.User.ID, RoleIDs: m.RoleIDs()}
	if m.Group != nil && *m.Group != (Group{}) {
		a.Group = new(*m.Group)
	}
	if m.Groups != nil {
		a.OtherGroups = make([]Group, 0, len(m.Groups))
	}
	asListed := len(m.ListedGroups) > 0 && sameIDs(groupIDs(m.Groups, m.ListedGroups[0]), m.ListedGroups)
	for _, g := range m.Groups {
		switch {
		case a.Group != nil && g.ID == a.Group.ID:
			a.Group.RoleID = cmp.Or(a.Group.RoleID, g.RoleID)
		case asListed && g.ID == m.ListedGroups[0]: // the caller has cleared or replaced m.Group
		case g != Group{}:
			a.OtherGroups = append(a.OtherGroups, g)
		}
	}
	return a
}

// Covers reports whether m has every role and group that a asks for. It may have
// more. A role within a group is compared only if both name one.
func (m ProjectMember) Covers(a Assignment) bool {
	held := m.RoleIDs()
	for _, id := range append([]uuid.UUID{a.PrimaryRoleID}, a.RoleIDs...) {
		if id != uuid.Nil && !slices.Contains(held, id) {
			return false
		}
	}
	groups := m.Assignment().groups()
	return !slices.ContainsFunc(a.groups(), func(wanted Group) bool {
		return !slices.ContainsFunc(groups, func(g Group) bool {
			return g.ID == wanted.ID && (g.RoleID == wanted.RoleID || g.RoleID == uuid.Nil || wanted.RoleID == uuid.Nil)
		})
	})
}

// merge adds the roles and groups of a second entry for the same person.
func (m *ProjectMember) merge(other ProjectMember) {
	for _, role := range append([]RoleRef{other.Role}, other.Roles...) {
		if role.ID != uuid.Nil && !slices.Contains(m.RoleIDs(), role.ID) {
			m.Roles = append(m.Roles, role)
		}
	}
	groups := Assignment{OtherGroups: append(m.Assignment().groups(), other.Assignment().groups()...)}.groups()
	if len(groups) > 1 || m.Groups != nil || other.Groups != nil {
		m.Groups = groups
	}
	if m.Group = cmp.Or(m.Group, other.Group); m.Group != nil {
		m.ListedGroups = groupIDs(m.Groups, m.Group.ID)
	}
}

// groups returns Group and then OtherGroups, each once.
func (a Assignment) groups() []Group {
	groups := []Group{}
	if a.Group != nil {
		groups = append(groups, *a.Group)
	}
	for _, g := range a.OtherGroups {
		if !slices.ContainsFunc(groups, func(listed Group) bool { return listed.ID == g.ID }) {
			groups = append(groups, g)
		}
	}
	return groups
}

// groupIDs returns the ids of the groups, with first moved to the front. It
// returns nil if no group has that id.
func groupIDs(groups []Group, first uuid.UUID) []uuid.UUID {
	if !slices.ContainsFunc(groups, func(g Group) bool { return g.ID == first }) {
		return nil
	}
	ids := append(make([]uuid.UUID, 0, len(groups)), first)
	for _, g := range groups {
		if g.ID != first {
			ids = append(ids, g.ID)
		}
	}
	return ids
}

func sameIDs(a, b []uuid.UUID) bool {
	sorted := func(ids []uuid.UUID) []uuid.UUID {
		return slices.SortedFunc(slices.Values(ids), func(a, b uuid.UUID) int { return bytes.Compare(a[:], b[:]) })
	}
	return slices.Equal(sorted(a), sorted(b))
}

// normalize gives a member the same form, whichever payload format the server uses. It is
// not an UnmarshalJSON method, because encoding/json would then parse each member twice.
func (m *ProjectMember) normalize() error {
	m.Roles = slices.DeleteFunc(m.Roles, func(r RoleRef) bool { return r == RoleRef{} })
	if len(m.Roles) == 0 && m.Role != (RoleRef{}) {
		m.Roles = []RoleRef{m.Role}
	}
	if m.Group != nil && *m.Group == (Group{}) {
		m.Group = nil
	}
	m.Groups = slices.DeleteFunc(m.Groups, func(g Group) bool { return g == Group{} })
	m.ListedGroups = nil
	if m.Group != nil {
		m.ListedGroups = groupIDs(m.Groups, m.Group.ID)
	}
	return cmp.Or(
		requireID("member", m.User.ID),
		checkEach(m.Roles, func(r *RoleRef) error { return requireID("member's role", r.ID) }),
	)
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
	if a.OtherGroups != nil {
		body.Groups = a.groups()
	}
	return body
}

func (c *Client) writeMember(ctx context.Context, method string, projectID uuid.UUID, a Assignment) (*ProjectMember, error) {
	switch err := checkID("project", projectID); {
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
	return sendOne(ctx, c, request{method: method, path: membersPath, id: projectID, body: newMemberBody(a)}, (*ProjectMember).normalize)
}
