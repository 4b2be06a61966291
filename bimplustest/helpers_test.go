package bimplustest_test

import (
	"encoding/json"
	"fmt"
	"io"
	"net/http"
	"os"
	"strings"
	"testing"

	"github.com/google/uuid"
	"github.com/stretchr/testify/require"
	"go.uber.org/goleak"

	"github.com/bimplus-go/bimplus"
	"github.com/bimplus-go/bimplus/bimplustest"
	"github.com/bimplus-go/bimplus/internal/testkit/faketest"
)

func TestMain(m *testing.M) { goleak.VerifyTestMain(m) }

// A testEnv is a server with one project and one team member. It sends raw requests as one user.
type testEnv struct {
	*bimplustest.Server
	t                 *testing.T
	project           bimplus.Project
	user              bimplus.User
	auth, contentType string
}

func newTestEnv(t *testing.T, opts ...bimplustest.Option) testEnv {
	t.Helper()
	srv := faketest.Start(t, opts...)
	env := testEnv{Server: srv, t: t, project: srv.AddProject("P"), user: srv.AddUser("a@example.com", bimplus.TeamRoleMember), contentType: "application/json"}
	return env.as(srv.Owner())
}

func (env testEnv) as(u bimplus.User) testEnv {
	env.auth = "BimPlus " + env.Token(u.ID)
	return env
}

// request returns a request fixture, with the id of env.user in place of the vendor's.
func (env testEnv) request(name string) string {
	id := env.user.ID.String()
	return strings.NewReplacer("bf5b2382-1d14-b8df-8454-947f83b45c25", id, "efeb4da2-1c7c-4aa8-ab13-28638f9669a8", id).Replace(fixture(env.t, name+".request"))
}

// expect sends a raw request, checks its status, and returns the body.
// A path with no leading slash is under the team.
func (env testEnv) expect(status int, route, body string) string {
	env.t.Helper()
	method, path, _ := strings.Cut(strings.Replace(route, "{members}", "projects/"+env.project.ID.String()+"/members", 1), " ")
	if path[0] != '/' {
		path = "/" + bimplustest.Team + "/" + path
	}
	req, err := http.NewRequestWithContext(env.t.Context(), method, env.URL+path, strings.NewReader(body))
	require.NoError(env.t, err)
	req.Header = http.Header{"Authorization": {env.auth}, "Content-Type": {env.contentType}}
	resp, err := http.DefaultClient.Do(req)
	require.NoError(env.t, err)
	defer resp.Body.Close()
	reply, err := io.ReadAll(resp.Body)
	require.NoError(env.t, err)
	require.Equal(env.t, status, resp.StatusCode, "%s %s: %s", route, body, reply)
	return string(reply)
}

func (env testEnv) names(status int, route string) (names []string) {
	env.t.Helper()
	var list []struct{ Name, Resource string }
	require.NoError(env.t, json.Unmarshal([]byte(env.expect(status, route, "")), &list))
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

func fixture(t *testing.T, name string) string {
	t.Helper()
	data, err := os.ReadFile("../testdata/" + name + ".json")
	require.NoError(t, err)
	return string(data)
}

// rolesOf returns the names of a user's roles in env.project.
func (env testEnv) rolesOf(u bimplus.User) (names []string) {
	env.t.Helper()
	members, err := env.Client().ListProjectMembers(env.t.Context(), env.project.ID)
	require.NoError(env.t, err)
	for _, m := range members {
		for _, r := range m.Roles {
			if m.User.ID == u.ID {
				names = append(names, r.Name)
			}
		}
	}
	return names
}
