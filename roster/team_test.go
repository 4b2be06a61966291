package roster_test

import (
	"encoding/json"
	"errors"
	"net/http"
	"os"
	"regexp"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/bimplus-go/bimplus"
	"github.com/bimplus-go/bimplus/bimplustest"
	"github.com/bimplus-go/bimplus/roster"
)

var (
	invite   = &roster.Options{Invite: true}
	fromTeam = &roster.Options{FromTeam: true}
)

func (w *world) invitations() []bimplus.Invitation {
	list, err := w.Client().ListInvitations(w.t.Context(), nil)
	require.NoError(w.t, err)
	return list
}

func (w *world) inviteByHand(email string) *bimplus.Invitation {
	inv, err := w.Client().Invite(w.t.Context(), bimplus.InvitationInput{Email: email})
	require.NoError(w.t, err)
	return inv
}

func TestInvite(t *testing.T) {
	everywhere(t, nil, func(t *testing.T, w *world) {
		lines := []string{"P new Editor,Viewer", "Q NEW Viewer", "Q a Viewer"}
		plan := w.plan(invite, lines...)
		assert.Equal(t, `Plan for team best-company: 1 to add, 0 to update, 0 to remove, 1 to invite.

Project P
  + new@example.com (Project_Editor), by invitation
  ! new@example.com: an invitation carries one role for a project; plan again once they have accepted it, to add Project_Viewer

Project Q
  + new@example.com (Project_Viewer), by invitation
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

func TestOnlyAnOpenInvitationHoldsBackAnother(t *testing.T) {
	w := newWorld(t, nil)
	require.NoError(t, w.client.RevokeInvitation(t.Context(), w.inviteByHand("new@example.com").ID))
	assert.Len(t, w.plan(invite, "P new Viewer").Changes, 1, "revoked")

	w.inviteByHand("New@example.com")
	for validTo, want := range map[string]int{`"2001-01-01T00:00:00"`: 1, `"2999-01-01T00:00:00"`: 0, "null": 0} {
		w.rewrite("/invitations", func(body string) string {
			return regexp.MustCompile(`"validTo":"[^"]*"`).ReplaceAllString(body, `"validTo":`+validTo)
		})
		assert.Len(t, w.plan(invite, "P new Viewer").Changes, want, validTo)
	}
}

func TestInviteIsRefused(t *testing.T) {
	w := newWorld(t, nil)
	_, err := roster.NewPlan(t.Context(), w.client, entries("P a Viewer"), &roster.Options{Invite: true, Prune: true})
	assert.ErrorIs(t, err, bimplus.ErrInvalidInput)
	assert.Empty(t, w.Requests())

	w.AddUser("A@example.com", bimplus.TeamRoleMember)
	for _, cell := range []string{"Anna Schmidt", "new@example", "jörg müller@example.com", "x@example.com; y@example.com", "a@EXAMPLE.com", "<a@EXAMPLE.com>", w.ids["P"].String()} {
		_, err := roster.NewPlan(t.Context(), w.client, []roster.Entry{{Project: "P", User: cell, Role: "Project_Viewer"}}, invite)
		assert.Equal(t, []int{1}, badLines(t, err), cell)
	}
}

