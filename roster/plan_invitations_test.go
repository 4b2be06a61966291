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

var compareInvitations = &roster.Options{Prune: true, Invitations: true}

// inviteTo sends an invitation for a line like "P new Viewer".
func (w *world) inviteTo(line string, teamRole bimplus.TeamRole) {
	f := strings.Fields(line)
	_, err := w.Client().Invite(w.t.Context(), bimplus.InvitationInput{
		Email: f[1] + "@example.com", TeamRole: teamRole, Projects: []bimplus.InvitedProject{{ProjectID: w.ids[f[0]], RoleID: w.ids[f[2]]}},
	})
	require.NoError(w.t, err)
}

func TestOpenInvitationsAreComparedWithTheRoster(t *testing.T) {
	for name, tc := range map[string]struct {
		invitation string
		teamRole   bimplus.TeamRole
		roster     []string
		says       string
	}{
		"as in the roster":    {"P new Viewer", "", []string{"P NEW Viewer"}, ""},
		"one of their roles":  {"P new Viewer", "", []string{"P new Editor,Viewer"}, ""},
		"project not covered": {"Q new Admin", "", []string{"P a Viewer"}, ""},
		"a member's":          {"P a Viewer", "", []string{"P a Viewer", "Q a Viewer"}, ""},
		"no row":              {"P new Admin", "", []string{"P a Viewer"}, "new@example.com would give them Project_Admin in project P, but the roster does not list them"},
		"another role":        {"P new Admin", "", []string{"P new Viewer"}, "Project_Admin in project P, but the roster gives them Project_Viewer"},
		"a member's other":    {"P a Admin", "", []string{"P a Viewer"}, "but the roster gives them Project_Viewer"},
		"lacks a project":     {"P new Viewer", "", []string{"P new Viewer", "Q new Viewer"}, "lacks project Q"},
		"makes a team admin":  {"P new Viewer", bimplus.TeamRoleAdmin, []string{"P new Viewer"}, "make them a team admin"},
	} {
		t.Run(name, func(t *testing.T) {
			everywhere(t, nil, func(t *testing.T, w *world) {
				w.inviteTo(tc.invitation, tc.teamRole)
				plan := w.plan(compareInvitations, tc.roster...)
				if tc.says == "" {
					assert.Empty(t, plan.Warnings)
				} else if assert.Equal(t, []roster.WarningKind{roster.OpenInvitation}, warningKinds(plan)) {
					assert.Contains(t, plan.Warnings[0].Message, tc.says)
					assert.NotZero(t, plan.Warnings[0].Project)
				}
				assert.Equal(t, 1+1, w.count("/invitations"), "the test's own request, and one read")
			})
		})
	}
}

func TestAPendingRow(t *testing.T) {
	everywhere(t, []string{"P a Viewer", "Q b Viewer"}, func(t *testing.T, w *world) {
		w.inviteTo("P aa Viewer", "")
		lines := []string{"P aa Viewer", "Q c Viewer"}
		plan := w.plan(compareInvitations, lines...)
		assert.Equal(t, []string{"P: - a (Viewer)", "Q: + c (Viewer)", "Q: - b (Viewer)"}, changes(plan))
		assert.Equal(t, roster.SkipPending, plan.Skipped[0].Kind)
		require.Equal(t, []roster.WarningKind{roster.PendingRow}, warningKinds(plan))
		assert.Equal(t, w.ids["P"], plan.Warnings[0].Project.ID)
		assert.Equal(t, plan, w.must(plan.Recheck(t.Context(), w.client, nil)))
		assert.NotContains(t, warningKinds(w.plan(&roster.Options{Invitations: true}, lines...)), roster.PendingRow)

		_, err := roster.NewPlan(t.Context(), w.client, entries(lines...), prune)
		assert.Equal(t, []int{1}, badLines(t, err), "without the option")
		_, err = roster.NewPlan(t.Context(), w.client, entries("P aa Viewer", "P bb Viewer", "P aa Boss"), compareInvitations)
		assert.Equal(t, []int{2, 3}, badLines(t, err))

		require.NoError(t, w.client.RevokeInvitation(t.Context(), w.invitations()[0].ID))
		_, err = roster.NewPlan(t.Context(), w.client, entries(lines...), compareInvitations)
		assert.Equal(t, []int{1}, badLines(t, err), "the invitation is not open")
	})
}

func TestInvitationsThatCannotBeRead(t *testing.T) {
	w := newWorld(t, nil)
	w.Inject(bimplustest.Fault{Path: "/invitations", Status: 403, Times: -1})
	plan := w.plan(compareInvitations, "P a Viewer")
	require.Equal(t, []roster.WarningKind{roster.OpenInvitation}, warningKinds(plan))
	assert.Zero(t, plan.Warnings[0].Project)

	_, err := roster.NewPlan(t.Context(), w.client, entries("P new Viewer"), compareInvitations)
	assert.ErrorContains(t, err, "the invitations could not be read")
	_, err = roster.NewPlan(t.Context(), w.client, entries("P new Viewer"), &roster.Options{Invite: true, Invitations: true})
	assert.ErrorIs(t, err, bimplus.ErrForbidden, "nobody may get a second invitation")

	w.ClearFaults()
	w.Inject(bimplustest.Fault{Path: "/invitations", Status: 401, Times: -1})
	_, err = roster.NewPlan(t.Context(), w.client, entries("P a Viewer"), compareInvitations)
	assert.ErrorIs(t, err, bimplus.ErrUnauthorized)
}
