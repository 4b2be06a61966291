package roster_test

import (
	"testing"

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
		assert.Equal(t, []string{"done", "done", "failed"}, w.outcomes(ctx, plan), "accepted, but not made")
		assert.True(t, w.isInTeam("a"))

		assert.Len(t, roster.Made(w.apply(plan)), 1)
		assert.False(t, w.isInTeam("a"))
		assert.Empty(t, roster.Made(w.apply(plan)))

		plan.Changes = []roster.Change{{Kind: roster.Leave, User: bimplus.User{ID: w.ids["admin"]}}}
		assert.Equal(t, []string{"stale"}, w.outcomes(ctx, plan))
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
