package roster_test

import (
	"net/http"
	"testing"
	"time"

	"github.com/google/uuid"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/bimplus-go/bimplus"
	"github.com/bimplus-go/bimplus/bimplustest"
	"github.com/bimplus-go/bimplus/internal/errs"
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
	var journal []roster.Change
	_, err := w.plan(nil, "P a Admin,Editor").Apply(t.Context(), w.client, &roster.Options{BeforeWrite: func(c roster.Change) error {
		journal = append(journal, c)
		return nil
	}})
	require.Error(t, err)
	undo := w.must(roster.PlanUndo(t.Context(), w.client, journal))
	assert.Empty(t, undo.Changes)
	assert.Equal(t, []roster.SkipKind{roster.SkipUncertain}, undoSkipKinds(undo))
	assert.Contains(t, undo.String(), "holds Project_Admin: either the server kept only that role")
}

// A legacy server answers 201 to several roles, and keeps one.
func TestPartlyKeptWriteStopsRemovals(t *testing.T) {
	w := newWorld(t, []bimplustest.Option{bimplustest.WithLegacyPayloads()}, "P a Viewer")
	results, err := w.plan(prune, "P b Viewer,Editor").Apply(t.Context(), w.client, nil)
	require.EqualError(t, err, "roster: 2 of 2 changes are not confirmed; the first cause: "+
		"the server accepted the change, but the person holds Project_Viewer; "+
		"this server keeps only one role for a person, so name just one, and use PlanSet to replace the role that they have")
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
		require.ErrorContains(t, err, "use PlanSet")
		require.ErrorIs(t, err, errs.ErrOneRole)
		assert.NotContains(t, err.Error(), "--", "the library's errors name no flags")
		assert.NotErrorIs(t, err, roster.ErrPartial)
		assert.Equal(t, []string{"P a Editor"}, w.state(), "the role that they had stays")

		w.apply(w.must(w.planCommand("set P a Viewer")))
		assert.Equal(t, []string{"P a Viewer"}, w.state())
	}
}

func TestWhatAOneRoleServerKeptIsPartial(t *testing.T) {
	loseResponse := func(w *world) {
		w.Inject(bimplustest.Fault{Method: "POST", Status: 504, AfterWrite: true})
		w.Inject(bimplustest.Fault{Method: "PUT", Status: 504, AfterWrite: true, Times: -1})
	}
	lag := func(w *world) { w.SetReadLag(time.Hour) }
	for name, tc := range map[string]struct {
		setUp    []func(*world)
		want     string
		undoable bool
	}{
		"accepted":      {nil, "partial", true},
		"response lost": {[]func(*world){loseResponse}, "partial", true},
		"reads lag":     {[]func(*world){lag}, "partial", true},
		"both":          {[]func(*world){loseResponse, lag}, "unknown", false},
	} {
		t.Run(name, func(t *testing.T) {
			w := newWorld(t, oneRoleServer, "P a Editor")
			plan := w.plan(nil, "P a Admin,Viewer", "P b Admin,Viewer")
			for _, setUp := range tc.setUp {
				setUp(w)
			}
			results, _ := plan.Apply(t.Context(), w.client, nil)
			w.clearFaults()
			w.SetReadLag(0)
			require.Equal(t, []string{"P a Admin", "P b Admin"}, w.state())
			assert.Equal(t, []string{tc.want, tc.want}, statuses(results))
			undo := w.undo(roster.Made(results))
			if !tc.undoable {
				assert.Equal(t, []roster.SkipKind{roster.SkipUncertain, roster.SkipUncertain}, undoSkipKinds(undo))
				return
			}
			assert.ErrorContains(t, results[0].Err, "the person holds Project_Admin;")
			assert.Equal(t, []string{"P: ~ a (Editor -> Admin)", "P: + b (Admin)"}, changes(&roster.Plan{Changes: roster.Made(results)}))
			w.apply(undo)
			assert.Equal(t, []string{"P a Editor"}, w.state())
		})
	}
}

func TestAServerThatShowsSeveralRolesIsNotBlamed(t *testing.T) {
	w := newWorld(t, nil, "P b Editor,Viewer")
	plan := w.plan(nil, "P a Admin,Viewer")
	w.intercept(func(r *http.Request) (*http.Response, error) {
		resp, err := http.DefaultTransport.RoundTrip(r)
		if r.Method == http.MethodPost {
			w.set("P a Admin")
		}
		return resp, err
	})
	results, err := plan.Apply(t.Context(), w.client, nil)
	assert.Equal(t, []string{"unknown"}, statuses(results))
	assert.NotErrorIs(t, err, errs.ErrOneRole)
}

func TestAnAdditionWhoseGroupsWereDroppedCanBeUndone(t *testing.T) {
	w := newWorld(t, []bimplustest.Option{bimplustest.WithLegacyPayloads()})
	plan := w.plan(nil, "P a Viewer")
	plan.Changes[0].Groups = []bimplus.Group{{ID: uuid.New()}}
	results, err := plan.Apply(t.Context(), w.client, nil)
	require.ErrorIs(t, err, roster.ErrPartial)
	require.ErrorContains(t, err, "is missing from 1 group")
	w.apply(w.undo(roster.Made(results)))
	assert.Empty(t, w.state())
}
