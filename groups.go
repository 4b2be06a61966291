package bimplus

import (
	"cmp"
	"context"
	"net/http"

	"github.com/google/uuid"
)

// GroupMemberRoleID is the ordinary role within a group, for [Group.RoleID].
var GroupMemberRoleID = uuid.MustParse("da3c04d7-b593-4017-b6c3-4c9eed7699bb")

const groupsPath = "projects/{id}/usergroups"

// UserGroup is a group of people in a project. To put a member in it, give its
// id in an [Assignment].
type UserGroup struct {
	ID          uuid.UUID `json:"id"`
	Name        string    `json:"name"`
	Description string    `json:"description,omitempty"`
	Custom      bool      `json:"customGroup"`
}

// UserGroupInput is a group to create.
type UserGroupInput struct {
	Name        string `json:"name"`
	Description string `json:"description,omitempty"`
}

// ListGroups returns a project's groups.
//
// Route: GET /{team}/projects/{id}/usergroups
func (c *Client) ListGroups(ctx context.Context, projectID uuid.UUID) ([]UserGroup, error) {
	if err := checkID("project", projectID); err != nil {
		return nil, err
	}
	return getList(ctx, c, request{path: groupsPath, id: projectID}, (*UserGroup).check)
}

// CreateGroup makes an empty group in a project.
//
// Route: POST /{team}/projects/{id}/usergroups
func (c *Client) CreateGroup(ctx context.Context, projectID uuid.UUID, in UserGroupInput) (*UserGroup, error) {
	err := cmp.Or(checkID("project", projectID), checkName("UserGroupInput.Name", in.Name), checkText("UserGroupInput.Description", in.Description))
	if err != nil {
		return nil, err
	}
	return sendOne(ctx, c, request{method: http.MethodPost, path: groupsPath, id: projectID, body: in}, (*UserGroup).check)
}

// DeleteGroup deletes a group.
//
// Route: DELETE /{team}/usergroups/{id}
func (c *Client) DeleteGroup(ctx context.Context, id uuid.UUID) error {
	return c.deleteByID(ctx, "group", "usergroups/{id}", id)
}

func (g *UserGroup) check() error { return requireID("group", g.ID) }
