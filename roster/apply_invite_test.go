package roster_test

import (
	"errors"
	"net/http"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/bimplus-go/bimplus"
	"github.com/bimplus-go/bimplus/bimplustest"
	"github.com/bimplus-go/bimplus/roster"
)

func TestInvite(t *testing.T) {
	everywhere(t, nil, func(t *testing.T, w *world) {
		lines := []string{"P new Editor,Viewer", "Q NEW Viewer", "Q a Viewer"}
		plan := w.plan(invite, lines...)
		assert.Equal(t, `Plan for team best-company: 1 to add, 0 to update, 0 to remove, 1 to invite.

Project P
  + new@example.com (Project_Editor), by invitation, as a team member
  ! new@example.com: an invitation carries one role for a project; plan again once they have accepted it, to add Project_Viewer

Project Q
  + new@example.com (Project_Viewer), by invitation, as a team member
  + a@example.com (Project_Viewer)
`, plan.String())
		assert.Len(t, roster.Made(w.apply(plan)), 3)
		assert.Empty(t, roster.Made(w.apply(plan)), "applying again finds it done")
		sent := w.invitations()
		require.Len(t, sent, 1)

		again := w.plan(invite, lines...)
		assert.Empty(t, again.Changes)
		require.Len(t, again.Skipped, 2)
		assert.Contains(t, again.Skipped[0].Reason, "an open invitation")

		w.AcceptInvitation(sent[0].ID)
		assert.Equal(t, []string{"P new Editor", "Q a Viewer", "Q new Viewer"}, w.state())
		assert.Empty(t, roster.Made(w.apply(plan)), "and so it does once they have joined")
		assert.Equal(t, []string{"P: ~ new (Editor -> Editor, Viewer)"}, changes(w.plan(invite, lines...)))
	})
}

func TestTroubleWithAnInvitation(t *testing.T) {
	const skipped = "not attempted"
	fault := func(f bimplustest.Fault) func(*world) {
		f.Path = "/invitations"
		return func(w *world) { w.Inject(f) }
	}
	for name, tc := range map[string]struct {
		setUp func(*world)
		want  []string // P: invite, demote a; Q: invite
		sent  int
	}{
		"refused":         {fault(bimplustest.Fault{Method: "POST", Status: 403}), []string{"failed", skipped, "failed"}, 0},
		"lost after":      {fault(bimplustest.Fault{Method: "POST", AfterWrite: true}), []string{"done", "done", "done"}, 1},
		"lost before":     {fault(bimplustest.Fault{Method: "POST", Status: 502}), []string{"unknown", skipped, "unknown"}, 0},
		"list unreadable": {fault(bimplustest.Fault{Method: "GET", Status: 403}), []string{skipped, skipped, skipped}, 0},
		"invited since":   {func(w *world) { w.inviteDirectly("new@example.com") }, []string{"stale", skipped, "stale"}, 1},
		"joined since":    {func(w *world) { w.AddUser("new@example.com", bimplus.TeamRoleMember) }, []string{"stale", skipped, "stale"}, 0},
		"projects dropped": {func(w *world) {
			w.useGateway(func(rw http.ResponseWriter, r *http.Request, next http.Handler) {
				replaceInBody(r, `"projects"`, `"whatever"`)
				next.ServeHTTP(rw, r)
			})
		}, []string{"partial", skipped, "partial"}, 1},
	} {
		w := newWorld(t, nil, "P a Admin")
		plan := w.plan(invite, "P new Admin", "P a Viewer", "Q new Viewer")
		tc.setUp(w)
		assert.Equal(t, tc.want, w.outcomes(t.Context(), plan), name)
		assert.Len(t, w.invitations(), tc.sent, name)
	}
}

func TestInvitationIsSentWholeOrNotAtAll(t *testing.T) {
	w, full := newWorld(t, nil), errors.New("disk full")
	results, _ := w.plan(invite, "P new Viewer", "Q new Viewer").Apply(t.Context(), w.client, &roster.Options{BeforeWrite: func(c roster.Change) error {
		return map[string]error{"Q": full}[c.Project.Name]
	}})
	assert.ErrorIs(t, results[0].Err, full)
	assert.Empty(t, w.writes())
}

func TestInvitationHasThePlansTeamRoleAndText(t *testing.T) {
	everywhere(t, nil, func(t *testing.T, w *world) {
		plan := w.plan(invite, "P new Viewer")
		plan.Changes[0].TeamRole, plan.Changes[0].InvitationText = bimplus.TeamRoleAdmin, "Welcome"
		w.apply(plan)
		sent := w.invitations()
		require.Len(t, sent, 1)
		assert.Equal(t, bimplus.TeamRoleAdmin, sent[0].TeamRole)
		assert.Equal(t, "Welcome", sent[0].Text)

		plan.Changes[0].TeamRole = bimplus.TeamRoleGuest
		_, err := plan.Apply(t.Context(), w.client, nil)
		require.ErrorIs(t, err, roster.ErrStale)
		assert.ErrorContains(t, err, `an open invitation with the team role "Admin"`)
	})
}

// A plan that an earlier version saved may have such an invitation.
func TestInvitationOfAGuestNameFailsAlone(t *testing.T) {
	everywhere(t, []string{"P a Admin"}, func(t *testing.T, w *world) {
		plan := w.plan(invite, "P guest Admin", "P a Viewer", "Q new Viewer", "Q b Viewer")
		plan.Changes[0].User.Email = "guest_example.org#EXT#@example.com"
		plan = w.must(plan.Recheck(t.Context(), w.client, nil))
		results, err := plan.Apply(t.Context(), w.client, nil)
		assert.Equal(t, []string{"not attempted", "not attempted", "done", "done"}, statuses(results))
		require.ErrorIs(t, results[0].Err, bimplus.ErrInvalidInput)
		require.ErrorContains(t, err, "#EXT#")
		assert.Equal(t, []string{"new@example.com"}, w.invited())
		assert.Equal(t, []string{"P a Admin", "Q b Viewer"}, w.state(), "the admin stays, because their replacement was not invited")
	})
}
