package bimplustest_test

import (
	"context"
	"encoding/json"
	"fmt"
	"io"
	"net/http"
	"strings"
	"testing"
	"time"

	"github.com/google/uuid"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"go.uber.org/goleak"

	"github.com/bimplus-go/bimplus"
	"github.com/bimplus-go/bimplus/bimplustest"
	"github.com/bimplus-go/bimplus/internal/testkit/faketest"
)

func TestMain(m *testing.M) { goleak.VerifyTestMain(m) }

type world struct {
	*bimplustest.Server
	t                 *testing.T
	project           bimplus.Project
	user              bimplus.User
	auth, contentType string
}

func newWorld(t *testing.T, opts ...bimplustest.Option) world {
	t.Helper()
	srv := faketest.Start(t, opts...)
	w := world{Server: srv, t: t, project: srv.AddProject("P"), user: srv.AddUser("a@example.com", bimplus.TeamRoleMember), contentType: "application/json"}
	return w.as(srv.Owner())
}

func (w world) as(u bimplus.User) world {
	w.auth = "BimPlus " + w.Token(u.ID)
	return w
}

// request is a fixture, about this world's user.
func (w world) request(name string) string {
	id := w.user.ID.String()
	return strings.NewReplacer("bf5b2382-1d14-b8df-8454-947f83b45c25", id, "efeb4da2-1c7c-4aa8-ab13-28638f9669a8", id).Replace(fixture(w.t, name+".request"))
}

// expect sends a raw request. A path with no leading slash is under the team.
func (w world) expect(status int, route, body string) string {
	w.t.Helper()
	method, path, _ := strings.Cut(strings.Replace(route, "{members}", "projects/"+w.project.ID.String()+"/members", 1), " ")
	if path[0] != '/' {
		path = "/" + bimplustest.Team + "/" + path
	}
	req, err := http.NewRequestWithContext(w.t.Context(), method, w.URL+path, strings.NewReader(body))
	require.NoError(w.t, err)
	req.Header = http.Header{"Authorization": {w.auth}, "Content-Type": {w.contentType}}
	resp, err := http.DefaultClient.Do(req)
	require.NoError(w.t, err)
	defer resp.Body.Close()
	reply, err := io.ReadAll(resp.Body)
	require.NoError(w.t, err)
	require.Equal(w.t, status, resp.StatusCode, "%s %s: %s", route, body, reply)
	return string(reply)
}

func (w world) names(status int, route string) (names []string) {
	w.t.Helper()
	var list []struct{ Name, Resource string }
	require.NoError(w.t, json.Unmarshal([]byte(w.expect(status, route, "")), &list))
	for _, item := range list {
		names = append(names, item.Name+item.Resource)
	}
	return names
}

func idOf(t *testing.T, reply string) uuid.UUID {
	t.Helper()
	var v struct{ ID uuid.UUID }
	require.NoError(t, json.Unmarshal([]byte(reply), &v))
	return v.ID
}

func memberBody(user, role uuid.UUID) string {
	return fmt.Sprintf(`{"member":{"id":%q},"role":{"id":%q},"roles":[{"id":%[2]q}]}`, user, role)
}

