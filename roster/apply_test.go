package roster_test

import (
	"context"
	"encoding/json"
	"errors"
	"net/http"
	"os"
	"runtime"
	"slices"
	"strings"
	"sync"
	"testing"
	"testing/synctest"
	"time"

	"github.com/google/uuid"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/bimplus-go/bimplus"
	"github.com/bimplus-go/bimplus/bimplustest"
	"github.com/bimplus-go/bimplus/roster"
)

func TestSavedPlanCannotReachTheProtected(t *testing.T) {
	everywhere(t, []string{"P a Admin", "P b Viewer", "P admin Viewer"}, func(t *testing.T, w *world) {
		plan := w.plan(prune, "P b Editor")
		plan.Changes[0].User.ID = w.ids["admin"]
		assert.Equal(t, []string{"stale", "not attempted"}, w.outcomes(t.Context(), plan))
		_, err := plan.Apply(t.Context(), w.client, nil)
		require.ErrorIs(t, err, roster.ErrProtected)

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
		setUp func(*world, context.CancelFunc)
		want  []string // P: add b, add c, remove a; Q: add a
	}{
		"refused":           {fault(bimplustest.Fault{Method: "POST", Status: 403}), []string{"failed", "done", skipped, "done"}},
		"lost after":        {fault(bimplustest.Fault{Method: "POST", AfterWrite: true}), []string{"done", "done", "done", "done"}},
		"lost before":       {fault(bimplustest.Fault{Method: "POST"}), []string{"unknown", "done", skipped, "done"}},
		"removal not stuck": {fault(bimplustest.Fault{Method: "DELETE", Status: 200}), []string{"done", "done", "unknown", "done"}},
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
				tc.setUp(w, cancel)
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

func TestBeforeWrite(t *testing.T) {
	w, full := newWorld(t, nil, "P a Viewer", "P d Viewer"), errors.New("disk full")
	plan := w.plan(prune, "P b Viewer", "P c Viewer", "P d Editor", "Q a Viewer", "Q b Viewer", "R a Viewer", "R b Viewer")
	w.set("P c Viewer")
	w.Inject(bimplustest.Fault{Method: "PUT", Status: 403})
	calls := 0 // There is no lock, so overlapping calls would lose a count.
	results, err := plan.Apply(t.Context(), w.client, &roster.Options{BeforeWrite: func(c roster.Change) error {
		seen := calls
		runtime.Gosched()
		assert.NotEqual(t, c.To[0].ID, w.primaryRole(c), "it comes before the write")
		calls = seen + 1
		if c.Project.Name == "P" && c.Kind == roster.Add {
			return full
		}
		return nil
	}})
	require.ErrorIs(t, err, full)
	assert.ErrorIs(t, results[0].Err, roster.ErrNotAttempted)
	assert.Equal(t, 6, calls, "not for what is done already or held back")
	assert.Equal(t, plan.Changes[4:], roster.Made(results))
}

func (w *world) primaryRole(c roster.Change) uuid.UUID {
	if m := w.member(c.Project.Name, strings.TrimSuffix(c.User.Email, "@example.com")); m != nil {
		return m.Role.ID
	}
	return uuid.Nil
}

// readPlan reads a stored plan, with the ids of its projects and people changed to the world's.
func (w *world) readPlan(path string, ids map[string]string) *roster.Plan {
	data, err := os.ReadFile(path)
	require.NoError(w.t, err)
	stored := string(data)
	for id, name := range ids {
		stored = strings.ReplaceAll(stored, id, w.ids[name].String())
	}
	var plan roster.Plan
	require.NoError(w.t, json.Unmarshal([]byte(stored), &plan))
	again, err := json.Marshal(plan)
	require.NoError(w.t, err)
	require.JSONEq(w.t, stored, string(again))
	return &plan
}

var storedIDs = map[string]string{
	"b8615afc-99cc-4bcd-b0ca-ff0593ce15c6": "P", "6f0c1a52-7d0e-4c0b-9a54-0b3f6d1f2e71": "Q",
	"7c2d9e40-aa13-bb27-0c55-4f1e8d3a6b02": "a", "bf5b2382-1d14-b8df-8454-947f83b45c25": "b", "efeb4da2-1c7c-4aa8-ab13-28638f9669a8": "c",
}

func TestStoredPlansApply(t *testing.T) {
	everywhere(t, []string{"P a Viewer", "P c Viewer"}, func(t *testing.T, w *world) {
		w.apply(w.readPlan("testdata/plan.json", storedIDs))
		assert.Equal(t, []string{"P a Editor", "Q b Viewer"}, w.state())
	})

	w := newWorld(t, nil, "P a Editor,Viewer", "P c Admin")
	plan := w.readPlan("testdata/plan-every-kind.json", storedIDs)
	assert.Equal(t, `Plan for team best-company: 1 to add, 1 to update, 1 to remove, 1 to invite, 1 to leave the team.

Project Nord
  + new@example.com (Project_Admin), by invitation, as a team member
  ~ a@example.com (Project_Editor, Project_Viewer -> Project_Viewer, Project_Editor)
  + b@example.com (Project_Viewer), in 1 group
  - c@example.com (Project_Admin)

Team
  - c@example.com (leaves the team)

Warning: project Nord would be left with no project admin.
`, plan.String())
	w.apply(plan)
	assert.Equal(t, []string{"P a Editor,Viewer", "P b Viewer"}, w.state())
	assert.Equal(t, w.ids["Viewer"], w.member("P", "a").Role.ID)
	assert.Equal(t, &plan.Changes[2].Groups[0], w.member("P", "b").Group)
	assert.False(t, w.isInTeam("c"))
	assert.Len(t, w.invitations(), 1)
}

func TestCallsTakeTurns(t *testing.T) {
	w := newWorld(t, nil, "P a Admin,Editor", "P b Admin")
	revoke, grant := w.must(w.planCommand("revoke P a Admin")), w.must(w.planCommand("grant P a Viewer"))
	invitation, elsewhere := w.plan(invite, "P new Viewer"), w.plan(nil, "Q a Viewer")
	otherTeam := w.AddTeam("other")
	sameIDInOtherTeam := &roster.Plan{Team: "other", Changes: grant.Changes}
	outside := newRelay(t)
	synctest.Test(t, func(t *testing.T) {
		apply := func(srv *bimplustest.Server, plan *roster.Plan, pause time.Duration) ([]roster.Result, error) {
			ctx, cancel := context.WithTimeout(t.Context(), time.Minute)
			defer cancel()
			return plan.Apply(ctx, srv.Client(withTransport(outside.RoundTrip)), &roster.Options{BeforeWrite: func(roster.Change) error { time.Sleep(pause); return nil }})
		}
		// whileSlowly applies second while first pauses before its write, and returns how long that took.
		whileSlowly := func(first *roster.Plan, pause time.Duration, srv *bimplustest.Server, second *roster.Plan) ([]roster.Result, time.Duration) {
			var wg sync.WaitGroup
			defer wg.Wait()
			wg.Go(func() { _, _ = apply(w.Server, first, pause) })
			synctest.Wait()
			start := time.Now()
			results, _ := apply(srv, second, 0)
			return results, time.Since(start)
		}

		_, took := whileSlowly(revoke, time.Hour, w.Server, elsewhere)
		assert.Zero(t, took, "another project does not wait")
		_, took = whileSlowly(revoke, time.Hour, otherTeam, sameIDInOtherTeam)
		assert.Zero(t, took, "nor does another team")

		for _, plan := range []*roster.Plan{revoke, invitation} {
			results, took := whileSlowly(plan, time.Hour, w.Server, plan)
			assert.Equal(t, time.Minute, took, "the wait ends with the context")
			assert.ErrorIs(t, results[0].Err, roster.ErrNotAttempted)
			assert.ErrorIs(t, results[0].Err, context.DeadlineExceeded)
		}

		results, _ := whileSlowly(revoke, time.Second, w.Server, grant)
		assert.Equal(t, []string{"stale"}, statuses(results), "the grant would give back the role that was revoked")
		results, _ = whileSlowly(invitation, time.Second, w.Server, invitation)
		assert.Equal(t, []string{"done"}, statuses(results))
	})
	assert.Equal(t, []string{"P a Editor", "P b Admin", "Q a Viewer"}, w.state())
	assert.Len(t, w.invitations(), 1)
}
