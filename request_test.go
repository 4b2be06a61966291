package bimplus_test

import (
	"net/http"
	"net/http/httptest"
	"strings"
	"testing"

	"github.com/google/uuid"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/bimplus-go/bimplus"
)

func TestBadInputSendsNothing(t *testing.T) {
	c := stub(t, func(_ http.ResponseWriter, r *http.Request) { t.Errorf("sent %s %s", r.Method, r.URL) })
	ctx, role := t.Context(), bimplus.RoleInput{Name: "R"}
	assign := func(a bimplus.Assignment) error { return errOf(c.AssignProjectMember(ctx, projectID, a)) }
	for _, tc := range []struct {
		field string
		err   error
	}{
		{"role id", errOf(c.GetRole(ctx, uuid.Nil))},
		{"role id", errOf(c.UpdateRole(ctx, uuid.Nil, role))},
		{"role id", c.DeleteRole(ctx, uuid.Nil)},
		{"RoleInput.ID", errOf(c.UpdateRole(ctx, roleID, bimplus.RoleInput{ID: userID, Name: "R"}))},
		{"RoleInput.Name", errOf(c.CreateRole(ctx, bimplus.RoleInput{Name: " "}))},
		{"RoleInput.Name", errOf(c.CreateRole(ctx, bimplus.RoleInput{Name: "S\xfcd"}))},
		{"Resources[0].Name", errOf(c.CreateRole(ctx, bimplus.RoleInput{Name: "R", Resources: []bimplus.Resource{{}}}))},
		{"RightsAccess", errOf(c.CreateRole(ctx, bimplus.RoleInput{Name: "R", Resources: []bimplus.Resource{{ID: roleID, Name: "Layer", Rights: []string{"MEP"}}}}))},
		{"project id", errOf(c.ListProjectRoles(ctx, uuid.Nil, nil))},
		{"TemplateID", errOf(c.ListProjectRoles(ctx, projectID, &bimplus.ListRolesOptions{TemplateID: roleID}))},
		{"project id", errOf(c.ListProjectMembers(ctx, uuid.Nil))},
		{"project id", errOf(c.UpdateProjectMember(ctx, uuid.Nil, viewer))},
		{"project id", c.RemoveProjectMember(ctx, uuid.Nil, bimplus.ProjectMember{User: bimplus.User{ID: userID}})},
		{"User.ID", c.RemoveProjectMember(ctx, projectID, bimplus.ProjectMember{})},
		{"UserID", assign(bimplus.Assignment{RoleIDs: viewer.RoleIDs})},
		{"RoleIDs", assign(bimplus.Assignment{UserID: userID, PrimaryRoleID: roleID})},
		{"RoleIDs[1]", assign(bimplus.Assignment{UserID: userID, RoleIDs: []uuid.UUID{roleID, {}}})},
		{"Group.ID", assign(bimplus.Assignment{UserID: userID, RoleIDs: viewer.RoleIDs, Group: &bimplus.Group{}})},
		{"TemplateInput.Name", errOf(c.CreateTemplate(ctx, bimplus.TemplateInput{}))},
		{"TemplateInput.Description", errOf(c.CreateTemplate(ctx, bimplus.TemplateInput{Name: "T", Description: "\xfc"}))},
		{"target template", c.CopyTemplateRoles(ctx, uuid.Nil, roleID)},
		{"source template", c.CopyTemplateRoles(ctx, roleID, uuid.Nil)},
		{"source template", c.CopyTemplateRoles(ctx, roleID, roleID)},
		{"method", c.Do(ctx, "GET /", "roles", nil, nil)},
		{"body", c.Do(ctx, "POST", "roles", make(chan int), nil)},
		{"RawMessage", c.Do(ctx, "PUT", "roles", []byte("{}"), nil)},
		{"RawMessage", c.Do(ctx, "PUT", "roles", strings.NewReader("{}"), nil)},
		{"body", c.Do(ctx, "PUT", "roles", (*bimplus.Role)(nil), nil)},
		{"result", c.Do(ctx, "POST", "roles", nil, bimplus.Role{})},
		{"result", c.Do(ctx, "POST", "roles", nil, (*bimplus.Role)(nil))},
	} {
		require.ErrorIs(t, tc.err, bimplus.ErrInvalidInput, tc.field)
		assert.ErrorContains(t, tc.err, tc.field)
	}
	for _, path := range []string{"", "/", "projects//members", "../other/roles", "a/../../b", "%2e%2e/x", "a%2f..%2f..%2fb", `..\x`, "//example.com/x", "https://example.com", "a#b", "a\nb", "a?b=%zz"} {
		err := c.Do(ctx, "GET", path, nil, nil)
		require.ErrorIs(t, err, bimplus.ErrInvalidInput, path)
		assert.ErrorContains(t, err, "path")
	}
}

func TestDo(t *testing.T) {
	var got *http.Request
	c := newClient(t, mockURL, http.DefaultClient, spy(&got))
	for path, want := range map[string]string{
		"projects":           "/v2/best-company/projects",
		"/projects/a%2Fb":    "/v2/best-company/projects/a%2Fb",
		"files/a b?q=x y&r=": "/v2/best-company/files/a%20b?q=x+y&r=",
	} {
		list := []int{1}
		require.NoError(t, c.Do(t.Context(), "get", path, nil, &list))
		assert.Equal(t, want, got.URL.RequestURI())
		assert.Empty(t, list)
	}

	var role bimplus.Role
	require.NoError(t, stub(t, answer(200, roleJSON)).Do(t.Context(), "PUT", "x", map[string]int{"a": 1}, &role))
	assert.Equal(t, roleID, role.ID)
	require.ErrorIs(t, stub(t, answer(204, "")).Do(t.Context(), "GET", "x", nil, &role), bimplus.ErrInvalidResponse)
	require.NoError(t, stub(t, answer(204, "")).Do(t.Context(), "GET", "x", nil, new([]int)))
}

// TestReplay checks the route of each method.
func TestRoute(t *testing.T) {
	var routes []string
	c := stub(t, func(w http.ResponseWriter, r *http.Request) {
		own := httptest.NewRequestWithContext(r.Context(), r.Method, "https://example.com/token", nil)
		assert.Empty(t, bimplus.Route(own), "a transport's own request")
		routes = append(routes, bimplus.Route(r.Clone(r.Context())))
		ok(w, r)
	})
	require.NoError(t, get(t.Context(), c))
	require.NoError(t, c.Do(t.Context(), "patch", "projects/{secret}?q=1", nil, nil))
	assert.Equal(t, []string{"GET /{team}/roles/{id}", "PATCH /{team}/*"}, routes)
	assert.Empty(t, bimplus.Route(httptest.NewRequestWithContext(t.Context(), "GET", mockURL+"/best-company/roles", nil)))
	assert.Empty(t, bimplus.Route(nil))
}

func TestDoKeepsBracesInItsPath(t *testing.T) {
	c := stub(t, func(_ http.ResponseWriter, r *http.Request) { assert.Equal(t, "/v2/best-company/a/{id}", r.URL.Path) })
	assert.NoError(t, c.Do(t.Context(), "GET", "a/{id}", nil, nil))
}
