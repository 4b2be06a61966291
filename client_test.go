package bimplus_test

import (
	"fmt"
	"net/http"
	"net/http/cookiejar"
	"strings"
	"testing"

	"github.com/google/uuid"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"golang.org/x/oauth2"

	"github.com/bimplus-go/bimplus"
	"github.com/bimplus-go/bimplus/internal/testkit/faketest"
)

// spy answers with an empty list, and keeps the last request.
func spy(last **http.Request) bimplus.Option {
	return bimplus.WithHTTPClient(inMemory(func(w http.ResponseWriter, r *http.Request) {
		*last = r
		answer(200, "[]")(w, r)
	}))
}

func TestSettingsAsPasted(t *testing.T) {
	for _, tc := range []struct{ team, token, base, wantURL, wantAuth string }{
		{"acme", "abc", "", "https://api.bimplus.net/v2/acme/roles", "BimPlus abc"},
		{" acme\r\n", "\tabc \n", bimplus.StagingURL + "/", "https://api-stage.bimplus.net/v2/acme/roles", "BimPlus abc"},
		{"acme", "BimPlus abc", " https://example.com\n", "https://example.com/v2/acme/roles", "BimPlus abc"},
		{"acme", "bearer  abc", "https://example.com/", "https://example.com/v2/acme/roles", "Bearer abc"},
		{"büro", "eyJh.eyJz.c2ln", "http://example.com:81/bim/v2//", "http://example.com:81/bim/v2/b%C3%BCro/roles", "Bearer eyJh.eyJz.c2ln"},
	} {
		var got *http.Request
		opts := []bimplus.Option{spy(&got), bimplus.WithUserAgent("mine/1")}
		if tc.base != "" {
			opts = append(opts, bimplus.WithBaseURL(tc.base))
		}
		c, err := bimplus.NewClient(tc.team, tc.token, opts...)
		require.NoError(t, err)
		assert.Nil(t, got, "NewClient does no I/O")
		require.NoError(t, errOf(c.ListRoles(t.Context(), nil)))
		assert.Equal(t, tc.wantURL, got.URL.String())
		assert.Equal(t, tc.wantAuth, got.Header.Get("Authorization"))
		assert.Equal(t, "mine/1", got.UserAgent())
	}
}

func TestBadSettings(t *testing.T) {
	check := func(err error, field string) {
		t.Helper()
		require.ErrorIs(t, err, bimplus.ErrInvalidInput)
		assert.ErrorContains(t, err, field)
		assert.NotContains(t, err.Error(), "s3cret")
	}
	for _, slug := range []string{"a/b", `a\b`, "..", ".", "a?b", "a#b", "%2e%2e", "BimPlus s3cret", "a\x00", "a\nb"} {
		check(errOf(bimplus.NewClient(slug, token)), "team slug")
	}
	for _, bad := range []string{"", " \n", "Bearer ", "BimPlus", "s3cret\r\nX-Evil: 1", "s3cret two", "s3creté"} {
		check(errOf(bimplus.NewClient("acme", bad)), "token")
	}
	for _, url := range []string{"", "api.bimplus.net", "ftp://example.com", "https://u:s3cret@example.com", "https://example.com?t=s3cret", "http://api.bimplus.net/v2", "http://Bimplus.net."} {
		check(errOf(bimplus.NewClient("acme", token, bimplus.WithBaseURL(url))), "base URL")
	}
	for field, opt := range map[string]bimplus.Option{
		"HTTP client":     bimplus.WithHTTPClient(nil),
		"token source":    bimplus.WithTokenSource(nil),
		"max retries":     bimplus.WithMaxRetries(-1),
		"retry wait":      bimplus.WithRetryWait(2, 1),
		"attempt timeout": bimplus.WithAttemptTimeout(0),
		"user agent":      bimplus.WithUserAgent("a\r\nb"),
		"response bytes":  bimplus.WithMaxResponseBytes(0),
	} {
		check(errOf(bimplus.NewClient("acme", token, opt)), field)
	}
	check(errOf(bimplus.NewClient("eyJs3cret.b.c", "acme")), "swapped")
	check(errOf(bimplus.NewClient(token, "acme")), "swapped")
	require.NoError(t, errOf(bimplus.NewClient(token, "BimPlus "+token)), "a slug may be a GUID")
	_, known := new(bimplus.Client).RateLimit()
	assert.False(t, known)
	check(errOf(new(bimplus.Client).ListTeams(t.Context())), "NewClient")
}

