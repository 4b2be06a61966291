package main

import (
	"path/filepath"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/bimplus-go/bimplus"
)

func TestSavedPlansAreChecked(t *testing.T) {
	t.Parallel()
	e := newTestEnv(t)
	e.run(0, "plan", e.writeFile("team.csv", threeAdditionsCSV), "-o", "plan.json")
	e.run(0, "audit", "-o", "audit.json")
	plan := e.readFile("plan.json")
	for content, want := range map[string]string{
		plan[:len(plan)/2]:       "not a saved plan",
		plan + plan:              "not a saved plan",
		"{}":                     "not a saved plan",
		e.readFile("audit.json"): "not a saved plan",
		strings.Replace(plan, "{", `{"onlyIf":1,`, 1):               "newer version",
		strings.Replace(plan, "Project_Admin", "Project_Viewer", 1): `shows the role "Project_Viewer", but that id belongs to "Project_Admin"`,
		strings.Replace(plan, "best-company", "other", 1):           `a plan for team "other"`,
	} {
		assert.Contains(t, e.run(exitFailed, "apply", e.writeFile("bad.json", content), "--yes").stderr, want)
	}
	assert.Zero(t, e.writeCount())

	e.AddMember(e.projectID("Schule West"), e.userID("surveyor"), bimplus.ProjectEditorRoleID)
	assert.Contains(t, e.run(exitFailed, "apply", "plan.json", "--yes").stderr, "Make a new plan.")
	assert.Contains(t, e.rosterLines(), "Schule West surveyor@example.com Project_Editor")
}

func TestASavedPlanNeedsForceOnceItLeavesNoAdmin(t *testing.T) {
	t.Parallel()
	e := newTestEnv(t)
	e.AddMember(e.projectID("Brücke Nord"), e.userID("surveyor"), bimplus.ProjectAdminRoleID)
	e.run(0, "plan", e.writeFile("team.csv", "project,email,role\nBrücke Nord,engineer@example.com,Project_Viewer\n"), "-o", "plan.json")
	e.AddMember(e.projectID("Brücke Nord"), e.userID("surveyor"), bimplus.ProjectViewerRoleID)
	assert.Contains(t, e.run(exitFailed, "apply", "plan.json", "--yes").stderr, "--force")
	assert.Zero(t, e.writeCount())
}

func TestAPlanSavedByTheFirstReleaseShows(t *testing.T) {
	t.Parallel()
	path, err := filepath.Abs("../../roster/testdata/plan.json")
	require.NoError(t, err)
	assert.Regexp(t, `^Plan for team \S+: \d+ to add`, newTestEnv(t).run(0, "plan", path).stdout)
}
