package roster_test

import (
	"encoding/json"
	"os"
	"testing"

	"github.com/google/uuid"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/bimplus-go/bimplus"
	"github.com/bimplus-go/bimplus/internal/testkit/proptest"
	"github.com/bimplus-go/bimplus/roster"
)

// Users have saved plans like this one, so it must always read the same.
func TestStoredPlan(t *testing.T) {
	stored, err := os.ReadFile("testdata/plan.json")
	require.NoError(t, err)
	var plan roster.Plan
	require.NoError(t, json.Unmarshal(stored, &plan))
	again, err := json.Marshal(plan)
	require.NoError(t, err)
	assert.JSONEq(t, string(stored), string(again))
	assert.Equal(t, `Plan for team best-company: 1 to add, 1 to update, 1 to remove.

Project Klinikum Süd (b8615afc-99cc-4bcd-b0ca-ff0593ce15c6)
  ~ planner@example.com (Project_Viewer -> Project_Editor)
  - efeb4da2-1c7c-4aa8-ab13-28638f9669a8 (Project_Viewer)
  ! owner@example.com is left alone: a team owner is never changed or removed

Project Klinikum Süd (6f0c1a52-7d0e-4c0b-9a54-0b3f6d1f2e71)
  + new@example.com (Project_Viewer)
`, plan.String())

	proptest.RoundTrip[roster.Plan](t)
	proptest.RoundTrip[roster.Entry](t)
}

// The second release wrote this plan. Its skips have no kind, and its invitation no team role.
func TestStoredPlanWithSkips(t *testing.T) {
	w := newWorld(t, nil, "P a Admin", "P c Viewer")
	stored := w.readPlan("testdata/plan-skips.json", storedIDs)
	assert.Equal(t, []roster.SkipKind{"", ""}, skipKinds(stored))

	today := w.plan(invite, "P a Editor,Viewer", "P admin Viewer", "Q b Viewer", "Q new Editor,Viewer")
	assert.Equal(t, stored.Changes, today.Changes)
	assert.Equal(t, stored.Warnings, today.Warnings)
	assert.Equal(t, []roster.SkipKind{roster.SkipProtected, roster.SkipFurtherRoles}, skipKinds(today))

	w.apply(w.must(stored.Recheck(t.Context(), w.client, nil)))
	assert.Equal(t, []string{"P a Editor,Viewer", "P c Viewer", "Q b Viewer"}, w.state())
	require.Len(t, w.invitations(), 1)
	assert.Empty(t, w.invitations()[0].TeamRole)
}

func (w *world) readPlanWithTeamChanges() *roster.Plan {
	w.ids["account"], w.ids["invitation"] = w.AddAccount("account@example.com").ID, w.inviteDirectly("old@example.com").ID
	return w.readPlan("testdata/plan-team-changes.json", map[string]string{
		"b8615afc-99cc-4bcd-b0ca-ff0593ce15c6": "P", "9a4b7c21-6e3d-4f58-a0b2-1d7e5c8f3a64": "account", "3e1f6a77-52c4-4d0e-8b19-6a0d2c9f4e55": "invitation",
	})
}

func TestStoredPlanWithTeamChanges(t *testing.T) {
	w := newWorld(t, nil)
	plan := w.readPlanWithTeamChanges()
	assert.Equal(t, `Plan for team best-company: 1 to add, 0 to update, 0 to remove, 1 to invite, 1 to join the team, 1 invitation to revoke.

Team
  - old@example.com (invitation `+w.ids["invitation"].String()+` is revoked)
  + account@example.com (joins the team, as a team guest)

Project P
  + account@example.com (Project_Viewer)
  + new@example.com (Project_Viewer), by invitation, as a team guest
  ! late@example.com is left alone: they have an open invitation already; plan again once they have accepted it

Text of the invitation: "Willkommen!"
`, plan.String())
	w.apply(plan)
	assert.Equal(t, []string{"P account Viewer"}, w.state())
	assert.Equal(t, []string{"new@example.com"}, w.invited())
}

func TestDamagedTeamChangesAreRefused(t *testing.T) {
	const uninvite, join, add, invitation = 0, 1, 2, 3
	for says, damage := range map[string]func(c []roster.Change){
		`team role "Owner"`:         func(c []roster.Change) { c[join].TeamRole = bimplus.TeamRoleOwner },
		`team role ""`:              func(c []roster.Change) { c[join].TeamRole = "" },
		`team role "owner"`:         func(c []roster.Change) { c[invitation].TeamRole = "owner" },
		"needs their email address": func(c []roster.Change) { c[join].User.Email = "" },
		"names a project":           func(c []roster.Change) { c[join].Project = c[add].Project },
		"roles in To":               func(c []roster.Change) { c[join].To = c[add].To },
		"needs its id":              func(c []roster.Change) { c[uninvite].InvitationID = uuid.Nil },
		"does not fit its kind":     func(c []roster.Change) { c[add].TeamRole = bimplus.TeamRoleAdmin },
		"is the second":             func(c []roster.Change) { c[add] = roster.Change{Kind: roster.Leave, User: c[join].User} },
		"another team role": func(c []roster.Change) {
			c[add] = c[invitation]
			c[add].Project.ID, c[add].TeamRole = uuid.New(), bimplus.TeamRoleAdmin
		},
	} {
		w := newWorld(t, nil)
		plan := w.readPlanWithTeamChanges()
		damage(plan.Changes)
		_, recheckErr := plan.Recheck(t.Context(), w.client, nil)
		_, applyErr := plan.Apply(t.Context(), w.client, nil)
		for _, err := range []error{recheckErr, applyErr} {
			require.ErrorIs(t, err, bimplus.ErrInvalidInput, says)
			assert.ErrorContains(t, err, says)
		}
		assert.Len(t, w.writes(), 1, "only the test's own invitation was written")
	}
}

func skipKinds(plan *roster.Plan) (kinds []roster.SkipKind) {
	for _, s := range plan.Skipped {
		kinds = append(kinds, s.Kind)
	}
	return kinds
}

// invited returns the address of each open invitation.
func (w *world) invited() (addresses []string) {
	for _, inv := range w.invitations() {
		if inv.IsOpen() {
			addresses = append(addresses, inv.Email)
		}
	}
	return addresses
}