func TestRefusals(t *testing.T) {
	w := newWorld(t)
	unknown, viewer := uuid.New(), bimplus.ProjectViewerRoleID
	good, room := memberBody(w.user.ID, viewer), w.request("related/create_role")
	role := func(fields string) string { return `{"name":"R","customRole":true,"resources":[],` + fields + `}` }
	for _, tc := range []struct {
		status            int
		route, body, says string
	}{
		{404, "GET /other-team/roles", "", "no route"},
		{404, "GET roles/" + unknown.String(), "", "no role"},
		{404, "DELETE roles/x", "", "no role"},
		{404, "GET projects/" + unknown.String() + "/members", "", "no project"},
		{404, "GET roles?rightsandrolestemplate=" + unknown.String(), "", "no template"},
		{400, "GET projects/" + w.project.ID.String() + "/roles?rightsandrolestemplate=" + bimplus.DefaultTemplateID.String(), "", "must not"},
		{400, "POST roles", "", "body"},
		{400, "POST roles", "{", "bad body"},
		{400, "POST roles", `{"customRole":true,"resources":[]}`, "name"},
		{400, "POST roles", `{"name":"R","resources":[]}`, "customRole"},
		{400, "POST roles", `{"name":"R","customRole":true,"resources":null}`, "resources"},
		{400, "POST roles", `{"name":"R","customRole":true,"resources":[{"resource":"Layer"}]}`, "rights is"},
		{400, "POST roles", `{"name":"R","customRole":true,"resources":[{"resource":"Roof","rights":[]}]}`, "catalog"},
		{400, "POST roles", strings.Replace(room, "4e587ea1", "00000001", 1), "catalog"},
		{400, "POST roles", strings.Replace(room, "52bbc329", "00000001", 1), "no right"},
		{400, "POST roles", strings.ReplaceAll(room, "RoomModel", "MEP"), "no right"},
		{400, "POST roles", strings.Replace(room, `"Edit"`, `"Own"`, 1), "level"},
		{400, "POST roles", strings.NewReplacer("customRole", "a", "rightsAccess", "b").Replace(room), "rightsAccess"},
		{404, "POST roles", role(`"parent":"` + unknown.String() + `"`), "parent"},
		{404, "POST roles", role(`"projectRightsRolesTemplate":{}`), "template"},
		{409, "POST roles", role(`"id":"` + viewer.String() + `"`), "exists"},
		{400, "PUT roles/" + viewer.String(), role(`"id":"` + unknown.String() + `"`), "differs"},
		{400, "PUT roles/" + viewer.String(), role(`"parent":"` + viewer.String() + `"`), "ancestor"},
		{400, "POST projectrightsrolestemplates", `{}`, "name"},
		{409, "POST projectrightsrolestemplates", `{"name":"Default"}`, "exists"},
		{404, "PUT projectrightsrolestemplates/" + bimplus.DefaultTemplateID.String() + "/copyfrom", `{"id":"` + unknown.String() + `"}`, "no template"},
		{400, "POST {members}", memberBody(uuid.Nil, viewer), "member.id"},
		{400, "POST {members}", strings.Replace(good, `"role"`, `"x"`, 1), "role.id"},
		{400, "POST {members}", strings.Replace(good, `"roles"`, `"x"`, 1), "roles"},
		{400, "POST {members}", strings.Replace(good, `{`, `{"group":{},`, 1), "group.id"},
		{404, "POST {members}", memberBody(unknown, viewer), "not in the team"},
		{404, "POST {members}", memberBody(w.user.ID, unknown), "template"},
		{404, "PUT {members}", good, "not a member"},
		{404, "DELETE {members}", good, "not a member"},
		{400, "DELETE {members}", "{}", "member.id"},
	} {
		assert.Contains(t, w.expect(tc.status, tc.route, tc.body), tc.says)
	}
	assert.Len(t, w.names(200, "GET roles?rights=false"), 4, "no refusal left a role behind")

	w.expect(201, "POST {members}", good)
	w.expect(409, "POST {members}", good)
	w.contentType = "text/plain"
	w.expect(415, "PUT {members}", good)
	for _, w.auth = range []string{"", "BimPlus nope", w.Token(w.user.ID), "Bearer " + w.Token(w.user.ID)} {
		w.expect(401, "GET roles", "")
	}
}

func TestWhoMayChangeMembers(t *testing.T) {
	for _, opts := range [][]bimplustest.Option{nil, {bimplustest.WithLegacyPayloads()}} {
		w := newWorld(t, opts...)
		w.AddMember(w.project.ID, w.user.ID, bimplus.ProjectViewerRoleID)
		body := memberBody(w.user.ID, bimplus.ProjectEditorRoleID)
		for i, tc := range []struct {
			teamRole bimplus.TeamRole
			role     uuid.UUID
			opts     []bimplustest.UserOption
			status   int
		}{
			{"Admin", uuid.Nil, nil, 200},
			{"Guest", bimplus.ProjectAdminRoleID, nil, 200},
			{"Member", bimplus.ProjectEditorRoleID, nil, 403},
			{"Member", uuid.Nil, nil, 403},
			{"Admin", uuid.Nil, []bimplustest.UserOption{bimplustest.Passive()}, 403},
		} {
			caller := w.AddUser(fmt.Sprintf("%d@example.com", i), tc.teamRole, tc.opts...)
			if tc.role != uuid.Nil {
				w.AddMember(w.project.ID, caller.ID, tc.role)
			}
			w.as(caller).expect(tc.status, "PUT {members}", body)
		}
		w.AddMember(w.project.ID, w.Owner().ID, bimplus.ProjectViewerRoleID)
		w.expect(403, "DELETE {members}", memberBody(w.Owner().ID, bimplus.ProjectViewerRoleID))

		closed := w.AddProject("Closed")
		assert.Equal(t, []string{"P"}, w.as(w.user).names(200, "GET projects"))
		w.as(w.user).expect(403, "GET projects/"+closed.ID.String()+"/members", "")
		w.as(w.user).expect(403, "POST roles", w.request("legacy/update_role"))
	}
}

