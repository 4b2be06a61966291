package roster_test

import (
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/bimplus-go/bimplus/bimplustest"
	"github.com/bimplus-go/bimplus/roster"
)

func TestAnAdminWhoseSecondRoleMayBeDroppedWaitsForTheirReplacement(t *testing.T) {
	w := newWorld(t, oneRoleServer, "P a Admin")
	w.addRole("Lead", "Admin")
	plan := w.plan(nil, "P a Viewer,Lead", "P b Admin")
	w.Inject(bimplustest.Fault{Method: "POST", Status: 403})
	_, err := plan.Apply(t.Context(), w.client, nil)
	require.ErrorIs(t, err, roster.ErrNotAttempted)
	assert.Equal(t, []string{"P a Admin"}, w.state())
}

func TestASecondRoleThatTheServerDroppedWasNotMade(t *testing.T) {
	w := newWorld(t, oneRoleServer, "P a Viewer")
	results, err := w.plan(nil, "P a Viewer,Editor").Apply(t.Context(), w.client, nil)
	require.ErrorContains(t, err, "keeps only one role")
	assert.Empty(t, roster.Made(results))
}

func TestUndoSaysSoWhenItCannotTellWhoLeftOneRole(t *testing.T) {
	w := newWorld(t, oneRoleServer)
	w.Inject(bimplustest.Fault{Method: "POST", Status: 504, AfterWrite: true})
	results, err := w.plan(nil, "P a Admin,Editor").Apply(t.Context(), w.client, nil)
	require.Error(t, err)
	undo := w.must(roster.PlanUndo(t.Context(), w.client, roster.Made(results)))
	assert.Empty(t, undo.Changes)
	assert.Contains(t, undo.String(), "holds Project_Admin: either the server kept only that role")
}

// A legacy server answers 201 to several roles, and keeps one.
func TestPartlyKeptWriteStopsRemovals(t *testing.T) {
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

func TestGrantOnAServerThatKeepsOneRole(t *testing.T) {
	for _, serverKind := range []bimplustest.Option{bimplustest.WithLegacyPayloads(), bimplustest.WithSDKPayloads()} {
		w := newWorld(t, []bimplustest.Option{serverKind}, "P a Editor")
		_, err := w.must(w.planCommand("grant P a Viewer")).Apply(t.Context(), w.client, nil)
		require.ErrorContains(t, err, "use PlanSet or --replace")
		assert.Equal(t, []string{"P a Editor"}, w.state(), "the role that they had stays")

		w.apply(w.must(w.planCommand("set P a Viewer")))
		assert.Equal(t, []string{"P a Viewer"}, w.state())
	}
}
