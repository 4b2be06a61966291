package roster_test

import (
	"net/http"
	"slices"
	"strings"
	"testing"

	"github.com/google/uuid"
	"github.com/stretchr/testify/require"
	"go.uber.org/goleak"

	"github.com/bimplus-go/bimplus"
	"github.com/bimplus-go/bimplus/bimplustest"
	"github.com/bimplus-go/bimplus/internal/testkit/faketest"
	"github.com/bimplus-go/bimplus/roster"
)

func TestMain(m *testing.M) { goleak.VerifyTestMain(m) }

// A world is a team, written as lines like "P a Editor,Viewer": in project P,
// a@example.com holds Project_Editor and Project_Viewer.
type world struct {
	*bimplustest.Server
	t      faketest.T
	client *bimplus.Client
	ids    map[string]uuid.UUID
}

var prune = &roster.Options{Prune: true}

func newWorld(t faketest.T, opts []bimplustest.Option, lines ...string) *world {
	srv := faketest.Start(t, opts...)
	w := &world{Server: srv, t: t, client: srv.Client(), ids: map[string]uuid.UUID{
		"Admin": bimplus.ProjectAdminRoleID, "Editor": bimplus.ProjectEditorRoleID, "Viewer": bimplus.ProjectViewerRoleID,
		"owner": srv.Owner().ID, "admin": srv.AddUser("admin@example.com", bimplus.TeamRoleAdmin).ID,
	}}
	for _, name := range []string{"a", "b", "c", "d"} {
		w.ids[name] = srv.AddUser(name+"@example.com", bimplus.TeamRoleMember).ID
	}
	for _, name := range []string{"P", "Q", "R"} {
		w.ids[name] = srv.AddProject(name).ID
	}
	w.set(lines...)
	return w
}

func (w *world) set(lines ...string) {
	for _, line := range lines {
		f := strings.Fields(line)
		var roles []uuid.UUID
		for role := range strings.SplitSeq(f[2], ",") {
			roles = append(roles, w.ids[role])
		}
		w.AddMember(w.ids[f[0]], w.ids[f[1]], roles...)
	}
}

func entries(lines ...string) (out []roster.Entry) {
	for _, line := range lines {
		f := strings.Fields(line)
		for role := range strings.SplitSeq(f[2], ",") {
			out = append(out, roster.Entry{Project: f[0], User: f[1] + "@example.com", Role: "Project_" + role})
		}
	}
	return out
}

func (w *world) members(project string) []bimplus.ProjectMember {
	members, err := w.Client().ListProjectMembers(w.t.Context(), w.ids[project])
	require.NoError(w.t, err)
	return members
}

// state returns the team as sorted lines.
func (w *world) state() (lines []string) {
	for _, project := range []string{"P", "Q", "R"} {
		for _, m := range w.members(project) {
			var roles []string
			for _, r := range append(m.Roles, m.Role) {
				roles = append(roles, strings.TrimPrefix(r.Name, "Project_"))
			}
			slices.Sort(roles)
			lines = append(lines, project+" "+strings.TrimSuffix(m.User.Email, "@example.com")+" "+strings.Join(slices.Compact(roles), ","))
		}
	}
	slices.Sort(lines)
	return lines
}

func (w *world) plan(opts *roster.Options, lines ...string) *roster.Plan {
	plan, err := roster.NewPlan(w.t.Context(), w.client, entries(lines...), opts)
	require.NoError(w.t, err)
	return plan
}

func (w *world) apply(plan *roster.Plan) {
	_, err := plan.Apply(w.t.Context(), w.client, nil)
	require.NoError(w.t, err)
}

func (w *world) writes() (methods []string) {
	for _, r := range w.Requests() {
		if r.Method != http.MethodGet {
			methods = append(methods, r.Method)
		}
	}
	return methods
}

// intercept lets a test stand between the world's client and its server.
func (w *world) intercept(f faketest.Transport) {
	w.client = w.Client(bimplus.WithHTTPClient(&http.Client{Transport: f}))
}
