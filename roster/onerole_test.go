package roster_test

import (
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/bimplus-go/bimplus/bimplustest"
	"github.com/bimplus-go/bimplus/roster"
)

func TestAnAdminWhoseSecondRoleMayBeDroppedWaitsForTheirReplacement(t *testing.T) {
	w := newWorld(t, sdk, "P a Admin")
	w.addRole("Lead", "Admin")
	plan := w.plan(nil, "P a Viewer,Lead", "P b Admin")
	w.Inject(bimplustest.Fault{Method: "POST", Status: 403})
	_, err := plan.Apply(t.Context(), w.client, nil)
	require.ErrorIs(t, err, roster.ErrNotAttempted)
	assert.Equal(t, []string{"P a Admin"}, w.state())
}

func TestASecondRoleThatTheServerDroppedWasNotMade(t *testing.T) {
	w := newWorld(t, sdk, "P a Viewer")
	results, err := w.plan(nil, "P a Viewer,Editor").Apply(t.Context(), w.client, nil)
	require.ErrorContains(t, err, "keeps only one role")
	assert.Empty(t, roster.Made(results))
}

func TestUndoSaysSoWhenItCannotTellWhoLeftOneRole(t *testing.T) {
	w := newWorld(t, sdk)
	w.Inject(bimplustest.Fault{Method: "POST", Status: 504, AfterWrite: true})
	results, err := w.plan(nil, "P a Admin,Editor").Apply(t.Context(), w.client, nil)
	require.Error(t, err)
	undo := w.must(roster.PlanUndo(t.Context(), w.client, roster.Made(results)))
	assert.Empty(t, undo.Changes)
	assert.Contains(t, undo.String(), "holds Project_Admin: either the server kept only that role")
}
