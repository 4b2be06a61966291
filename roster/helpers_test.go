package roster_test

import (
	"context"
	"io"
	"net/http"
	"net/http/httptest"
	"net/http/httputil"
	"net/url"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/google/uuid"
	"github.com/stretchr/testify/require"
	"go.uber.org/goleak"
	"pgregory.net/rapid"

	"github.com/bimplus-go/bimplus"
	"github.com/bimplus-go/bimplus/bimplustest"
	"github.com/bimplus-go/bimplus/internal/testkit/faketest"
	"github.com/bimplus-go/bimplus/roster"
)

func TestMain(m *testing.M) {
	roster.SetConfirmDelays(false)
	roster.SetMaxListAge(time.Hour) // Otherwise a slow machine would make extra requests.
	goleak.VerifyTestMain(m)
}

// A world is a fake server with one team, and a client for it. The team has an
// owner, an admin, the members a to d, and the projects P, Q and R.
//
// Tests write memberships as lines. "P a Editor,Viewer" means that in project P,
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

// set gives people exactly the roles in these lines, directly on the server.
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

// entries turns lines into a roster.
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

// state returns the memberships as sorted lines. It leaves out the people whom a
// server lists only because they are team owners or admins.
func (w *world) state() (lines []string) {
	for _, project := range []string{"P", "Q", "R"} {
		for _, m := range w.members(project) {
			if m.Role.Name == "Account_Owner" || m.Role.Name == "Team_Admin" {
				continue
			}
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

func (w *world) apply(plan *roster.Plan) []roster.Result {
	results, err := plan.Apply(w.t.Context(), w.client, nil)
	require.NoError(w.t, err)
	return results
}

// must returns the plan, and fails the test if there is an error.
func (w *world) must(plan *roster.Plan, err error) *roster.Plan {
	require.NoError(w.t, err)
	return plan
}

// addRole creates the role Project_<name>. level is its right on the project: View, Edit or Admin.
func (w *world) addRole(name, level string) {
	in := bimplus.RoleInput{Name: "Project_" + name, Resources: []bimplus.Resource{{Name: "UserRightProject", Rights: []string{"Project" + level}}}}
	role, err := w.Client().CreateRole(w.t.Context(), in)
	require.NoError(w.t, err)
	w.ids[name] = role.ID
}

// changes gives a plan's changes as lines, without the domain and the roles' prefix.
func changes(plan *roster.Plan) (lines []string) {
	for _, c := range plan.Changes {
		lines = append(lines, strings.NewReplacer("@example.com", "", "Project_", "").Replace(c.String()))
	}
	return lines
}

// writes returns the method of each request so far that was not a GET.
func (w *world) writes() (methods []string) {
	for _, r := range w.Requests() {
		if r.Method != http.MethodGet {
			methods = append(methods, r.Method)
		}
	}
	return methods
}

// intercept sends the client's requests through f.
func (w *world) intercept(f faketest.Transport) {
	w.client = w.Client(bimplus.WithHTTPClient(&http.Client{Transport: f}))
}

// rewriteResponses edits the body of each response to a GET whose path ends in suffix.
func (w *world) rewriteResponses(suffix string, edit func(body string) string) {
	w.intercept(func(r *http.Request) (*http.Response, error) {
		resp, err := http.DefaultTransport.RoundTrip(r)
		if err != nil || r.Method != http.MethodGet || !strings.HasSuffix(r.URL.Path, suffix) {
			return resp, err
		}
		defer resp.Body.Close()
		body, err := io.ReadAll(resp.Body)
		resp.Body, resp.ContentLength = io.NopCloser(strings.NewReader(edit(string(body)))), -1
		return resp, err
	})
}

// useGateway puts a gateway on loopback in front of the server. The gateway passes
// a request on by calling next.
func (w *world) useGateway(gateway func(rw http.ResponseWriter, r *http.Request, next http.Handler)) {
	target, err := url.Parse(strings.TrimSuffix(w.URL, "/v2"))
	require.NoError(w.t, err)
	next := httputil.NewSingleHostReverseProxy(target)
	srv := httptest.NewServer(http.HandlerFunc(func(rw http.ResponseWriter, r *http.Request) { gateway(rw, r, next) }))
	w.t.Cleanup(srv.Close)
	w.client = w.Client(bimplus.WithBaseURL(srv.URL + "/v2"))
}

// everywhere runs a test once on each kind of server that the fake can imitate.
func everywhere(t *testing.T, lines []string, test func(*testing.T, *world)) {
	t.Helper()
	faketest.Generations(t, func(t *testing.T, opts ...bimplustest.Option) { test(t, newWorld(t, opts, lines...)) })
}

var oneRoleServer = []bimplustest.Option{bimplustest.WithSDKPayloads()}

// drawWorld draws a kind of server. It also returns a generator of the sets of
// roles that a person can hold there.
func drawWorld(t *rapid.T) (*world, *rapid.Generator[string]) {
	roles := []string{"Viewer", "Editor", "Admin"}
	serverKind := rapid.SampledFrom([][]bimplustest.Option{nil, oneRoleServer, {bimplustest.WithLegacyPayloads()}}).Draw(t, "generation")
	if serverKind == nil {
		roles = append(roles, "Editor,Viewer", "Admin,Editor,Viewer")
	}
	w := newWorld(t, serverKind)
	w.client = w.Client(bimplus.WithMaxRetries(1), bimplus.WithRetryWait(0, 0))
	return w, rapid.SampledFrom(roles)
}

// drawFaults makes some requests fail, before or after they take effect.
func (w *world) drawFaults(t *rapid.T) {
	for range rapid.IntRange(0, 4).Draw(t, "faults") {
		f := bimplustest.Fault{
			Method: rapid.SampledFrom([]string{"POST", "PUT", "DELETE", "GET"}).Draw(t, "method"),
			Status: rapid.SampledFrom([]int{0, 503, 403, 429}).Draw(t, "status"),
			Times:  rapid.IntRange(1, 3).Draw(t, "times"),
		}
		f.AfterWrite = rapid.Bool().Draw(t, "after") && f.Status/100 != 4
		if f.Method == "GET" {
			f.Path = w.ids["P"].String() + "/members"
		}
		w.Inject(f)
	}
	w.SetRateLimit(1000 - rapid.SampledFrom([]int{0, 0, 990, 994, 996}).Draw(t, "spent"))
}

func (w *world) clearFaults() {
	w.ClearFaults()
	w.SetRateLimit(1000)
}

func (w *world) member(project, name string) *bimplus.ProjectMember {
	for _, m := range w.members(project) {
		if m.User.ID == w.ids[name] {
			return &m
		}
	}
	return nil
}

// count counts the requests so far whose path ends in suffix.
func (w *world) count(suffix string) int {
	return len(slices.DeleteFunc(w.Requests(), func(r bimplustest.Request) bool { return !strings.HasSuffix(r.Path, suffix) }))
}

// replaceInBody edits a request. Both strings must have the same length.
func replaceInBody(r *http.Request, old, with string) {
	body, _ := io.ReadAll(r.Body)
	r.Body = io.NopCloser(strings.NewReader(strings.ReplaceAll(string(body), old, with)))
}

var (
	invite   = &roster.Options{Invite: true}
	fromTeam = &roster.Options{FromTeam: true}
)

func (w *world) invitations() []bimplus.Invitation {
	list, err := w.Client().ListInvitations(w.t.Context(), nil)
	require.NoError(w.t, err)
	return list
}

func (w *world) inviteDirectly(email string) *bimplus.Invitation {
	inv, err := w.Client().Invite(w.t.Context(), bimplus.InvitationInput{Email: email})
	require.NoError(w.t, err)
	return inv
}

func (w *world) isInTeam(name string) bool {
	_, err := roster.PlanRemove(w.t.Context(), w.Client(), "R", name+"@example.com")
	return err == nil
}

// planCommand plans from a line like "grant P a Viewer Editor".
func (w *world) planCommand(line string) (*roster.Plan, error) {
	f := strings.Fields(line)
	roles := f[3:]
	for i := range roles {
		roles[i] = "Project_" + roles[i]
	}
	return map[string]func(context.Context, *bimplus.Client, string, string, ...string) (*roster.Plan, error){
		"grant": roster.PlanGrant, "set": roster.PlanSet, "revoke": roster.PlanRevoke,
		"remove": func(ctx context.Context, c *bimplus.Client, project, user string, _ ...string) (*roster.Plan, error) {
			return roster.PlanRemove(ctx, c, project, user)
		},
	}[f[0]](w.t.Context(), w.client, f[1], f[2]+"@example.com", roles...)
}

// outcomes applies a plan one project at a time, and names each result.
func (w *world) outcomes(ctx context.Context, plan *roster.Plan) []string {
	results, err := plan.Apply(ctx, w.client, &roster.Options{Concurrency: 1})
	require.Len(w.t, results, len(plan.Changes))
	failed := false
	for i, r := range results {
		require.Equal(w.t, plan.Changes[i].String(), r.Change.String())
		if r.Err != nil {
			require.Equal(w.t, status(r) == "unknown" || status(r) == "partial", r.Wrote, "%v: %v", r.Change, r.Err)
			failed = true
		}
	}
	require.Equal(w.t, failed, err != nil)
	return statuses(results)
}

func warningKinds(plan *roster.Plan) (out []roster.WarningKind) {
	for _, w := range plan.Warnings {
		out = append(out, w.Kind)
	}
	return out
}
