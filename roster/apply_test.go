package roster_test

import (
	"context"
	"errors"
	"net/http"
	"slices"
	"testing"

	"github.com/google/uuid"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/bimplus-go/bimplus"
	"github.com/bimplus-go/bimplus/bimplustest"
	"github.com/bimplus-go/bimplus/roster"
)

// outcomes applies a plan one project at a time, and names each result.
func (w *world) outcomes(ctx context.Context, plan *roster.Plan) (names []string) {
	results, err := plan.Apply(ctx, w.client, &roster.Options{Concurrency: 1})
	require.Len(w.t, results, len(plan.Changes))
	failed := false
	for i, r := range results {
		require.Equal(w.t, plan.Changes[i].String(), r.Change.String())
		name := "failed"
		switch {
		case r.Err == nil:
			name = "done"
		case errors.Is(r.Err, bimplus.ErrOutcomeUnknown):
			name = "unknown"
		case errors.Is(r.Err, roster.ErrNotAttempted):
			name = "not attempted"
		case errors.Is(r.Err, roster.ErrStale):
			name = "stale"
		}
		names, failed = append(names, name), failed || r.Err != nil
	}
	require.Equal(w.t, failed, err != nil)
	return names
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

func TestStale(t *testing.T) {
	everywhere(t, []string{"P a Viewer", "Q a Viewer", "Q b Viewer"}, func(t *testing.T, w *world) {
		plan := w.plan(prune, "P a Editor", "P b Editor", "P c Editor", "P d Editor", "Q a Viewer")
		w.set("P a Admin", "P b Viewer", "P c Editor", "Q b Editor")
		assert.Equal(t, []string{"stale", "stale", "done", "done", "stale"}, w.outcomes(t.Context(), plan))
		assert.Equal(t, []string{"P a Admin", "P b Viewer", "P c Editor", "P d Editor", "Q a Viewer", "Q b Editor"}, w.state())
		assert.Equal(t, []string{"POST"}, w.writes())
	})
}

func TestSavedPlanCannotReachTheProtected(t *testing.T) {
	everywhere(t, []string{"P a Admin", "P b Viewer", "P admin Viewer"}, func(t *testing.T, w *world) {
		plan := w.plan(prune, "P b Editor")
		plan.Changes[0].User.ID = w.ids["admin"]
		assert.Equal(t, []string{"stale", "not attempted"}, w.outcomes(t.Context(), plan))

		w.client, plan.Changes = w.ClientFor(w.ids["a"]), plan.Changes[1:]
		assert.Equal(t, []string{"stale"}, w.outcomes(t.Context(), plan), "the caller is never removed")
		assert.Empty(t, w.writes())
	})
}

func TestDamagedPlanIsRefusedWhole(t *testing.T) {
	for says, damage := range map[string]func(*roster.Plan){
		"for team":        func(p *roster.Plan) { p.Team = "other" },
		"unknown kind":    func(p *roster.Plan) { p.Changes[1].Kind = "delete" },
		"lacks the id":    func(p *roster.Plan) { p.Changes[1].User.ID = uuid.Nil },
		"do not fit":      func(p *roster.Plan) { p.Changes[1].To = nil },
		"not in To":       func(p *roster.Plan) { p.Changes[1].Primary = uuid.New() },
		"an invitation":   func(p *roster.Plan) { p.Changes[1].Kind = roster.Invite },
		"names a project": func(p *roster.Plan) { p.Changes[1].Kind, p.Changes[1].To = roster.Leave, nil },
		"the second":      func(p *roster.Plan) { p.Changes[1] = p.Changes[0] },
	} {
		w := newWorld(t, nil)
		plan := w.plan(nil, "P a Viewer", "P b Viewer")
		damage(plan)
		before := len(w.Requests())
		assert.Equal(t, []string{"not attempted", "not attempted"}, w.outcomes(t.Context(), plan))
		_, err := plan.Apply(t.Context(), w.client, nil)
		require.ErrorIs(t, err, bimplus.ErrInvalidInput)
		require.ErrorContains(t, err, says)
		assert.Len(t, w.Requests(), before)
	}
}

func TestOrderAndProgress(t *testing.T) {
	everywhere(t, []string{"P a Admin", "P b Viewer"}, func(t *testing.T, w *world) {
		w.client = w.ClientFor(w.ids["a"])
		plan := w.plan(prune, "P a Viewer", "P c Admin")
		slices.Reverse(plan.Changes)
		var progress [][2]int
		_, err := plan.Apply(t.Context(), w.client, &roster.Options{Progress: func(done, total int) { progress = append(progress, [2]int{done, total}) }})
		require.NoError(t, err)
		assert.Equal(t, []string{"POST", "DELETE", "PUT"}, w.writes())
		assert.Equal(t, [][2]int{{0, 3}, {1, 3}, {2, 3}, {3, 3}}, progress)
		assert.Equal(t, []string{"done", "done", "done"}, w.outcomes(t.Context(), plan), "applying again finds it done")
		assert.Len(t, w.writes(), 3)
	})
}

func TestFailuresAndTheSecondRun(t *testing.T) {
	fault := func(f bimplustest.Fault) func(*world, context.CancelFunc) {
		return func(w *world, _ context.CancelFunc) { w.Inject(f) }
	}
	limit := func(n int) func(*world, context.CancelFunc) {
		return func(w *world, _ context.CancelFunc) { w.SetRateLimit(n) }
	}
	const skipped = "not attempted"
	for name, tc := range map[string]struct {
		trouble func(*world, context.CancelFunc)
		want    []string // P: add b, add c, remove a; Q: add a
	}{
		"refused":           {fault(bimplustest.Fault{Method: "POST", Status: 403}), []string{"failed", "done", skipped, "done"}},
		"lost after":        {fault(bimplustest.Fault{Method: "POST", AfterWrite: true}), []string{"done", "done", "done", "done"}},
		"lost before":       {fault(bimplustest.Fault{Method: "POST"}), []string{"unknown", "done", skipped, "done"}},
		"removal not stuck": {fault(bimplustest.Fault{Method: "DELETE", Status: 200}), []string{"done", "done", "failed", "done"}},
		"team unreadable":   {fault(bimplustest.Fault{Path: "/user", Status: 403}), []string{skipped, skipped, skipped, skipped}},
		"project unreadable": {func(w *world, _ context.CancelFunc) {
			w.Inject(bimplustest.Fault{Path: w.ids["P"].String() + "/members", Status: 403})
		}, []string{skipped, skipped, skipped, "done"}},
		"limit spent at a write": {limit(4), []string{"done", "failed", skipped, skipped}},
		"limit spent at a read":  {limit(5), []string{"done", "done", skipped, skipped}},
		"cancelled": {func(w *world, cancel context.CancelFunc) {
			w.intercept(func(r *http.Request) (*http.Response, error) {
				resp, err := http.DefaultTransport.RoundTrip(r)
				if r.Method == http.MethodPost && err == nil {
					cancel()
					return nil, errors.Join(resp.Body.Close(), context.Canceled)
				}
				return resp, err
			})
		}, []string{"unknown", skipped, skipped, skipped}},
	} {
		t.Run(name, func(t *testing.T) {
			everywhere(t, []string{"P a Viewer"}, func(t *testing.T, w *world) {
				wanted := []string{"P b Viewer", "P c Viewer", "Q a Viewer"}
				plan := w.plan(prune, wanted...)
				ctx, cancel := context.WithCancel(t.Context())
				defer cancel()
				tc.trouble(w, cancel)
				assert.Equal(t, tc.want, w.outcomes(ctx, plan))
				refused := slices.DeleteFunc(w.Requests(), func(r bimplustest.Request) bool { return r.Status != 429 })
				assert.LessOrEqual(t, len(refused), 1, "nothing is sent once the limit is spent")

				w.SetRateLimit(100)
				w.client = w.Client()
				w.apply(w.plan(prune, wanted...))
				assert.Equal(t, wanted, w.state())
			})
		})
	}
}

// A legacy server answers 201 to several roles, and keeps one.
func TestWriteThatDidNotStickHoldsBackRemovals(t *testing.T) {
	w := newWorld(t, []bimplustest.Option{bimplustest.WithLegacyPayloads()}, "P a Viewer")
	results, err := w.plan(prune, "P b Viewer,Editor").Apply(t.Context(), w.client, nil)
	require.EqualError(t, err, "roster: 2 of 2 changes are not confirmed; the first cause: "+
		"the server accepted the change, but the person holds Project_Viewer "+
		"(this server keeps only one role for a person: name just one, and to replace the role that they have, use PlanSet or --replace)")
	require.ErrorIs(t, results[1].Err, roster.ErrNotAttempted)
	assert.Equal(t, []string{"P a Viewer", "P b Viewer"}, w.state())

	plan := w.plan(nil, "Q b Viewer,Editor")
	w.SetRateLimit(4)
	assert.Equal(t, []string{"unknown"}, w.outcomes(t.Context(), plan), "with no second reading, the reply must show the roles")
}
