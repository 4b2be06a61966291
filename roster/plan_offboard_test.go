package roster_test

import (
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
