package roster_test

import (
	"net/http"
	"testing"

	"github.com/google/uuid"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/bimplus-go/bimplus"
	"github.com/bimplus-go/bimplus/bimplustest"
	"github.com/bimplus-go/bimplus/internal/observe"
	"github.com/bimplus-go/bimplus/roster"
)

func TestNobodyStepsDownBeforeTheirReplacementIsIn(t *testing.T) {
	const skipped = "not attempted"
	for name, tc := range map[string]struct {
		team, roster []string
		refuse       string
		want         []string
	}{
		"addition fails":      {[]string{"P a Admin", "P c Viewer"}, []string{"P a Viewer", "P b Admin", "P c Editor"}, "POST", []string{skipped, "failed", "done"}},
		"promotion fails":     {[]string{"P a Admin", "P b Viewer"}, []string{"P a Viewer", "P b Admin"}, "PUT", []string{skipped, "failed"}},
		"demotion fails":      {[]string{"P a Admin", "P c Viewer"}, []string{"P a Viewer", "P b Admin"}, "PUT", []string{"failed", "done", skipped}},
		"admin by rights":     {[]string{"P a Lead"}, []string{"P a Viewer", "P b Admin"}, "POST", []string{skipped, "failed"}},
		"admin by name alone": {[]string{"P a Administrator"}, []string{"P a Viewer", "P b Admin"}, "POST", []string{"done", "failed"}},
		"stays admin":         {[]string{"P a Admin"}, []string{"P a Lead", "P b Admin"}, "POST", []string{"done", "failed"}},
		"unknown rights":      {[]string{"P a Gone"}, []string{"P a Viewer", "P b Admin"}, "POST", []string{skipped, "failed"}},
	} {
		t.Run(name, func(t *testing.T) {
			everywhere(t, nil, func(t *testing.T, w *world) {
				w.addRole("Lead", "Admin")
				w.addRole("Administrator", "View")
				w.addRole("Gone", "Admin")
				w.set(tc.team...)
				require.NoError(t, w.client.DeleteRole(t.Context(), w.ids["Gone"]))
				plan := w.plan(prune, tc.roster...)
				w.Inject(bimplustest.Fault{Method: tc.refuse, Status: 403})
				assert.Equal(t, tc.want, w.outcomes(t.Context(), plan))
			})
		})
	}
}

func TestApplyReadsRolesOnlyForAnUpdate(t *testing.T) {
	w := newWorld(t, nil, "P a Viewer", "P b Viewer")
	for _, tc := range []struct {
		line string
		want int
	}{{"P c Viewer", 0}, {"P c Editor", 1}} {
		plan := w.plan(prune, tc.line)
		before := w.count("/roles")
		w.apply(plan)
		assert.Equal(t, tc.want, w.count("/roles")-before, tc.line)
	}

	plan := w.plan(nil, "P c Admin")
	w.Inject(bimplustest.Fault{Path: "/roles", Status: 400, Times: 2})
	assert.Equal(t, []string{"not attempted"}, w.outcomes(t.Context(), plan), "without them the order is unknown")
	w.Inject(bimplustest.Fault{Path: "company/roles", Status: 400})
	assert.Equal(t, []string{"done"}, w.outcomes(t.Context(), plan), "the project's own roles serve too")
}

func TestALongStepSeesWhatOthersChangeMeanwhile(t *testing.T) {
	defer roster.SetMaxListAge(roster.SetMaxListAge(-1))
	w := newWorld(t, oneRoleServer, "P a Viewer", "P b Viewer", "P c Viewer", "P d Viewer")
	plan, group, puts := w.plan(nil, "P a Editor", "P b Editor", "P c Editor"), uuid.New(), 0
	w.intercept(func(r *http.Request) (*http.Response, error) {
		if r.Method == http.MethodPut {
			if puts++; puts == 1 {
				w.SetGroups(w.ids["P"], w.ids["b"], group)
				w.set("P c Admin")
			}
		}
		return http.DefaultTransport.RoundTrip(r)
	})
	_, err := plan.Apply(t.Context(), w.client, nil)
	require.ErrorIs(t, err, roster.ErrStale)
	assert.Equal(t, []string{"P a Editor", "P b Editor", "P c Admin", "P d Viewer"}, w.state())
	assert.Len(t, w.member("P", "b").Groups, 1)

	plan = w.plan(nil, "P a Viewer", "P d Editor")
	w.intercept(func(r *http.Request) (*http.Response, error) {
		if r.Method == http.MethodPut {
			w.Inject(bimplustest.Fault{Method: http.MethodGet, Status: 403})
		}
		return http.DefaultTransport.RoundTrip(r)
	})
	results, _ := plan.Apply(t.Context(), w.client, nil)
	assert.NoError(t, results[0].Err)
	assert.ErrorIs(t, results[1].Err, roster.ErrNotAttempted, "the list could not be read again")
}

// A project admin may be refused the team's roles, and still read the project's.
func TestCallerWhoCannotReadTheTeamsRoles(t *testing.T) {
	w := newWorld(t, nil, "P a Admin", "P b Viewer")
	w.Inject(bimplustest.Fault{Path: "company/roles", Status: 403, Times: -1})
	assert.Equal(t, []roster.WarningKind{roster.NoAdmin}, warningKinds(w.must(roster.PlanRemove(t.Context(), w.client, "P", "a@example.com"))))

	plan := w.plan(nil, "P a Viewer", "P b Admin")
	w.Inject(bimplustest.Fault{Method: "PUT", Status: 403})
	assert.Equal(t, []string{"not attempted", "failed"}, w.outcomes(t.Context(), plan))
}

