package main

import (
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/bimplus-go/bimplus"
	"github.com/bimplus-go/bimplus/roster"
)

func TestRosterOptions(t *testing.T) {
	t.Parallel()
	e := newTestEnv(t)
	e.writeFile("team.csv", "project;email;role;Disabled\nKlinikum Süd;engineer@example.com;Architekt;x\nSchule West;new@example.com;Project_Viewer;\n")
	r := e.run(exitFailed, "apply", "team.csv", "--yes")
	assert.Contains(t, r.stderr, "line 3")
	assert.Contains(t, r.stderr, "Nothing was changed. Correct team.csv")

	r = e.run(0, "apply", "team.csv", "--yes", "--invite", "--keep-roles")
	assert.Contains(t, r.stderr, "not read, and have no effect: Disabled")
	assert.Subset(t, e.rosterLines(), []string{"Klinikum Süd engineer@example.com Project_Viewer", "Klinikum Süd engineer@example.com Architekt"})
	e.run(0, "apply", "team.csv", "--yes", "--invite", "--keep-roles")
	invitations, err := e.Client().ListInvitations(t.Context(), nil)
	require.NoError(t, err)
	require.Len(t, invitations, 1)
	assert.Equal(t, "new@example.com", invitations[0].Email)
}

func TestPruningNamesTheProjectsThatItLeavesAlone(t *testing.T) {
	t.Parallel()
	e := newTestEnv(t)
	e.writeFile("team.csv", "project,email,role\nBRÜCKE NORD,engineer@example.com,Project_Admin\n"+e.projectID("Klinikum Süd").String()+",engineer@example.com,Architekt\n")
	assert.Equal(t, "Nobody is removed from a project that has no row in the file: Schule West.\n", e.run(0, "plan", "team.csv", "--prune").stderr)
	assert.Empty(t, e.run(0, "plan", "team.csv").stderr)
}

func TestInviteIsSuggestedOnlyForAnUnknownPerson(t *testing.T) {
	t.Parallel()
	e := newTestEnv(t)
	stderr := func(row string) string {
		return e.run(exitFailed, "plan", e.writeFile("team.csv", "project,email,role\n"+row+"\n")).stderr
	}
	assert.Contains(t, stderr("Schule West,new@example.com,Project_Viewer"), "--invite")
	assert.NotContains(t, stderr("Schule West,client@example.com,Boss"), "--invite")
}

func TestAPlanIsSavedAlthoughThePipeIsClosed(t *testing.T) {
	t.Parallel()
	e := newTestEnv(t)
	e.writeFile("team.csv", "project,email,role,Notes\nSchule West,engineer@example.com,Project_Viewer,gives a note\n")
	e.runIntoClosedPipe(true, true, "plan", "team.csv", "-o", e.writeFile("plan.json", "the previous plan"))
	assert.Contains(t, e.run(0, "plan", "plan.json").stdout, "+ engineer@example.com")
}

func TestTheNightlyCheckCoversAllProjectsAndInvitations(t *testing.T) {
	t.Parallel()
	e := newTestEnv(t)
	empty := e.AddProject("Empty").ID
	e.run(0, "export", "-o", "team.csv")
	check := []string{"plan", "team.csv", "--prune", "--check", "--all-projects"}
	assert.Empty(t, e.run(0, check...).stderr)

	e.invite("new@example.com", bimplus.TeamRoleMember, "Schule West", bimplus.ProjectAdminRoleID)
	assert.Contains(t, e.run(exitDifference, "plan", "team.csv", "--check").stdout, "invitation of new@example.com would give them Project_Admin")
	assert.Contains(t, e.run(exitDifference, check...).stderr, "because an open invitation differs")
	e.writeFile("team.csv", e.readFile("team.csv")+"Schule West,new@example.com,Project_Admin\r\n")
	e.run(0, check...)

	e.AddMember(empty, e.userID("client"), bimplus.ProjectViewerRoleID)
	e.run(0, check[:4]...)
	assert.Contains(t, e.run(exitDifference, check...).stdout, "Project Empty\n  - client@example.com")
}

func TestAPlanSaysHowManyPeopleLoseARole(t *testing.T) {
	t.Parallel()
	e := newTestEnv(t)
	e.writeFile("team.csv", "project,email,role\nKlinikum Süd,engineer@example.com,Architekt\nKlinikum Süd,architect@example.com,Architekt\n")
	assert.Regexp(t, `(?s)leaves out.*2 people lose a role.*--keep-roles`, e.run(0, "plan", "team.csv").stdout)
	for _, args := range [][]string{
		{"plan", "team.csv", "--keep-roles", "-o", "plan.json"}, {"plan", "plan.json"}, {"apply", "plan.json", "--yes"},
	} {
		assert.NotRegexp(t, `leaves out|lose`, e.run(0, args...).stdout)
	}
	assert.Contains(t, e.run(0, "plan", "team.csv", "--keep-roles", "--json").stdout, `"unlisted"`)
}

func TestAddAccounts(t *testing.T) {
	t.Parallel()
	e := newTestEnv(t)
	before := e.rosterLines()
	e.AddAccount("planner@example.com")
	e.run(0, "plan", e.writeFile("team.csv", "project,email,role\nSchule West,planner@example.com,Project_Viewer\n"), "--invite", "--add-accounts", "-o", "plan.json")
	assert.Contains(t, e.run(0, "apply", "plan.json", "--yes").stdout, "2 of 2 changes confirmed.")
	assert.Equal(t, roster.Join, e.historyOf(1).Changes[0].Change.Kind)
	assert.Contains(t, e.run(0, "undo", "--yes").stderr, "bimplus offboard planner@example.com --from-team")
	assert.Equal(t, before, e.rosterLines())

	e.run(0, "offboard", "planner@example.com", "--from-team", "--yes")
	assert.Contains(t, e.run(exitFailed, "apply", "plan.json", "--yes").stdout, "run 2 took planner@example.com out of the team")
}