func TestNewClientFromEnv(t *testing.T) {
	t.Setenv("BIMPLUS_TEAM", "")
	t.Setenv("BIMPLUS_TOKEN", "")
	t.Setenv("BIMPLUS_URL", "nonsense")
	require.ErrorContains(t, errOf(bimplus.NewClientFromEnv()), "BIMPLUS_TEAM")
	t.Setenv("BIMPLUS_TEAM", "acme\n")
	require.ErrorContains(t, errOf(bimplus.NewClientFromEnv()), "BIMPLUS_TOKEN")
	source := bimplus.WithTokenSource(oauth2.StaticTokenSource(&oauth2.Token{AccessToken: "x"}))
	require.NoError(t, errOf(bimplus.NewClientFromEnv(source, bimplus.WithBaseURL(mockURL))), "options replace variables")
	t.Setenv("BIMPLUS_TOKEN", token)
	require.ErrorContains(t, errOf(bimplus.NewClientFromEnv()), "BIMPLUS_URL")
	t.Setenv("BIMPLUS_URL", mockURL)

	var got *http.Request
	c, err := bimplus.NewClientFromEnv(spy(&got))
	require.NoError(t, err)
	require.NoError(t, errOf(c.ListProjects(t.Context())))
	assert.Equal(t, mockURL+"/acme/projects", got.URL.String())
	assert.Equal(t, "BimPlus "+token, got.Header.Get("Authorization"))
}

func TestNoTeamThenForTeam(t *testing.T) {
	srv := faketest.Start(t)
	c, err := bimplus.NewClient("", srv.Token(srv.Owner().ID), bimplus.WithBaseURL(srv.URL))
	require.NoError(t, err)
	require.ErrorIs(t, errOf(c.ListRoles(t.Context(), nil)), bimplus.ErrInvalidInput)
	require.ErrorIs(t, errOf(c.ForTeam(" ")), bimplus.ErrInvalidInput)
	_, known := c.RateLimit()
	assert.False(t, known)

	require.NoError(t, errOf(c.CurrentUser(t.Context())))
	teams, err := c.ListTeams(t.Context())
	require.NoError(t, err)
	other, err := c.ForTeam(teams[0].Slug)
	require.NoError(t, err)
	require.NoError(t, errOf(other.ListRoles(t.Context(), nil)))
	assert.Empty(t, c.Team())
	assert.Equal(t, "best-company", other.Team())
	limit, _ := c.RateLimit()
	assert.Equal(t, bimplus.RateLimit{Limit: 5000, Remaining: 4997}, limit)
}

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

func TestPrintingHidesTheToken(t *testing.T) {
	source := bimplus.WithTokenSource(oauth2.StaticTokenSource(&oauth2.Token{AccessToken: token}))
	for _, c := range []*bimplus.Client{stub(t, nil), stub(t, nil, source)} {
		for _, value := range []any{c, *c, struct{ c bimplus.Client }{*c}} {
			for _, verb := range []string{"%v", "%+v", "%#v", "%s"} {
				assert.NotContains(t, fmt.Sprintf(verb, value), token)
			}
		}
	}
}

func TestCallersHTTPClient(t *testing.T) {
	var cookies []string
	hc := inMemory(func(w http.ResponseWriter, r *http.Request) {
		cookies = append(cookies, r.Header.Get("Cookie"))
		answer(503, "", "Set-Cookie", "node=1")(w, r)
	})
	hc.Jar, _ = cookiejar.New(nil)
	c := newClient(t, mockURL, hc, bimplus.WithMaxRetries(2))
	require.Error(t, errOf(c.ListRoles(t.Context(), nil)))
	assert.Equal(t, []string{"", "node=1", "node=1"}, cookies)
	assert.Nil(t, hc.CheckRedirect)
	assert.IsType(t, faketest.Transport(nil), hc.Transport)
}

func TestListTemplatesTriesTheOtherSpelling(t *testing.T) {
	for status, wantPaths := range map[int]int{404: 2, 403: 1} {
		var paths []string
		c := stub(t, func(w http.ResponseWriter, r *http.Request) {
			if paths = append(paths, r.URL.Path); r.URL.Path == "/v2/best-company/projectsrightsrolestemplates" {
				answer(200, fixture(t, "related/list_templates.response"))(w, r)
				return
			}
			w.WriteHeader(status)
		})
		templates, err := c.ListTemplates(t.Context())
		assert.Len(t, paths, wantPaths)
		assert.Equal(t, status == 404, err == nil && len(templates) == 2)
	}
}
