package roster_test

import (
	"testing"
	"time"

	"github.com/google/uuid"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/bimplus-go/bimplus"
	"github.com/bimplus-go/bimplus/bimplustest"
	"github.com/bimplus-go/bimplus/roster"
)

func uninviteOf(inv *bimplus.Invitation) roster.Change {
	return roster.Change{Kind: roster.Uninvite, User: bimplus.User{Email: inv.Email}, InvitationID: inv.ID}
}

func TestUninviteComesFirstAndStopsNothing(t *testing.T) {
	everywhere(t, []string{"P a Viewer"}, func(t *testing.T, w *world) {
		plan := w.must(roster.Offboard(t.Context(), w.client, "a@example.com", fromTeam))
		others, err := w.ClientFor(w.ids["b"]).Invite(t.Context(), bimplus.InvitationInput{Email: "a@example.com"})
		require.NoError(t, err)
		plan.Changes = append(plan.Changes, uninviteOf(others), uninviteOf(w.inviteDirectly("a@example.com")))

		var order []roster.Kind
		results, err := plan.Apply(t.Context(), w.client, &roster.Options{BeforeWrite: func(c roster.Change) error {
			order = append(order, c.Kind)
			return nil
		}})
		assert.Equal(t, []roster.Kind{roster.Uninvite, roster.Uninvite, roster.Remove, roster.Leave}, order)
		assert.Equal(t, []string{"done", "done", "failed", "done"}, statuses(results))
		require.ErrorIs(t, err, bimplus.ErrForbidden)
		require.ErrorContains(t, err, "sender, b@example.com,")
		sent := w.invitations()
		assert.Equal(t, []bool{true, false}, []bool{sent[0].IsOpen(), sent[1].IsOpen()})

		undo := w.undo(roster.Made(results))
		assert.Empty(t, undo.Changes)
		assert.Contains(t, undo.String(), "a revoked invitation cannot be restored")

		results, _ = plan.Apply(t.Context(), w.client, nil)
		assert.Equal(t, []string{"done", "done", "failed", "done"}, statuses(results))
		assert.Empty(t, roster.Made(results))
	})
}

func TestTroubleWithAnUninvite(t *testing.T) {
	fault := func(f bimplustest.Fault) func(*world, *roster.Change) {
		return func(w *world, _ *roster.Change) { w.Inject(f) }
	}
	for name, tc := range map[string]struct {
		setUp func(*world, *roster.Change)
		want  string
		open  bool
	}{
		"lost after":      {fault(bimplustest.Fault{Method: "DELETE", AfterWrite: true, Times: -1}), "done", false},
		"lost before":     {fault(bimplustest.Fault{Method: "DELETE", Status: 502, Times: -1}), "unknown", true},
		"not kept":        {fault(bimplustest.Fault{Method: "DELETE", Status: 200}), "unknown", true},
		"list unreadable": {fault(bimplustest.Fault{Path: "/invitations", Status: 403}), "not attempted", true},
		"someone else's":  {func(_ *world, c *roster.Change) { c.User.Email = "other@example.com" }, "stale", true},
		"accepted since":  {func(w *world, c *roster.Change) { w.AcceptInvitation(c.InvitationID) }, "stale", false},
		"not listed":      {func(_ *world, c *roster.Change) { c.InvitationID = uuid.New() }, "done", true},
		"accepted and not listed": {func(w *world, c *roster.Change) {
			w.AcceptInvitation(c.InvitationID)
			w.rewriteResponses("/invitations", func(string) string { return "[]" })
		}, "stale", false},
	} {
		w := newWorld(t, nil)
		c := uninviteOf(w.inviteDirectly("new@example.com"))
		tc.setUp(w, &c)
		assert.Equal(t, []string{tc.want}, w.outcomes(t.Context(), &roster.Plan{Team: bimplustest.Team, Changes: []roster.Change{c}}), name)
		assert.Equal(t, tc.open, w.invitations()[0].IsOpen(), name)
	}
}

func TestInvitationThatIsAcceptedJustBeforeItsUninvite(t *testing.T) {
	w := newWorld(t, nil)
	inv := w.inviteDirectly("new@example.com")
	plan := &roster.Plan{Team: bimplustest.Team, Changes: []roster.Change{uninviteOf(inv)}}
	results := w.applyOnFakeClock(t, plan, func() { w.AcceptInvitation(inv.ID) }, bimplus.WithLimiter(slowLimiter(5*time.Second)))
	require.ErrorIs(t, results[0].Err, roster.ErrStale)
	assert.ErrorContains(t, results[0].Err, "has accepted the invitation")
}
