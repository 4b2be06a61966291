package roster_test

import (
	"sync"
	"testing"
	"testing/synctest"
	"time"

	"github.com/stretchr/testify/assert"

	"github.com/bimplus-go/bimplus/bimplustest"
	"github.com/bimplus-go/bimplus/internal/testkit/faketest"
	"github.com/bimplus-go/bimplus/roster"
)

// applyUnderLag starts the plans one after the other, with a gap between their starts.
// It returns the status of each plan's first change.
func applyUnderLag(t *testing.T, w *world, lag, gap time.Duration, plans ...*roster.Plan) []string {
	useRealDelays(t)
	m, got := newModelServer(w), make([]string, len(plans))
	m.lag = lag
	synctest.Test(t, func(*testing.T) {
		var wg sync.WaitGroup
		for i, plan := range plans {
			wg.Go(func() {
				call := &modelCall{name: string(rune('A' + i)), plan: plan, delay: time.Duration(i) * gap, timeout: time.Hour}
				call.run(m)
				got[i] = status(call.results[0])
			})
		}
		wg.Wait()
	})
	return got
}

func TestLaggingReadDoesNotGiveBackARevokedRole(t *testing.T) {
	for _, gap := range []time.Duration{time.Second, 5 * time.Second} { // The calls overlap, or follow each other.
		w := newWorld(t, nil, "P a Admin,Viewer", "P b Admin")
		revoke := w.must(roster.PlanRevoke(t.Context(), w.client, "P", "a@example.com", "Project_Admin"))
		grant := w.must(roster.PlanGrant(t.Context(), w.client, "P", "a@example.com", "Project_Editor"))
		assert.Equal(t, []string{"unknown", "stale"}, applyUnderLag(t, w, 8*time.Second, gap, revoke, grant))
		assert.Equal(t, []string{"P a Viewer", "P b Admin"}, w.state())
	}
}

func TestLaggingReadDoesNotRepeatAWrite(t *testing.T) {
	faketest.Generations(t, func(t *testing.T, opts ...bimplustest.Option) {
		w := newWorld(t, opts, "P a Viewer", "P b Admin")
		plan := w.plan(nil, "P a Editor")
		assert.Equal(t, []string{"unknown", "done"}, applyUnderLag(t, w, 8*time.Second, time.Second, plan, plan))
		assert.Equal(t, []string{"PUT"}, w.writes())
	})
}

func TestLaggingReadDoesNotRepeatAnInvitation(t *testing.T) {
	faketest.Generations(t, func(t *testing.T, opts ...bimplustest.Option) {
		w := newWorld(t, opts, "P b Admin")
		plan := w.plan(&roster.Options{Invite: true}, "P stranger Viewer")
		assert.Equal(t, []string{"done", "done", "done"}, applyUnderLag(t, w, 3*time.Second, time.Millisecond, plan, plan, plan))
		assert.Len(t, w.invitations(), 1)
	})
}

func TestWaitForALaggingReadEnds(t *testing.T) {
	w := newWorld(t, nil, "P a Viewer", "P b Admin")
	plan := w.plan(nil, "P a Editor")
	assert.Equal(t, []string{"unknown", "unknown"}, applyUnderLag(t, w, time.Hour, time.Second, plan, plan))
}
