package roster_test

import (
	"fmt"
	"net/http"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"

	"github.com/bimplus-go/bimplus"
	"github.com/bimplus-go/bimplus/bimplustest"
	"github.com/bimplus-go/bimplus/internal/errs"
	"github.com/bimplus-go/bimplus/roster"
)

var addAccounts = &roster.Options{Invite: true, AddAccounts: true}

func TestOnboardingAnyoneIsSafeToRepeat(t *testing.T) {
	everywhere(t, nil, func(t *testing.T, w *world) {
		w.ids["account"] = w.AddAccount("account@example.com").ID
		opts := &roster.Options{Invite: true, AddAccounts: true, TeamRole: "guest", InvitationText: "Hallo"}
		lines := []string{"P a Viewer", "P account Editor", "P new Viewer", "Q ACCOUNT Viewer"}
		plan := w.plan(opts, lines...)
		assert.Equal(t, []string{
			"Team: + account (joins the team, as a team guest)", "P: + a (Viewer)", "P: + account (Editor)",
			"P: + new (Viewer), by invitation, as a team guest", "Q: + account (Viewer)",
		}, changes(plan))
		assert.Equal(t, 2, w.count("/users/exist"))
		assert.Empty(t, w.writes())
		assert.EqualValues(t, "guest", opts.TeamRole, "the options are not changed")

		w.apply(plan)
		assert.Equal(t, []string{"P a Viewer", "P account Editor", "Q account Viewer"}, w.state())
		assert.Equal(t, bimplus.TeamRoleGuest, w.teamRoleOf("account"))
		sent := w.invitations()[0]
		assert.Equal(t, []any{"Hallo", bimplus.TeamRoleGuest}, []any{sent.Text, sent.TeamRole})

		again := w.plan(opts, lines...)
		assert.Empty(t, again.Changes)
		assert.Equal(t, []roster.SkipKind{roster.SkipPending}, skipKinds(again))
	})
}

func TestWhoIsInvitedAlthoughTheyHaveAnAccount(t *testing.T) {
	w := newWorld(t, nil, "P a Admin")
	w.AddAccount("account@example.com")
	byInvitation := []string{"P: + account (Viewer), by invitation, as a team member"}
	assert.Equal(t, byInvitation, changes(w.plan(invite, "P account Viewer")))
	assert.Equal(t, byInvitation, changes(w.must(roster.NewPlan(t.Context(), w.ClientFor(w.ids["a"]), entries("P account Viewer"), addAccounts))))
	assert.Zero(t, w.count("/users/exist"))

	w.Inject(bimplustest.Fault{Path: "/users/exist", Status: 403})
	_, err := roster.NewPlan(t.Context(), w.client, entries("P account Viewer"), addAccounts)
	assert.ErrorIs(t, err, bimplus.ErrForbidden, "a failed search does not show that there is no account")
}

func TestTwoAddressesOfOneAccount(t *testing.T) {
	w := newWorld(t, nil, "P a Viewer")
	w.AddAccount("account@example.com")
	w.intercept(func(r *http.Request) (*http.Response, error) {
		r.URL.RawQuery = strings.Replace(r.URL.RawQuery, "second-", "", 1)
		return http.DefaultTransport.RoundTrip(r)
	})
	rows := entries("P account Viewer", "P second-account Editor", "P second-a Admin", "P second-admin Viewer")
	rows[1].Struck = true
	plan := w.must(roster.NewPlan(t.Context(), w.client, rows, addAccounts))
	assert.Equal(t, []string{"Team: + account (joins the team, as a team member)", "P: + account (Viewer, Editor)", "P: ~ a (Viewer -> Admin)"}, changes(plan))
	assert.Equal(t, []roster.SkipKind{roster.SkipProtected}, skipKinds(plan))
	assert.Equal(t, []roster.WarningKind{roster.StruckOut}, warningKinds(plan))
}

func TestJoiningAsATeamAdmin(t *testing.T) {
	for wantState, server := range map[string][]bimplustest.Option{"P account Viewer": nil, "": oneRoleServer} {
		w := newWorld(t, server)
		w.ids["account"] = w.AddAccount("account@example.com").ID
		plan := w.plan(&roster.Options{Invite: true, AddAccounts: true, TeamRole: bimplus.TeamRoleAdmin}, "P account Viewer")
		w.apply(plan)
		assert.Equal(t, bimplus.TeamRoleAdmin, w.teamRoleOf("account"))
		assert.Equal(t, wantState, strings.Join(w.state(), ""))
		assert.Equal(t, wantState == "", len(plan.Skipped) == 1)
	}
}

func TestAJoinerCanReplaceTheLastAdmin(t *testing.T) {
	w := newWorld(t, nil, "P a Admin")
	w.AddAccount("account@example.com")
	plan := w.plan(addAccounts, "P a Viewer", "P account Admin")
	assert.Empty(t, w.must(plan.Recheck(t.Context(), w.client, nil)).Warnings)
}

func TestNearMiss(t *testing.T) {
	w := newWorld(t, nil)
	w.AddUser("john@example.com", bimplus.TeamRoleMember)
	w.AddUser("Jürgen.Groß@example.com", bimplus.TeamRoleMember)
	w.AddAccount("johm@example.com")
	for address, similar := range map[string]string{
		"johm@example.com": "john@", "jhon@example.com": "john@", "john@example.org": "john@", "a@exmaple.com": "a@",
		"juergen.gross@example.com": "Jürgen.Groß@", "J├╝rgen.Gro├ƒ@example.com": "Jürgen.Groß@",
		"e@example.com": "", "joan.b@example.com": "", "john@site.example.com": "",
	} {
		rows := []roster.Entry{{Project: "P", User: address, Role: "Project_Viewer"}, {Project: "Q", User: address, Role: "Project_Viewer"}}
		plan := w.must(roster.NewPlan(t.Context(), w.client, rows, addAccounts))
		if similar == "" {
			assert.Empty(t, plan.Warnings, address)
		} else if assert.Equal(t, []roster.WarningKind{roster.NearMiss}, warningKinds(plan), address) {
			assert.Contains(t, plan.Warnings[0].Message, "its member "+similar)
		}
	}
}

// Suggestions stop after 50 names, but every invitation must be checked.
func TestEveryNewcomerIsCheckedForANearMiss(t *testing.T) {
	w := newWorld(t, nil)
	var lines []string
	for i := range 60 {
		lines = append(lines, fmt.Sprintf("P stranger%d Viewer", i))
	}
	assert.Equal(t, []roster.WarningKind{roster.NearMiss}, warningKinds(w.plan(invite, append(lines, "P admim Viewer")...)))
}

func TestAGuestsNameIsNeverInvited(t *testing.T) {
	w := newWorld(t, nil)
	w.AddUser("in_example.org#EXT#@example.com", bimplus.TeamRoleGuest)
	assert.Len(t, w.plan(invite, "P in_example.org#EXT# Viewer").Changes, 1, "a member with such a name is like any other")
	for _, opts := range []*roster.Options{invite, addAccounts} {
		_, err := roster.NewPlan(t.Context(), w.client, entries("P a Viewer", "P out_example.org#ext# Viewer"), opts)
		assert.Equal(t, []int{2}, badLines(t, err))
		assert.ErrorContains(t, err, "cannot be invited")
		assert.NotErrorIs(t, err, errs.ErrUnknownPerson, "that would suggest an invitation")
	}
}
