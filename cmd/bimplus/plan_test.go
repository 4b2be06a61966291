package main

import (
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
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
