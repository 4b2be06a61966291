package roster_test

import (
	"errors"
	"testing"
	"time"

	"github.com/google/uuid"
	"github.com/stretchr/testify/assert"

	"github.com/bimplus-go/bimplus"
	"github.com/bimplus-go/bimplus/bimplustest"
	"github.com/bimplus-go/bimplus/roster"
)

func TestNoAttemptGoesOutOnAnOldRead(t *testing.T) {
	const wait = 5 * time.Second
	var (
		none      = bimplustest.Fault{}
		refused   = bimplustest.Fault{Status: 429, RetryAfter: wait}
		notMade   = bimplustest.Fault{Status: 503, RetryAfter: wait}
		made      = bimplustest.Fault{Status: 503, RetryAfter: wait, AfterWrite: true}
		nothing   = func(*world) {}
		set       = func(line string) func(*world) { return func(w *world) { w.set(line) } }
		group     = func(w *world) { w.SetGroups(w.ids["P"], w.ids["a"], uuid.New()) }
		failReads = func(w *world) {
			w.Inject(bimplustest.Fault{Method: "GET", Path: w.ids["P"].String() + "/members", Status: 403, Times: -1})
		}
	)
	for name, tc := range map[string]struct {
		method    string
		first     bimplustest.Fault // of the first attempt; with none, the limiter makes it wait
		meanwhile func(*world)
		want      string
		wrote     bool
		attempts  int
		holds     string
	}{
		"limiter, unchanged":        {"PUT", none, nothing, "done", true, 1, "Editor"},
		"limiter, other roles":      {"PUT", none, set("P a Admin"), "stale", false, 0, "Admin"},
		"limiter, other primary":    {"PUT", none, set("P a Admin,Viewer"), "stale", false, 0, "Admin,Viewer"},
		"limiter, other groups":     {"PUT", none, group, "stale", false, 0, "Admin,Viewer"},
		"limiter, made by others":   {"PUT", none, set("P a Editor"), "done", false, 0, "Editor"},
		"limiter, unreadable":       {"PUT", none, failReads, "not attempted", false, 0, "Admin,Viewer"},
		"limiter, removal":          {"DELETE", none, set("P a Admin"), "stale", false, 0, "Admin"},
		"429, unchanged":            {"PUT", refused, nothing, "done", true, 2, "Editor"},
		"429, other roles":          {"PUT", refused, set("P a Admin"), "stale", false, 1, "Admin"},
		"429, made by others":       {"PUT", refused, set("P a Editor"), "done", false, 1, "Editor"},
		"429, removal":              {"DELETE", refused, set("P a Admin"), "stale", false, 1, "Admin"},
		"503, unchanged":            {"PUT", notMade, nothing, "done", true, 2, "Editor"},
		"503, made":                 {"PUT", made, nothing, "done", true, 1, "Editor"},
		"503, made and overwritten": {"PUT", made, set("P a Admin"), "unknown", true, 1, "Admin"},
		"503, made and unreadable":  {"PUT", made, failReads, "unknown", true, 1, "Editor"},
		"503, removed and added":    {"DELETE", made, set("P a Admin"), "unknown", true, 1, "Admin"},
	} {
		t.Run(name, func(t *testing.T) {
			w := newWorld(t, nil, "P a Viewer,Admin")
			plan := w.must(w.planCommand(map[string]string{"PUT": "set P a Editor", "DELETE": "remove P a"}[tc.method]))
			plan.Changes = append(plan.Changes, w.plan(nil, "Q b Viewer").Changes...)
			var opts []bimplus.Option
			if tc.first == none {
				opts = append(opts, bimplus.WithLimiter(slowLimiter(wait)))
			} else {
				tc.first.Method = tc.method
				w.Inject(tc.first)
			}
			results := w.applyOnFakeClock(t, plan, func() { tc.meanwhile(w) }, opts...)
			w.clearFaults()
			assert.Equal(t, []string{tc.want, "done"}, statuses(results), "%v", results[0].Err)
			assert.Equal(t, tc.wrote, results[0].Wrote)
			assert.Len(t, w.writes(), tc.attempts+1)
			assert.Equal(t, []string{"P a " + tc.holds, "Q b Viewer"}, w.state())
			assert.NotErrorIs(t, results[0].Err, bimplus.ErrRateLimited)
			assert.Equal(t, tc.want == "stale", errors.Is(results[0].Err, roster.ErrStale))
		})
	}
}
