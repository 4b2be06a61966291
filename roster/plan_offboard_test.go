package roster_test

import (
	"errors"
	"net/http"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/bimplus-go/bimplus"
	"github.com/bimplus-go/bimplus/bimplustest"
	"github.com/bimplus-go/bimplus/roster"
)

func TestOffboard(t *testing.T) {
	everywhere(t, []string{"P a Viewer,Editor", "P b Admin", "R a Admin"}, func(t *testing.T, w *world) {
		for user, says := range map[string]string{
			"owner@example.com": "team owner", "admin@example.com": "team admin", "b@example.com": "the caller", "x@example.com": "no person", " ": "empty",
		} {
			_, err := roster.Offboard(t.Context(), w.ClientFor(w.ids["b"]), user, nil)
			require.ErrorIs(t, err, bimplus.ErrInvalidInput)
			assert.ErrorContains(t, err, says)
		}
		plan, err := roster.Offboard(t.Context(), w.ClientFor(w.ids["b"]), "a@example.com", nil)
		require.NoError(t, err)
		assert.Len(t, plan.Changes, 1)
		assert.Contains(t, plan.String(), "Other projects\n  ! a@example.com is left alone: the caller is no team owner or admin")

		plan, err = roster.Offboard(t.Context(), w.client, "A@example.com", nil)
		require.NoError(t, err)
		assert.Empty(t, plan.Skipped)
		w.apply(plan)
		assert.Equal(t, []string{"P b Admin"}, w.state())
	})
}

func TestOffboardingNeedsNoListOfRoles(t *testing.T) {
	w := newWorld(t, nil, "P a Viewer")
	w.Inject(bimplustest.Fault{Path: "/roles", Status: 403, Times: -1})
	plan := w.must(roster.Offboard(t.Context(), w.client, "a@example.com", nil))
	assert.Contains(t, plan.String(), "Warning: project P may be left with no project admin: its roles could not be read.")
	w.apply(plan)
	assert.Empty(t, w.state())
}

func TestOffboardReportsAnOpenInvitation(t *testing.T) {
	w := newWorld(t, nil)
	for name, wantChanges := range map[string]int{"a": 1, "new": 0} {
		inv := w.inviteDirectly(name + "@example.com")
		plan := w.must(roster.Offboard(t.Context(), w.client, strings.ToUpper(name)+"@example.com", fromTeam))
		assert.Len(t, plan.Changes, wantChanges)
		require.Len(t, plan.Skipped, 1)
		assert.Equal(t, "they have an open invitation ("+inv.ID.String()+"), which only its sender, owner@example.com, can revoke", plan.Skipped[0].Reason)
	}
	_, err := roster.Offboard(t.Context(), w.client, "nobody@example.com", fromTeam)
	assert.ErrorContains(t, err, "no person")
}

func isGoneAlready(err error) bool {
	return errors.Is(err, bimplus.ErrNotFound) && errors.Is(err, bimplus.ErrInvalidInput)
}

func TestOffboardingAnyoneIsSafeToRepeat(t *testing.T) {
	everywhere(t, []string{"P a Viewer"}, func(t *testing.T, w *world) {
		opts := &roster.Options{FromTeam: true, RevokeInvitations: true}
		for _, address := range []string{"a@example.com", "new@example.com", "NEW@example.com", "kept@example.com"} {
			w.inviteDirectly(address)
		}
		for user, want := range map[string][]roster.Kind{
			w.ids["a"].String():     {roster.Uninvite, roster.Remove, roster.Leave},
			"New <new@example.com>": {roster.Uninvite, roster.Uninvite},
		} {
			plan := w.must(roster.Offboard(t.Context(), w.client, user, opts))
			var kinds []roster.Kind
			for _, r := range w.apply(plan) {
				kinds = append(kinds, r.Change.Kind)
			}
			assert.Equal(t, want, kinds)
			assert.Empty(t, plan.Skipped)
			_, err := roster.Offboard(t.Context(), w.client, user, opts)
			assert.True(t, isGoneAlready(err), err)
		}
		assert.Equal(t, []string{"kept@example.com"}, w.invited())
		assert.Empty(t, w.state())
	})
}

func TestOffboardSkipsAnUnreadableProject(t *testing.T) {
	opts := &roster.Options{FromTeam: true, SkipUnreadable: true}
	for status, fatal := range map[int]error{403: nil, 404: nil, 500: nil, 401: bimplus.ErrUnauthorized, 429: bimplus.ErrRateLimited} {
		w := newWorld(t, nil, "P a Viewer", "Q a Viewer", "R a Viewer")
		w.client = w.Client(bimplus.WithMaxRetries(0))
		w.Inject(bimplustest.Fault{Path: w.ids["Q"].String() + "/members", Status: status, Times: -1})
		_, err := roster.Offboard(t.Context(), w.client, "a@example.com", fromTeam)
		require.ErrorContains(t, err, `reading project "Q"`)
		assert.False(t, isGoneAlready(err))

		plan, err := roster.Offboard(t.Context(), w.client, "a@example.com", opts)
		if require.ErrorIs(t, err, fatal); fatal != nil {
			continue
		}
		assert.Equal(t, []string{"P: - a (Viewer)", "R: - a (Viewer)"}, changes(plan))
		require.Equal(t, []roster.SkipKind{roster.SkipUnreadable}, skipKinds(plan))
		assert.Contains(t, plan.String(), "Project Q\n  ! a@example.com is left alone: the project could not be read, so they may still be on it, and stay in the team")
		assert.Equal(t, plan, w.must(plan.Recheck(t.Context(), w.client, nil)))

		_, err = roster.Offboard(t.Context(), w.client, "former@example.com", opts)
		require.ErrorContains(t, err, "project Q could not be read")
		assert.False(t, isGoneAlready(err), "they may be on that project")
	}
}

func TestOffboardMissesNobodyWhoAcceptsWhileItReads(t *testing.T) {
	opts := &roster.Options{FromTeam: true, RevokeInvitations: true, Concurrency: 1}
	for acceptAt := 1; acceptAt <= 8; acceptAt++ { // Offboard makes eight requests here.
		w, requests := newWorld(t, nil), 0
		inv := w.inviteDirectly("new@example.com")
		w.intercept(func(r *http.Request) (*http.Response, error) {
			if requests++; requests == acceptAt {
				w.ids["new"] = w.AcceptInvitation(inv.ID).ID
			}
			return http.DefaultTransport.RoundTrip(r)
		})
		plan, err := roster.Offboard(t.Context(), w.client, "new@example.com", opts)
		require.NoError(t, err, "accepted before request %d", acceptAt)
		if _, err := plan.Apply(t.Context(), w.Client(), nil); w.teamRoleOf("new") != "" {
			assert.ErrorIs(t, err, roster.ErrStale, "accepted before request %d", acceptAt)
		}
	}
}
