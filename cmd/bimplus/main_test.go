package main

import (
	"encoding/json"
	"net/http"
	"os"
	"path/filepath"
	"runtime"
	"strings"
	"testing"
	"unicode"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"github.com/xuri/excelize/v2"

	"github.com/bimplus-go/bimplus"
	"github.com/bimplus-go/bimplus/bimplustest"
	"github.com/bimplus-go/bimplus/internal/testkit/faketest"
	"github.com/bimplus-go/bimplus/right"
)

// editInExcel gives the surveyor another role, and adds a row for the architect.
func editInExcel(t *testing.T, path string) {
	t.Helper()
	book, err := excelize.OpenFile(path)
	require.NoError(t, err)
	defer book.Close()
	sheet := book.GetSheetName(0)
	rows, err := book.GetRows(sheet)
	require.NoError(t, err)
	for i, row := range rows {
		if row[1] == "surveyor@example.com" {
			cell, _ := excelize.CoordinatesToCellName(3, i+1)
			require.NoError(t, book.SetCellStr(sheet, cell, "Project_Viewer"))
		}
	}
	cell, _ := excelize.CoordinatesToCellName(1, len(rows)+1)
	require.NoError(t, book.SetSheetRow(sheet, cell, &[]string{"Schule West", "architect@example.com", "Architekt"}))
	require.NoError(t, book.Save())
}

// runWorkflow follows the steps of docs/command.md: export, edit, plan, apply, undo, audit and diff.
func runWorkflow(t *testing.T, e *testEnv) {
	t.Helper()
	before := e.run(0, "export").stdout
	e.run(0, "export", "-o", "team.xlsx")
	assert.Contains(t, e.run(0, "plan", "team.xlsx", "--prune", "--check").stdout, "no changes")

	editInExcel(t, filepath.Join(e.dir, "team.xlsx"))
	plan := e.run(0, "plan", "team.xlsx", "-o", "plan.json").stdout
	assert.Contains(t, plan, "1 to add, 1 to update, 0 to remove")
	assert.Contains(t, plan, "~ surveyor@example.com (Project_Editor -> Project_Viewer)")
	assert.Contains(t, plan, "+ architect@example.com (Architekt)")
	assert.Equal(t, plan, e.run(0, "plan", "plan.json").stdout, "a second person sees the same plan")
	assert.Equal(t, before, e.run(0, "export").stdout)

	assert.Contains(t, e.run(0, "apply", "plan.json", "--yes").stdout, "2 of 2 changes confirmed.")
	e.run(0, "plan", "team.xlsx", "--check")
	assert.Contains(t, e.run(0, "undo", "--yes").stdout, "2 of 2 changes confirmed.")
	e.run(3, "plan", "team.xlsx", "--check")
	assert.Equal(t, before, e.run(0, "export").stdout)
	assert.Contains(t, e.run(0, "undo", "--yes").stdout, "nothing to undo")

	e.run(0, "audit", "-o", "audit.html")
	assert.Contains(t, e.readFile("audit.html"), `type="search"`)
	assert.Contains(t, e.readFile("audit.html"), "intern@example.com")
	e.run(0, "audit", "-o", "monday.json")
	assert.Contains(t, e.run(0, "diff", "monday.json", "--check").stdout, "No access has changed")
	e.run(0, "grant", "Schule West", "surveyor@example.com", "Project_Editor", "--yes")
	difference := e.run(3, "diff", "monday.json", "--check").stdout
	assert.Regexp(t, `^1 difference in team best-company since .*\n\n.*surveyor@example.com.*Schule West.*Project_Editor.*\n$`, difference)
	e.run(0, "audit", "-o", "friday.json")
	assert.Equal(t, difference, e.run(0, "diff", "monday.json", "friday.json").stdout)
}

func TestAWeeksWork(t *testing.T) {
	t.Parallel()
	faketest.Generations(t, func(t *testing.T, opts ...bimplustest.Option) { runWorkflow(t, newTestEnv(t, opts...)) })
}

