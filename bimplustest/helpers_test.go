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

func fixture(t *testing.T, name string) string {
	t.Helper()
	data, err := os.ReadFile("../testdata/" + name + ".json")
	require.NoError(t, err)
	return string(data)
}

// rolesOf returns the names of a user's roles in the world's project.
func (w world) rolesOf(u bimplus.User) (names []string) {
	w.t.Helper()
	members, err := w.Client().ListProjectMembers(w.t.Context(), w.project.ID)
	require.NoError(w.t, err)
	for _, m := range members {
		for _, r := range m.Roles {
			if m.User.ID == u.ID {
				names = append(names, r.Name)
			}
		}
	}
	return names
}
