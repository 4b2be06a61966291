package main

import (
	"net/http"
	"slices"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/bimplus-go/bimplus"
	"github.com/bimplus-go/bimplus/bimplustest"
	"github.com/bimplus-go/bimplus/roster"
)

func TestUndoRestoresALeaversProjectsOnceTheyAreBack(t *testing.T) {
	t.Parallel()
	e := newTestEnv(t)
	before, surveyor := e.rosterLines(), e.userID("surveyor")
	r := e.run(0, "offboard", "surveyor@example.com", "--from-team", "--yes")
	assert.Contains(t, r.stderr, "cannot take back")
	assert.NotContains(t, r.stderr, "reverses")
	assert.Contains(t, e.run(0, "undo", "--yes").stdout, "not in the team")

	_, err := e.Client().AddTeamMember(t.Context(), bimplus.TeamMemberInput{UserID: surveyor})
	require.NoError(t, err)
	e.run(0, "undo", "--yes")
	assert.Equal(t, before, e.rosterLines())
}

func TestOffboardGoesOnPastAnUnreadableProject(t *testing.T) {
	t.Parallel()
	e := newTestEnv(t)
	e.Inject(bimplustest.Fault{Method: http.MethodGet, Path: e.projectID("Schule West").String() + "/members", Status: 403, Times: -1})
	for range 2 { // the second time, there is nothing left that it can do
		r := e.run(exitFailed, "offboard", "surveyor@example.com", "--from-team", "--yes")
		assert.Contains(t, r.stderr, "could not be read: Schule West")
		assert.Contains(t, r.stderr, "run: bimplus offboard surveyor@example.com --from-team --url")
	}
	e.ClearFaults()
	assert.NotContains(t, e.rosterLines(), "Brücke Nord surveyor@example.com Project_Editor")
	assert.Contains(t, e.run(0, "people").stdout, "surveyor")
}

func TestOffboardingFromTheTeamRevokesInvitations(t *testing.T) {
	t.Parallel()
	e := newTestEnv(t)
	e.invite("new@example.com", bimplus.TeamRoleMember, "Schule West", bimplus.ProjectAdminRoleID)
	assert.Contains(t, e.run(exitFailed, "offboard", "new@example.com", "--yes").stderr, "run: bimplus uninvite new@example.com")

	e.actAs("admin")
	r := e.run(exitFailed, "offboard", "new@example.com", "--from-team", "--yes")
	assert.Contains(t, r.stdout, "owner@example.com")
	assert.Contains(t, r.stderr, "still open. Only its sender")

	e.actAs("owner")
	assert.Contains(t, e.run(0, "offboard", "new@example.com", "--from-team", "--yes").stdout, "1 of 1 change confirmed.")
	invitations, err := e.Client().ListInvitations(t.Context(), nil)
	require.NoError(t, err)
	assert.False(t, slices.ContainsFunc(invitations, bimplus.Invitation.IsOpen))
	assert.Equal(t, roster.Uninvite, e.historyOf(1).Changes[0].Change.Kind)
	assert.Contains(t, e.run(0, "undo", "--yes").stdout, "no changes")
}

func TestOffboardingATeamAdminNamesTheNextStep(t *testing.T) {
	t.Parallel()
	e := newTestEnv(t)
	assert.Contains(t, e.run(exitFailed, "offboard", "admin@example.com").stderr, "bimplus people set admin@example.com --role member")
	assert.NotContains(t, e.run(exitFailed, "offboard", "owner@example.com").stderr, "people set")
	e.actAs("admin")
	assert.Contains(t, e.run(exitFailed, "offboard", "admin@example.com").stderr, "Ask the team's owner")
}