func TestFiltersAndTemplates(t *testing.T) {
	w := newWorld(t)
	builtIn := []string{"Project_Admin", "Project_Editor", "Project_Viewer"}
	assert.Equal(t, builtIn, w.names(200, "GET roles/?rights=undefined&customrole=undefined&_=1"))
	assert.Equal(t, builtIn, w.names(200, "GET roles?rights=false&customrole=true"))
	assert.Equal(t, []string{"Account_Owner"}, w.names(200, "GET roles?rights=false&customrole=false"))
	assert.Equal(t, []string{"Layer"}, w.names(200, "GET rights?project=false&global=false&document=false&globalfreeattributes=false&layer=undefined"))

	template := idOf(t, w.expect(201, "POST projectrightsrolestemplates", `{"name":"T"}`)).String()
	role := idOf(t, w.expect(201, "POST roles", `{"name":"In T","projectRightsRolesTemplate":{"id":"`+template+`"}}`))
	w.expect(200, "PUT roles/"+role.String(), `{"name":"Still in T","customRole":true,"resources":[]}`)
	w.expect(201, "POST roles", `{"name":"In default","customRole":true,"resources":[]}`)
	assert.Equal(t, []string{"Still in T"}, w.names(200, "GET roles?rights=false&rightsandrolestemplate="+template))
	assert.Equal(t, append(builtIn, "In default"), w.names(201, "GET projects/"+w.project.ID.String()+"/roles?rights=false"))
	w.expect(404, "POST {members}", memberBody(w.user.ID, role))

	for range 2 {
		w.expect(200, "PUT projectrightsrolestemplates/"+template+"/copyfrom", "{}")
	}
	assert.Equal(t, append(builtIn, builtIn...), w.names(200, "GET roles?rightsandrolestemplate="+template), "a copy is not idempotent")
}

func TestPutReplacesTheGroup(t *testing.T) {
	w := newWorld(t)
	body := memberBody(w.user.ID, bimplus.ProjectViewerRoleID)
	assert.Contains(t, w.expect(201, "POST {members}", strings.Replace(body, "{", `{"group":{"id":"`+uuid.NewString()+`"},`, 1)), "group")
	assert.NotContains(t, w.expect(200, "PUT {members}", body), "group")
}

func TestFaultsAndTheLog(t *testing.T) {
	w := newWorld(t)
	c, ctx := w.Client(), t.Context()
	a := bimplus.Assignment{UserID: w.user.ID, RoleIDs: []uuid.UUID{bimplus.ProjectViewerRoleID}}
	w.Inject(bimplustest.Fault{Path: "/teams", Status: 403, Message: "closed", RetryAfter: 1500 * time.Millisecond, Times: -1})
	w.Inject(bimplustest.Fault{Method: "post", Status: 429, Times: 2})
	w.Inject(bimplustest.Fault{Method: "POST", Path: "/members", AfterWrite: true})

	_, err := c.AssignProjectMember(ctx, w.project.ID, a)
	require.ErrorIs(t, err, bimplus.ErrOutcomeUnknown)
	members, err := c.ListProjectMembers(ctx, w.project.ID)
	require.NoError(t, err)
	assert.Len(t, members, 1)
	for range 2 {
		_, err = c.ListTeams(ctx)
		require.ErrorContains(t, err, "403 Forbidden: closed (retry after 2s)")
	}
	w.ClearFaults()
	_, err = c.ListTeams(ctx)
	require.NoError(t, err)

	var statuses []int
	for _, r := range w.Requests() {
		statuses = append(statuses, r.Status)
		assert.Equal(t, w.Owner().ID, r.UserID)
		assert.Equal(t, "BimPlus", r.Header.Get("Authorization"))
	}
	assert.Equal(t, []int{429, 429, 0, 200, 403, 403, 200}, statuses)
	clear(w.Requests()[0].Body) // a copy
	assert.JSONEq(t, memberBody(w.user.ID, bimplus.ProjectViewerRoleID), string(w.Requests()[0].Body))
}

func TestRateLimit(t *testing.T) {
	w := newWorld(t)
	c := w.Client()
	for range 5001 {
		_, err := c.ListTeams(t.Context())
		require.NoError(t, err)
		limit, _ := c.RateLimit()
		require.Positive(t, limit.Remaining)
	}
	w.SetRateLimit(1)
	w.expect(200, "GET roles", "")
	_, err := c.ListTeams(t.Context())
	require.ErrorIs(t, err, bimplus.ErrRateLimited)
	limit, _ := c.RateLimit()
	assert.Equal(t, bimplus.RateLimit{Limit: 1}, limit)
}

func TestLatency(t *testing.T) {
	ctx, cancel := context.WithTimeout(t.Context(), 20*time.Millisecond)
	defer cancel()
	_, err := newWorld(t, bimplustest.WithLatency(time.Hour)).Client().ListTeams(ctx)
	assert.ErrorIs(t, err, context.DeadlineExceeded)
}

func TestMisusePanics(t *testing.T) {
	w := newWorld(t)
	assert.Panics(t, func() { w.Token(uuid.New()) })
	assert.Panics(t, func() { w.AddUser(w.user.Email, bimplus.TeamRoleGuest) })
	assert.Panics(t, func() { w.AddProject("P", bimplustest.WithTemplate(uuid.New())) })
	assert.Panics(t, func() { w.AddMember(w.project.ID, w.user.ID) })
	assert.Panics(t, func() { w.Inject(bimplustest.Fault{Status: 42}) })
	w.expect(200, "GET roles", "")
}
