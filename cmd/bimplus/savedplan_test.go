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
	d := newDesk(t)
	d.run(0, "plan", d.write("team.csv", threeNewcomers), "-o", "plan.json")
	d.run(0, "audit", "-o", "audit.json")
	plan := d.read("plan.json")
	for content, want := range map[string]string{
		plan[:len(plan)/2]:   "not a saved plan",
		plan + plan:          "not a saved plan",
		"{}":                 "not a saved plan",
		d.read("audit.json"): "not a saved plan",
		strings.Replace(plan, "{", `{"onlyIf":1,`, 1):               "newer version",
		strings.Replace(plan, "Project_Admin", "Project_Viewer", 1): `shows the role "Project_Viewer", but that id belongs to "Project_Admin"`,
		strings.Replace(plan, "best-company", "other", 1):           `a plan for team "other"`,
	} {
		assert.Contains(t, d.run(exitFailed, "apply", d.write("bad.json", content), "--yes").stderr, want)
	}
	assert.Zero(t, d.writes())

	d.AddMember(d.project("Schule West"), d.person("surveyor"), bimplus.ProjectEditorRoleID)
	assert.Contains(t, d.run(exitFailed, "apply", "plan.json", "--yes").stderr, "Make a new plan.")
	assert.Contains(t, d.holdings(), "Schule West surveyor@example.com Project_Editor")
}

func TestASavedPlanNeedsForceOnceItLeavesNoAdmin(t *testing.T) {
	t.Parallel()
	d := newDesk(t)
	d.AddMember(d.project("Brücke Nord"), d.person("surveyor"), bimplus.ProjectAdminRoleID)
	d.run(0, "plan", d.write("team.csv", "project,email,role\nBrücke Nord,engineer@example.com,Project_Viewer\n"), "-o", "plan.json")
	d.AddMember(d.project("Brücke Nord"), d.person("surveyor"), bimplus.ProjectViewerRoleID)
	assert.Contains(t, d.run(exitFailed, "apply", "plan.json", "--yes").stderr, "--force")
	assert.Zero(t, d.writes())
}

func TestAPlanSavedByTheFirstReleaseShows(t *testing.T) {
	t.Parallel()
	path, err := filepath.Abs("../../roster/testdata/plan.json")
	require.NoError(t, err)
	assert.Regexp(t, `^Plan for team \S+: \d+ to add`, newDesk(t).run(0, "plan", path).stdout)
}
