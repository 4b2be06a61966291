package main

import (
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"golang.org/x/text/encoding/unicode"

	"github.com/bimplus-go/bimplus"
	"github.com/bimplus-go/bimplus/roster"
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

func TestASavedPlanBelongsToItsAddress(t *testing.T) {
	t.Parallel()
	staging, production := newTestEnv(t), newTestEnv(t) // the same slug and ids
	production.dir = staging.dir
	staging.run(0, "plan", staging.writeFile("team.csv", threeAdditionsCSV), "-o", "plan.json")
	assert.Contains(t, production.run(0, "plan", "plan.json").stderr, "made for "+staging.URL+" by owner@example.com")
	assert.Contains(t, production.run(exitFailed, "apply", "plan.json", "--yes").stderr, "was made for "+staging.URL)
	production.run(exitFailed, "apply", "plan.json", "--yes", "--demo")

	assert.Contains(t, staging.run(0, "plan", "team.csv", "-o", "demo.json", "--demo").stderr, "bimplus apply demo.json --demo\n")
	staging.run(0, "apply", "demo.json", "--yes", "--demo")
	production.run(exitFailed, "apply", "demo.json", "--yes")
	assert.Zero(t, production.writeCount())
	production.run(0, "apply", "plan.json", "--yes", "--force")
	assert.Equal(t, 3, production.writeCount())
}

func TestAUsedPlanDoesNotReadmitALeaver(t *testing.T) {
	t.Parallel()
	for name, save := range map[string]func(*testEnv){
		"with its time": func(e *testEnv) {
			e.run(0, "plan", e.writeFile("team.csv", "project,email,role\nBrücke Nord,client@example.com,Project_Viewer\n"), "-o", "plan.json")
		},
		"from an earlier version": func(e *testEnv) { e.writeFile("plan.json", sample(t, "plan.json")) },
	} {
		t.Run(name, func(t *testing.T) {
			e := newTestEnv(t)
			save(e)
			e.run(0, "apply", "plan.json", "--yes")
			e.run(0, "offboard", "client@example.com", "--yes")
			assert.Contains(t, e.run(exitFailed, "apply", "plan.json", "--yes").stdout, "run 2 took client@example.com off project Brücke Nord")
			assert.NotContains(t, e.rosterLines(), "Brücke Nord client@example.com Project_Viewer")

			e.run(0, "plan", e.writeFile("new.csv", "project,email,role\nSchule West,client@example.com,Project_Viewer\n"), "-o", "new.json")
			e.run(0, "apply", "new.json", "--yes") // made after the removal
			e.run(0, "apply", "plan.json", "--yes", "--force")
			assert.Contains(t, e.rosterLines(), "Brücke Nord client@example.com Project_Viewer")
		})
	}
}

func TestAPlanThatPowerShellSavedReads(t *testing.T) {
	t.Parallel()
	e := newTestEnv(t)
	plan := e.run(0, "plan", e.writeFile("team.csv", "project,email,role\nBrücke Nord,client@example.com,Project_Viewer\n"), "--json").stdout
	save := func(content string) string {
		utf16, err := unicode.UTF16(unicode.LittleEndian, unicode.UseBOM).NewEncoder().String(content)
		require.NoError(t, err)
		return e.writeFile("plan.json", utf16)
	}
	assert.Contains(t, e.run(exitFailed, "apply", save(strings.ReplaceAll(plan, "ü", "├╝")), "--yes").stderr, "-o in place of")
	assert.Contains(t, e.run(0, "apply", save(plan), "--yes").stdout, "1 of 1 change confirmed.")
}

func TestAHugePlanIsRefused(t *testing.T) {
	t.Parallel()
	e := newTestEnv(t)
	require.NoError(t, os.Truncate(filepath.Join(e.dir, e.writeFile("plan.json", "{")), 256<<20+1))
	assert.Contains(t, e.run(exitFailed, "plan", "plan.json").stderr, "plan.json: it is larger than 256 MiB")
}

func TestAStoredPlanWithItsOriginReads(t *testing.T) {
	t.Parallel()
	saved, err := readPlan("testdata/plan-with-origin.json")
	require.NoError(t, err)
	assert.Equal(t, "--demo", saved.URL)
	assert.Equal(t, "owner@example.com", saved.Author)
	assert.Equal(t, 2026, saved.Time.Year())
	assert.True(t, saved.KeepRoles)
	assert.Len(t, saved.Changes, 2)
}

func TestAHugeTimeIsRefusedBeforeItIsParsed(t *testing.T) {
	t.Parallel()
	data := `{"team":"t","changes":[],"time":"` + strings.Repeat("ü", 1<<20) + `"}`
	assert.EqualError(t, decodePlan([]byte(data), new(roster.Plan), new(planOrigin)), `the value of "time" is too long`)
}

func TestAnOldPlanDoesNotSendARevokedInvitationAgain(t *testing.T) {
	t.Parallel()
	e := newTestEnv(t)
	e.run(0, "plan", e.writeFile("team.csv", "project,email,role\nSchule West,new@example.com,Project_Admin\n"), "--invite", "-o", "plan.json")
	e.run(0, "apply", "plan.json", "--yes")
	e.run(0, "uninvite", "NEW@example.com", "--yes")
	assert.Contains(t, e.run(exitFailed, "apply", "plan.json", "--yes").stdout, "Warning: run 2 revoked the invitation of new@example.com")
	assert.Equal(t, 2, e.writeCount())
	e.run(0, "apply", "plan.json", "--yes", "--force")
}
