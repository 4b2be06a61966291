package main

import (
	"encoding/json"
	"path/filepath"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/bimplus-go/bimplus"
	"github.com/bimplus-go/bimplus/bimplustest"
)

const threeNewcomers = `project,email,role
Schule West,architect@example.com,Project_Admin
Schule West,engineer@example.com,Project_Editor
Schule West,surveyor@example.com,Project_Viewer
`

var grantSurveyor = []string{"grant", "Schule West", "surveyor@example.com", "Project_Viewer"}

func TestNothingIsWrittenWithoutAYes(t *testing.T) {
	d := newDesk(t)
	d.run(0, "grant", "Brücke Nord", "client@example.com", "Project_Viewer", "--yes") // something to undo
	for _, args := range [][]string{
		grantSurveyor,
		{"revoke", "Klinikum Süd", "architect@example.com", "Architekt"},
		{"revoke", "Schule West", "client@example.com", "--all", "--force"},
		{"offboard", "intern@example.com", "--from-team"},
		{"apply", d.write("team.csv", threeNewcomers)},
		{"undo"},
	} {
		piped := d.command(args...)
		piped.Stdin = strings.NewReader("yes\n") // not a terminal
		require.NoError(t, piped.Start())
		r := piped.result()
		assert.Equal(t, exitFailed, r.status, args)
		assert.Contains(t, r.stdout, "Plan for team best-company")
		assert.Contains(t, r.stderr, "add --yes")

		for _, typed := range []string{"", "\n", "no\n", "yes please\n"} {
			r := d.onTerminal(typed, args...)
			assert.Equal(t, exitFailed, r.status, args)
			assert.Contains(t, r.stderr, " to team best-company at "+d.URL+"? [y/N]")
		}
	}
	assert.Equal(t, 1, d.writes())
	assert.Zero(t, d.onTerminal(" Y\n", grantSurveyor...).status)
	assert.Contains(t, d.holdings(), "Schule West surveyor@example.com Project_Viewer")
}

func TestRiskyPlansNeedForce(t *testing.T) {
	t.Parallel()
	for warning, args := range map[string][]string{
		"no project admin": {"revoke", "Brücke Nord", "engineer@example.com", "--all", "--yes"},
		"3 of":             {"apply", "alone.csv", "--prune", "--yes"},
	} {
		d := newDesk(t)
		d.write("alone.csv", "project,email,role\nKlinikum Süd,owner@example.com,Project_Admin\n")
		r := d.run(exitFailed, args...)
		assert.Regexp(t, "Warning: .*"+warning, r.stdout)
		assert.Contains(t, r.stderr, "--force")
		assert.Zero(t, d.writes())
		d.run(0, append(args, "--force")...)
		assert.NotZero(t, d.writes())
	}
}

func TestOnePersonsAccess(t *testing.T) {
	t.Parallel()
	d := newDesk(t)
	roles := func() (held []string) {
		for _, line := range d.holdings() {
			if role, ok := strings.CutPrefix(line, "Klinikum Süd engineer@example.com "); ok {
				held = append(held, role)
			}
		}
		return held
	}
	for _, step := range []struct{ args, want []string }{
		{[]string{"grant", "Architekt"}, []string{"Project_Viewer", "Architekt"}},
		{[]string{"revoke", "project_viewer"}, []string{"Architekt"}},
		{[]string{"grant", "Project_Editor", "Project_Viewer", "--replace"}, []string{"Project_Editor", "Project_Viewer"}},
		{[]string{"revoke", "--all"}, nil},
	} {
		d.run(0, append([]string{step.args[0], "--yes", "Klinikum Süd", "engineer@example.com"}, step.args[1:]...)...)
		assert.ElementsMatch(t, step.want, roles(), step.args)
	}
	assert.Contains(t, d.run(0, "revoke", "Klinikum Süd", "engineer@example.com", "--all").stdout, "no changes")
	d.run(0, "undo", "--yes")
	assert.ElementsMatch(t, []string{"Project_Editor", "Project_Viewer"}, roles(), "a run with no changes is not the last run")

	d.run(0, "offboard", "surveyor@example.com", "--from-team", "--yes")
	assert.NotContains(t, d.run(0, "people").stdout, "surveyor")
	assert.Contains(t, d.run(0, "undo", "--yes").stdout, "leaving the team cannot be undone")
}

