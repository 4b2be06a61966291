package roster_test

import (
	"regexp"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/bimplus-go/bimplus"
	"github.com/bimplus-go/bimplus/roster"
)

func TestOnlyPruneRemovesAndOnlyInNamedProjects(t *testing.T) {
	everywhere(t, []string{"P a Admin", "P b Viewer", "P c Viewer", "P admin Viewer", "P owner Viewer", "Q b Viewer"}, func(t *testing.T, w *world) {
		w.client = w.ClientFor(w.ids["a"])
		assert.Empty(t, w.plan(nil, "P c Viewer").Changes)
		assert.Empty(t, w.plan(prune).Changes, "an empty roster names no project")

		plan := w.plan(prune, "P c Viewer", "P admin Editor")
		assert.Empty(t, w.writes(), "planning only reads")
		assert.Equal(t, `Plan for team best-company: 0 to add, 0 to update, 1 to remove.

Project P
  - b@example.com (Project_Viewer)
  ! admin@example.com is left alone: a team admin is never changed or removed
  ! a@example.com is left alone: the caller is never removed
  ! owner@example.com is left alone: a team owner is never changed or removed
`, plan.String())
		w.apply(plan)
		assert.Equal(t, []string{"P a Admin", "P admin Viewer", "P c Viewer", "P owner Viewer", "Q b Viewer"}, w.state())
	})
}

func TestKeepRoles(t *testing.T) {
	w := newWorld(t, nil, "P a Editor", "P b Editor,Viewer", "P d Viewer")
	plan := w.plan(&roster.Options{KeepRoles: true, Prune: true}, "P a Viewer", "P b Viewer", "P c Viewer")
	assert.Equal(t, []string{"P: ~ a (Editor -> Editor, Viewer)", "P: + c (Viewer)", "P: - d (Viewer)"}, changes(plan))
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

func TestOnlyAnOpenInvitationPreventsAnother(t *testing.T) {
	w := newWorld(t, nil)
	require.NoError(t, w.client.RevokeInvitation(t.Context(), w.inviteDirectly("new@example.com").ID))
	assert.Len(t, w.plan(invite, "P new Viewer").Changes, 1, "revoked")

	w.inviteDirectly("New@example.com")
	for validTo, want := range map[string]int{`"2001-01-01T00:00:00"`: 1, `"2999-01-01T00:00:00"`: 0, "null": 0} {
		w.rewriteResponses("/invitations", func(body string) string {
			return regexp.MustCompile(`"validTo":"[^"]*"`).ReplaceAllString(body, `"validTo":`+validTo)
		})
		assert.Len(t, w.plan(invite, "P new Viewer").Changes, want, validTo)
	}
}

func TestBadOptionsAreRefusedBeforeAnyRequest(t *testing.T) {
	w := newWorld(t, nil)
	for says, opts := range map[string]roster.Options{
		"AddAccounts needs Options.Invite":    {AddAccounts: true},
		"TeamRole needs Options.Invite":       {TeamRole: bimplus.TeamRoleMember},
		"InvitationText needs Options.Invite": {InvitationText: "Hallo"},
		`the team role "Boss"`:                {Invite: true, TeamRole: "Boss"},
		`the team role "Owner"`:               {Invite: true, TeamRole: bimplus.TeamRoleOwner},
		"not valid UTF-8":                     {Invite: true, InvitationText: "Gr\xfc\xdfe"},
	} {
		_, err := roster.NewPlan(t.Context(), w.client, entries("P a Viewer"), &opts)
		require.ErrorIs(t, err, bimplus.ErrInvalidInput)
		assert.ErrorContains(t, err, says)
	}
	assert.Empty(t, w.Requests())
}

func TestFurtherProjects(t *testing.T) {
	everywhere(t, []string{"P a Viewer", "Q b Viewer", "R c Viewer"}, func(t *testing.T, w *world) {
		further := []string{"p", "Q", w.ids["Q"].String()}
		assert.Equal(t, []string{"Q: - b (Viewer)"}, changes(w.plan(&roster.Options{Prune: true, Projects: further}, "P a Viewer")))
		assert.Equal(t, []roster.WarningKind{roster.Unlisted}, warningKinds(w.plan(&roster.Options{Projects: further}, "P a Viewer")))

		_, err := roster.NewPlan(t.Context(), w.client, nil, &roster.Options{Projects: []string{"X"}})
		require.ErrorIs(t, err, bimplus.ErrInvalidInput)
		assert.ErrorContains(t, err, `Options.Projects: no project "X"`)
	})
}