// The script .ci/install runs this test by its name.
func TestAWeeksWorkOnBimplusFake(t *testing.T) {
	t.Parallel()
	e := newTestEnv(t)
	fake := e.command("fake")
	lines := e.startAndScan(fake, false)
	for _, want := range []string{"BIMPLUS_URL", "BIMPLUS_TEAM", "BIMPLUS_TOKEN"} {
		require.True(t, lines.Scan())
		name, value, _ := strings.Cut(lines.Text(), "=")
		require.Equal(t, want, name)
		e.vars[name] = value
	}
	require.Regexp(t, `^http://127\.0\.0\.1:`, e.vars["BIMPLUS_URL"])
	runWorkflow(t, e)
	assert.Empty(t, e.Requests())

	if runtime.GOOS != "windows" {
		require.NoError(t, fake.Process.Signal(os.Interrupt))
		assert.Equal(t, exitInterrupted, fake.result().status)
	}
}

func TestAFailedReadLeavesTheFile(t *testing.T) {
	t.Parallel()
	e := newTestEnv(t)
	e.Inject(bimplustest.Fault{Method: http.MethodGet, Path: e.projectID("Schule West").String() + "/members", Status: 403, Times: -1})
	for command, file := range map[string]string{"export": "team.xlsx", "audit": "audit.html"} {
		e.run(exitFailed, command, "-o", e.writeFile(file, "last week's"))
		assert.Equal(t, "last week's", e.readFile(file))
	}
	left, err := os.ReadDir(e.dir)
	require.NoError(t, err)
	assert.Len(t, left, 2)
}

func TestControlCharactersNeverReachTheTerminal(t *testing.T) {
	t.Parallel()
	const controls = "x\x1b[2J\u009b\u202e\a\x7fy"
	e := newTestEnv(t)
	e.run(0, "audit", "-o", "before.json")
	role, _, err := e.Client().EnsureRole(t.Context(), bimplus.RoleSpec{Name: "role" + controls, Grants: []bimplus.Grant{right.Project(bimplus.AccessView)}})
	require.NoError(t, err)
	project := e.AddProject("project" + controls).ID
	user := e.AddUser("odd"+controls+"@example.com", bimplus.TeamRoleGuest, bimplustest.WithUserName(controls, "\n"+controls)).ID
	e.AddMember(project, user, role.ID)
	e.run(0, "export", "-o", "team.csv")

	assertNoControlCharacters := func(r result, args []string) {
		at := strings.IndexFunc(strings.ReplaceAll(r.stdout, "\r\n", "\n")+r.stderr, func(c rune) bool { return c != '\n' && (unicode.IsControl(c) || c == '\u202e') })
		assert.Equal(t, -1, at, "%q gave %q", args, r)
	}
	grant := []string{"grant", project.String(), "client@example.com", role.ID.String(), "--yes"}
	for _, args := range [][]string{
		{"whoami"}, {"projects"}, {"people"}, {"roles"}, {"rights"}, {"who", project.String()}, {"who", "--user", user.String()},
		{"audit"}, {"export"}, {"diff", "before.json"}, {"doctor"}, grant, {"plan", "team.csv", "--prune"}, {"undo", "--yes"},
	} {
		assertNoControlCharacters(e.run(0, args...), args)
		r := e.run(0, append(args, "--json")...)
		assertNoControlCharacters(r, args)
		assert.True(t, json.Valid([]byte(r.stdout)), args)
	}
	var projects []struct{ Name string }
	require.NoError(t, json.Unmarshal([]byte(e.run(0, "projects", "--json").stdout), &projects))
	assert.Contains(t, projects, struct{ Name string }{"project" + controls}, "JSON keeps the name whole")

	e.Inject(bimplustest.Fault{Method: http.MethodPost, Status: 400, Message: controls})
	for _, args := range [][]string{grant, {"who", "project"}} {
		assertNoControlCharacters(e.run(exitFailed, args...), args)
	}
}

func TestProgressShowsOnATerminalOnly(t *testing.T) {
	e := newTestEnv(t)
	assert.Empty(t, e.run(0, "audit").stderr)
	r := e.runOnTerminal("", "audit")
	assert.Regexp(t, `Reading projects: 2 of 3\r +\r$`, r.stderr)
	assert.NotContains(t, r.stdout, "\r")
}