func TestRosterOptions(t *testing.T) {
	t.Parallel()
	d := newDesk(t)
	d.write("team.csv", "project;email;role;Disabled\nKlinikum Süd;engineer@example.com;Architekt;x\nSchule West;new@example.com;Project_Viewer;\n")
	r := d.run(exitFailed, "apply", "team.csv", "--yes")
	assert.Contains(t, r.stderr, "line 3")
	assert.Contains(t, r.stderr, "Nothing was changed. Correct team.csv")

	r = d.run(0, "apply", "team.csv", "--yes", "--invite", "--keep-roles")
	assert.Contains(t, r.stderr, "not read, and have no effect: Disabled")
	assert.Subset(t, d.holdings(), []string{"Klinikum Süd engineer@example.com Project_Viewer", "Klinikum Süd engineer@example.com Architekt"})
	d.run(0, "apply", "team.csv", "--yes", "--invite", "--keep-roles")
	invitations, err := d.Client().ListInvitations(t.Context(), nil)
	require.NoError(t, err)
	require.Len(t, invitations, 1)
	assert.Equal(t, "new@example.com", invitations[0].Email)
}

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

func TestPruningNamesTheProjectsThatItLeavesAlone(t *testing.T) {
	t.Parallel()
	d := newDesk(t)
	d.write("team.csv", "project,email,role\nBRÜCKE NORD,engineer@example.com,Project_Admin\n"+d.project("Klinikum Süd").String()+",engineer@example.com,Architekt\n")
	assert.Equal(t, "Nobody is removed from a project that has no row in the file: Schule West.\n", d.run(0, "plan", "team.csv", "--prune").stderr)
	assert.Empty(t, d.run(0, "plan", "team.csv").stderr)
}

func TestAPlanSavedByTheFirstReleaseShows(t *testing.T) {
	t.Parallel()
	path, err := filepath.Abs("../../roster/testdata/plan.json")
	require.NoError(t, err)
	assert.Regexp(t, `^Plan for team \S+: \d+ to add`, newDesk(t).run(0, "plan", path).stdout)
}

func TestAFailureSaysWhatWasDone(t *testing.T) {
	t.Parallel()
	d := newDesk(t)
	before := d.holdings()
	d.write("team.csv", "project,email,role\nSchule West,engineer@example.com,Project_Admin\nBrücke Nord,engineer@example.com,Project_Admin\nBrücke Nord,client@example.com,Project_Viewer\n")
	d.Inject(bimplustest.Fault{Method: "POST", Path: d.project("Brücke Nord").String() + "/members", Status: 403})
	var out struct{ Results []outcome }
	require.NoError(t, json.Unmarshal([]byte(d.run(exitFailed, "apply", "team.csv", "--yes", "--prune", "--json").stdout), &out))
	statuses := map[string]string{}
	for _, o := range out.Results {
		statuses[o.Change.User.Email] = o.Status
	}
	assert.Equal(t, "done", statuses["engineer@example.com"])
	assert.Equal(t, "skipped", statuses["surveyor@example.com"], "nobody is removed after a failure in their project")
	assert.Contains(t, d.holdings(), "Brücke Nord surveyor@example.com Project_Editor")

	d.run(0, "undo", "--yes", "--force")
	assert.Equal(t, before, d.holdings())
}

func TestTheDemoSaysSoAndTouchesNothing(t *testing.T) {
	t.Parallel()
	d := newDesk(t)
	r := d.run(0, append(grantSurveyor, "--yes", "--demo")...)
	assert.Contains(t, r.stdout, "1 of 1 change confirmed on the demo team")
	assert.Contains(t, r.stderr, "This is the demo team")
	d.run(0, "--demo", "audit", "-o", "audit.html")
	assert.Contains(t, d.read("audit.html"), "demo")
	assert.Empty(t, d.Requests())
	assert.Empty(t, d.saved("*"))
}