func TestUpdateKeepsGroupAndPrimaryRole(t *testing.T) {
	w := newWorld(t, nil, "P a Editor")
	plan := w.plan(nil, "P a Viewer,Editor")
	a := w.members("P")[0].Assignment()
	a.Group = &bimplus.Group{ID: uuid.New(), RoleID: uuid.New()}
	_, err := w.client.UpdateProjectMember(t.Context(), w.ids["P"], a) // after the plan was made
	require.NoError(t, err)

	w.apply(plan)
	m := w.members("P")[0]
	assert.Equal(t, a.Group, m.Group)
	assert.Equal(t, []uuid.UUID{w.ids["Editor"], w.ids["Viewer"]}, m.RoleIDs())

	w.apply(w.plan(nil, "P a Viewer"))
	m = w.members("P")[0]
	assert.Equal(t, a.Group, m.Group)
	assert.Equal(t, []uuid.UUID{w.ids["Viewer"]}, m.RoleIDs())
}

func TestUpdateKeepsEveryGroup(t *testing.T) {
	first, second := uuid.New(), uuid.New()
	want := []bimplus.Group{{ID: first, RoleID: bimplus.GroupMemberRoleID}, {ID: second, RoleID: bimplus.GroupMemberRoleID}}
	t.Run("listed once", func(t *testing.T) {
		w := newWorld(t, oneRoleServer, "P a Viewer")
		plan := w.plan(nil, "P a Editor")
		w.SetGroups(w.ids["P"], w.ids["a"], first, second)
		assert.Equal(t, want, w.apply(plan)[0].Change.Groups)
		assert.Equal(t, want, w.member("P", "a").Groups)
	})
	t.Run("listed twice", func(t *testing.T) {
		w := newWorld(t, oneRoleServer, "P a Viewer")
		w.SetGroups(w.ids["P"], w.ids["a"], second)
		w.rewriteResponses(w.ids["P"].String()+"/members", func(body string) string {
			if len(w.writes()) > 0 {
				return body
			}
			return `[{"member":{"id":"` + w.ids["a"].String() + `"},"group":{"id":"` + first.String() + `","role":"` + bimplus.GroupMemberRoleID.String() + `"}},` + body[1:]
		})
		w.apply(w.plan(nil, "P a Editor"))
		assert.Equal(t, want, w.member("P", "a").Groups)
	})
	t.Run("a server that drops one is found out", func(t *testing.T) {
		w := newWorld(t, oneRoleServer, "P a Viewer")
		w.SetGroups(w.ids["P"], w.ids["a"], first, second)
		w.useGateway(func(rw http.ResponseWriter, r *http.Request, next http.Handler) {
			replaceInBody(r, `"groups"`, `"unused"`)
			next.ServeHTTP(rw, r)
		})
		_, err := w.plan(nil, "P a Editor").Apply(t.Context(), w.client, nil)
		assert.ErrorContains(t, err, "the server accepted the change, but the person is missing from 1 group")
	})
}

func TestStale(t *testing.T) {
	everywhere(t, []string{"P a Viewer", "Q a Viewer", "Q b Viewer"}, func(t *testing.T, w *world) {
		plan := w.plan(prune, "P a Editor", "P b Editor", "P c Editor", "P d Editor", "Q a Viewer")
		w.set("P a Admin", "P b Viewer", "P c Editor", "Q b Editor")
		assert.Equal(t, []string{"stale", "stale", "done", "done", "stale"}, w.outcomes(t.Context(), plan))
		assert.Equal(t, []string{"P a Admin", "P b Viewer", "P c Editor", "P d Editor", "Q a Viewer", "Q b Editor"}, w.state())
		assert.Equal(t, []string{"POST"}, w.writes())
	})
}

func TestAnAdditionThatSomeoneElseMadeFirst(t *testing.T) {
	defer roster.SetMaxListAge(roster.SetMaxListAge(-1))
	everywhere(t, nil, func(t *testing.T, w *world) {
		plan := w.plan(nil, "P a Viewer", "P b Viewer", "P c Viewer")
		path := w.ids["P"].String() + "/members"
		before := w.count(path)
		results, _ := plan.Apply(t.Context(), w.client, &roster.Options{BeforeWrite: func(roster.Change) error {
			w.set("P b Viewer", "P c Admin")
			return nil
		}})
		assert.Equal(t, 5, w.count(path)-before, "one read, three writes, and the read that confirms them")
		assert.Equal(t, []string{"done", "done", "stale"}, statuses(results))
		assert.Equal(t, plan.Changes[:1], roster.Made(results))
		assert.Equal(t, []string{"P a Viewer", "P b Viewer", "P c Admin"}, w.state())
	})
}

func TestAcceptedWritesAreObservedBeforeTheyAreConfirmed(t *testing.T) {
	w := newWorld(t, nil, "P a Viewer")
	plan := w.plan(nil, "P a Editor", "P b Viewer")
	w.Inject(bimplustest.Fault{Method: "POST", Status: 403})
	var seen []string
	ctx := observe.WithAccepted(t.Context(), func(project, user uuid.UUID) {
		assert.Equal(t, []uuid.UUID{w.ids["P"], w.ids["a"]}, []uuid.UUID{project, user})
		requests := w.Requests()
		seen = append(seen, requests[len(requests)-1].Method)
	})
	assert.Equal(t, []string{"done", "failed"}, w.outcomes(ctx, plan))
	assert.Equal(t, []string{"PUT"}, seen)
}