func TestTroubleWithAnInvitation(t *testing.T) {
	const skipped = "not attempted"
	fault := func(f bimplustest.Fault) func(*world) {
		f.Path = "/invitations"
		return func(w *world) { w.Inject(f) }
	}
	for name, tc := range map[string]struct {
		trouble func(*world)
		want    []string // P: invite, demote a; Q: invite
		sent    int
	}{
		"refused":         {fault(bimplustest.Fault{Method: "POST", Status: 403}), []string{"failed", skipped, "failed"}, 0},
		"lost after":      {fault(bimplustest.Fault{Method: "POST", AfterWrite: true}), []string{"done", "done", "done"}, 1},
		"lost before":     {fault(bimplustest.Fault{Method: "POST", Status: 502}), []string{"unknown", skipped, "unknown"}, 0},
		"list unreadable": {fault(bimplustest.Fault{Method: "GET", Status: 403}), []string{skipped, skipped, skipped}, 0},
		"invited since":   {func(w *world) { w.inviteByHand("new@example.com") }, []string{"stale", skipped, "stale"}, 1},
		"joined since":    {func(w *world) { w.AddUser("new@example.com", bimplus.TeamRoleMember) }, []string{"stale", skipped, "stale"}, 0},
		"projects dropped": {func(w *world) {
			w.behind(func(rw http.ResponseWriter, r *http.Request, next http.Handler) {
				replaceInBody(r, `"projects"`, `"whatever"`)
				next.ServeHTTP(rw, r)
			})
		}, []string{"failed", skipped, "failed"}, 1},
	} {
		w := newWorld(t, nil, "P a Admin")
		plan := w.plan(invite, "P new Admin", "P a Viewer", "Q new Viewer")
		tc.trouble(w)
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

func (w *world) isInTeam(name string) bool {
	_, err := roster.PlanRemove(w.t.Context(), w.Client(), "R", name+"@example.com")
	return err == nil
}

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
	w.rewrite("company/members", func(body string) string {
		if len(w.writes()) > 0 {
			return "[]"
		}
		return body
	})
	assert.Equal(t, []string{"failed"}, w.outcomes(t.Context(), plan))
}

func TestOffboardReportsAnOpenInvitation(t *testing.T) {
	w := newWorld(t, nil)
	for name, wantChanges := range map[string]int{"a": 1, "new": 0} {
		inv := w.inviteByHand(name + "@example.com")
		plan := w.must(roster.Offboard(t.Context(), w.client, strings.ToUpper(name)+"@example.com", fromTeam))
		assert.Len(t, plan.Changes, wantChanges)
		require.Len(t, plan.Skipped, 1)
		assert.Equal(t, "they have an open invitation ("+inv.ID.String()+"), which only its sender, owner@example.com, can revoke", plan.Skipped[0].Reason)
	}
	_, err := roster.Offboard(t.Context(), w.client, "nobody@example.com", fromTeam)
	assert.ErrorContains(t, err, "no person")
}

// readPlan reads a stored plan, with the ids of its projects and people changed to the world's.
func (w *world) readPlan(path string, ids map[string]string) *roster.Plan {
	data, err := os.ReadFile(path)
	require.NoError(w.t, err)
	stored := string(data)
	for id, name := range ids {
		stored = strings.ReplaceAll(stored, id, w.ids[name].String())
	}
	var plan roster.Plan
	require.NoError(w.t, json.Unmarshal([]byte(stored), &plan))
	again, err := json.Marshal(plan)
	require.NoError(w.t, err)
	require.JSONEq(w.t, stored, string(again))
	return &plan
}

var storedIDs = map[string]string{
	"b8615afc-99cc-4bcd-b0ca-ff0593ce15c6": "P", "6f0c1a52-7d0e-4c0b-9a54-0b3f6d1f2e71": "Q",
	"7c2d9e40-aa13-bb27-0c55-4f1e8d3a6b02": "a", "bf5b2382-1d14-b8df-8454-947f83b45c25": "b", "efeb4da2-1c7c-4aa8-ab13-28638f9669a8": "c",
}

func TestStoredPlansApply(t *testing.T) {
	everywhere(t, []string{"P a Viewer", "P c Viewer"}, func(t *testing.T, w *world) {
		w.apply(w.readPlan("testdata/plan.json", storedIDs))
		assert.Equal(t, []string{"P a Editor", "Q b Viewer"}, w.state())
	})

	w := newWorld(t, nil, "P a Editor,Viewer", "P c Admin")
	plan := w.readPlan("testdata/plan-every-kind.json", storedIDs)
	assert.Equal(t, `Plan for team best-company: 1 to add, 1 to update, 1 to remove, 1 to invite, 1 to leave the team.

Project Nord
  + new@example.com (Project_Admin), by invitation
  ~ a@example.com (Project_Editor, Project_Viewer -> Project_Viewer, Project_Editor)
  + b@example.com (Project_Viewer), in 1 group
  - c@example.com (Project_Admin)

Team
  - c@example.com (leaves the team)

Warning: project Nord would be left with no project admin.
`, plan.String())
	w.apply(plan)
	assert.Equal(t, []string{"P a Editor,Viewer", "P b Viewer"}, w.state())
	assert.Equal(t, w.ids["Viewer"], w.member("P", "a").Role.ID)
	assert.Equal(t, &plan.Changes[2].Groups[0], w.member("P", "b").Group)
	assert.False(t, w.isInTeam("c"))
	assert.Len(t, w.invitations(), 1)
}
