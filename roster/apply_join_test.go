package roster_test

import (
	"net/http"
	"slices"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/bimplus-go/bimplus"
	"github.com/bimplus-go/bimplus/bimplustest"
	"github.com/bimplus-go/bimplus/roster"
)

// planHandover plans that a new account joins as a guest, and takes a's place as the admin of P.
func (w *world) planHandover() *roster.Plan {
	account := w.AddAccount("new@example.com")
	w.ids["new"] = account.ID
	plan := w.plan(prune, "P b Admin", "Q b Viewer")
	plan.Changes[0].User = account
	plan.Changes = slices.Insert(plan.Changes, 0, roster.Change{Kind: roster.Join, User: account, TeamRole: bimplus.TeamRoleGuest})
	return plan
}

func TestJoinAndItsUndo(t *testing.T) {
	everywhere(t, []string{"P a Admin"}, func(t *testing.T, w *world) {
		plan := w.planHandover()
		slices.Reverse(plan.Changes) // The Join comes first, wherever the plan has it.
		made := roster.Made(w.apply(plan))
		assert.Len(t, made, 4)
		assert.Equal(t, bimplus.TeamRoleGuest, w.teamRoleOf("new"))
		assert.Equal(t, []string{"P new Admin", "Q b Viewer"}, w.state())
		assert.Empty(t, roster.Made(w.apply(plan)), "applying again finds it done")

		undo := w.undo(made)
		require.Equal(t, []roster.SkipKind{roster.SkipIrreversible}, undoSkipKinds(undo))
		assert.Contains(t, undo.Skipped[0].Reason, "stay in the team")
		w.apply(undo)
		assert.Equal(t, []string{"P a Admin"}, w.state())
		assert.Equal(t, bimplus.TeamRoleGuest, w.teamRoleOf("new"))

		require.NoError(t, w.client.RemoveTeamMember(t.Context(), w.ids["new"]))
		assert.Empty(t, w.undo(made).Skipped, "they are not said to stay once they have left")
	})
}

func TestTroubleWithAJoin(t *testing.T) {
	fault := func(f bimplustest.Fault) func(*world) {
		f.Method, f.Path = "POST", "company/members"
		return func(w *world) { w.Inject(f) }
	}
	joinAs := func(role bimplus.TeamRole) func(*world) {
		return func(w *world) { w.AddUser("new@example.com", role) }
	}
	for name, tc := range map[string]struct {
		setUp func(*world)
		want  string
		role  bimplus.TeamRole
	}{
		"refused":              {fault(bimplustest.Fault{Status: 403}), "failed", ""},
		"lost after":           {fault(bimplustest.Fault{AfterWrite: true}), "done", "Guest"},
		"lost before":          {fault(bimplustest.Fault{Status: 502}), "unknown", ""},
		"reads lag":            {func(w *world) { w.SetReadLag(time.Hour) }, "unknown", "Guest"},
		"joined since":         {joinAs(bimplus.TeamRoleGuest), "done", "Guest"},
		"joined in other role": {joinAs(bimplus.TeamRoleMember), "stale", "Member"},
		"by a project admin":   {func(w *world) { w.client = w.ClientFor(w.ids["c"]) }, "not attempted", ""},
		"role dropped": {func(w *world) {
			w.useGateway(func(rw http.ResponseWriter, r *http.Request, next http.Handler) {
				replaceInBody(r, `"role":"Guest"`, `"none":"Guest"`)
				next.ServeHTTP(rw, r)
			})
		}, "partial", "Member"},
	} {
		t.Run(name, func(t *testing.T) {
			w := newWorld(t, nil, "P a Admin")
			plan := w.planHandover()
			w.set("P c Admin", "Q c Admin")
			tc.setUp(w)
			got := w.outcomes(t.Context(), plan)
			w.SetReadLag(0)
			rest := "not attempted"
			if tc.want == "done" {
				rest = "done"
			}
			assert.Equal(t, []string{tc.want, rest, rest}, got[:3], "the Join, its addition, and the removal that waits for it")
			assert.Equal(t, tc.role, w.teamRoleOf("new"))
			assert.Contains(t, w.state(), "Q b Viewer", "other people's changes go on")
		})
	}
}
