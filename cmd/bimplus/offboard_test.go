package main

import (
	"net/http"
	"slices"
	"strings"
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

func TestOffboardAlsoTakesWhatTheCommandBeforeItGranted(t *testing.T) {
	t.Parallel()
	for name, args := range map[string][]string{
		"on another project": {"offboard", "surveyor@example.com", "--yes"},
		"from the team":      {"offboard", "surveyor@example.com", "--from-team", "--yes"},
		"on no project yet":  {"offboard", "idle@example.com", "--yes"},
	} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			e, leaver := newTestEnv(t), args[1]
			e.AddUser("idle@example.com", bimplus.TeamRoleMember)
			e.writeFile("team.csv", "project,email,role\nSchule West,architect@example.com,Project_Admin\nSchule West,"+leaver+",Project_Viewer\n")
			first, second := e.runTwoAtOnce(e.holdFirst(http.MethodPost), []string{"apply", "team.csv", "--yes"}, args)
			assert.Zero(t, first.status, first)
			assert.Zero(t, second.status, second)
			assert.Contains(t, second.stdout, "done    Schule West: - "+leaver)
			assert.NotContains(t, strings.Join(e.rosterLines(), "\n"), leaver)
		})
	}
}

func TestOffboardMakesNoChangeThatItDidNotAskAbout(t *testing.T) {
	e := newTestEnv(t)
	r := e.runWhileOthersAct(func() { e.run(0, append(grantSurveyor, "--yes")...) }, "offboard", "surveyor@example.com")
	assert.Equal(t, exitFailed, r.status)
	assert.Contains(t, r.stderr, "To see the new plan, run: bimplus offboard surveyor@example.com")
	assert.Equal(t, 1, e.writeCount())
}

func TestOffboardSucceedsIfTheCommandBeforeItDidTheSame(t *testing.T) {
	e, args := newTestEnv(t), []string{"offboard", "surveyor@example.com", "--from-team"}
	r := e.runWhileOthersAct(func() { e.run(0, append(args, "--yes")...) }, args...)
	assert.Zero(t, r.status, r)
	assert.Len(t, e.history(), 1)
}

func TestUndoNamesTheOffboardingThatTheLastRunFinished(t *testing.T) {
	t.Parallel()
	e := newTestEnv(t)
	e.AddMember(e.projectID("Schule West"), e.userID("surveyor"), bimplus.ProjectViewerRoleID)
	e.Inject(bimplustest.Fault{Method: http.MethodGet, Path: e.projectID("Schule West").String() + "/members", Status: 403, Times: -1})
	e.run(exitFailed, "offboard", "surveyor@example.com", "--yes")
	e.ClearFaults()
	e.run(0, "offboard", "surveyor@example.com", "--yes")
	assert.Contains(t, e.run(0, "undo", "--yes").stderr, "bimplus undo 1 ")
}
