package roster_test

import (
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/bimplus-go/bimplus"
	"github.com/bimplus-go/bimplus/bimplustest"
	"github.com/bimplus-go/bimplus/roster"
)

func TestOffboardFromTeam(t *testing.T) {
	everywhere(t, []string{"P a Viewer", "Q a Viewer", "P b Admin"}, func(t *testing.T, w *world) {
		ctx := t.Context()
		_, err := roster.Offboard(ctx, w.ClientFor(w.ids["b"]), "a@example.com", fromTeam)
		require.ErrorIs(t, err, bimplus.ErrForbidden)

		plan := w.must(roster.Offboard(ctx, w.client, "a@example.com", fromTeam))
		assert.Equal(t, []string{"P: - a (Viewer)", "Q: - a (Viewer)", "Team: - a (leaves the team)"}, changes(plan))
		w.Inject(bimplustest.Fault{Method: "DELETE", Status: 403})
		assert.Equal(t, []string{"failed", "done", "not attempted"}, w.outcomes(ctx, plan))

		w.client = w.ClientFor(w.ids["b"])
		assert.Equal(t, []string{"not attempted"}, w.outcomes(ctx, &roster.Plan{Team: plan.Team, Changes: plan.Changes[2:]}), "by a project admin")

		w.client = w.Client()
		w.Inject(bimplustest.Fault{Method: "DELETE", Path: w.ids["a"].String(), Status: 200})
		assert.Equal(t, []string{"done", "done", "unknown"}, w.outcomes(ctx, plan), "accepted, but not shown")
		assert.True(t, w.isInTeam("a"))

		assert.Len(t, roster.Made(w.apply(plan)), 1)
		assert.False(t, w.isInTeam("a"))
		assert.Empty(t, roster.Made(w.apply(plan)))

		plan.Changes = []roster.Change{{Kind: roster.Leave, User: bimplus.User{ID: w.ids["admin"]}}}
		assert.Equal(t, []string{"stale"}, w.outcomes(ctx, plan))
		_, err = plan.Apply(ctx, w.client, nil)
		assert.ErrorIs(t, err, roster.ErrProtected)
	})
}

func TestDepartureTakesNoAccessThatWasGivenSince(t *testing.T) {
	everywhere(t, []string{"P a Viewer"}, func(t *testing.T, w *world) {
		plan := w.must(roster.Offboard(t.Context(), w.client, "a@example.com", fromTeam))
		w.Inject(bimplustest.Fault{Path: w.ids["Q"].String() + "/members", Status: 403})
		assert.Equal(t, []string{"done", "not attempted"}, w.outcomes(t.Context(), plan))

		w.set("Q a Admin")
		var progress [][2]int
		results, _ := plan.Apply(t.Context(), w.client, &roster.Options{Progress: func(done, total int) { progress = append(progress, [2]int{done, total}) }})
		assert.ErrorIs(t, results[1].Err, roster.ErrStale)
		assert.Equal(t, []string{"Q a Admin"}, w.state())
		assert.Equal(t, [][2]int{{0, 2}, {1, 2}, {2, 2}}, progress)
	})
}

func TestEmptyTeamListConfirmsNoDeparture(t *testing.T) {
	w := newWorld(t, nil)
	plan := w.must(roster.Offboard(t.Context(), w.client, "a@example.com", fromTeam))
	w.Inject(bimplustest.Fault{Method: "DELETE", Status: 403})
	w.rewriteResponses("company/members", func(body string) string {
		if len(w.writes()) > 0 {
			return "[]"
		}
		return body
	})
	assert.Equal(t, []string{"failed"}, w.outcomes(t.Context(), plan))
}

func TestDepartureLooksAgainAtTheProjectsOfThePlan(t *testing.T) {
	everywhere(t, []string{"P a Viewer", "Q a Viewer"}, func(t *testing.T, w *world) {
		plan := w.must(roster.Offboard(t.Context(), w.client, "a@example.com", fromTeam))
		results, _ := plan.Apply(t.Context(), w.client, &roster.Options{Concurrency: 1, BeforeWrite: func(c roster.Change) error {
			if c.Project.Name == "Q" {
				w.set("P a Admin")
			}
			return nil
		}})
		assert.Equal(t, []string{"done", "done", "stale"}, statuses(results))
		assert.Equal(t, []string{"P a Admin"}, w.state())
	})
}

func TestDepartureIsCheckedAgainAfterAWait(t *testing.T) {
	for name, tc := range map[string]struct {
		meanwhile func(*world)
		want      string
	}{
		"nothing":           {func(*world) {}, "done"},
		"given a project":   {func(w *world) { w.set("Q a Admin") }, "stale"},
		"made a team admin": {func(w *world) { w.makeTeamAdmin("a") }, "stale"},
	} {
		w := newWorld(t, nil)
		plan := w.must(roster.Offboard(t.Context(), w.client, "a@example.com", fromTeam))
		w.Inject(bimplustest.Fault{Method: "DELETE", Status: 429, RetryAfter: 5 * time.Second})
		results := w.applyOnFakeClock(t, plan, func() { tc.meanwhile(w) })
		assert.Equal(t, []string{tc.want}, statuses(results), name)
		assert.Equal(t, tc.want == "stale", w.teamRoleOf("a") != "", name)
	}
}

func TestALimiterDoesNotMakeADepartureLookTwice(t *testing.T) {
	w := newWorld(t, nil)
	plan := w.must(roster.Offboard(t.Context(), w.client, "a@example.com", fromTeam))
	before := w.count("/projects")
	results := w.applyOnFakeClock(t, plan, func() {}, bimplus.WithLimiter(slowLimiter(900*time.Millisecond)))
	assert.Equal(t, []string{"done"}, statuses(results))
	assert.Equal(t, 1, w.count("/projects")-before)
}

func TestDepartureReadsTheTeamAgain(t *testing.T) {
	for want, meanwhile := range map[string]func(*world){
		"done":  func(w *world) { assert.NoError(t, w.Client().RemoveTeamMember(t.Context(), w.ids["a"])) },
		"stale": func(w *world) { w.makeTeamAdmin("a") },
	} {
		w := newWorld(t, nil)
		plan := w.must(roster.Offboard(t.Context(), w.client, "a@example.com", fromTeam))
		results, _ := plan.Apply(t.Context(), w.client, &roster.Options{Progress: func(done, _ int) {
			if done == 0 { // Apply has read the team, and may yet have to wait for its turn.
				meanwhile(w)
			}
		}})
		assert.Equal(t, []string{want}, statuses(results))
		assert.Len(t, w.writes(), 1, "only the test's own change was written")
	}
}
