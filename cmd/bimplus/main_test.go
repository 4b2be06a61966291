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

// aWeeksWork is what docs/command.md takes a coordinator through.
func aWeeksWork(t *testing.T, d *desk) {
	t.Helper()
	before := d.run(0, "export").stdout
	d.run(0, "export", "-o", "team.xlsx")
	assert.Contains(t, d.run(0, "plan", "team.xlsx", "--prune", "--check").stdout, "no changes")

	editInExcel(t, filepath.Join(d.dir, "team.xlsx"))
	plan := d.run(0, "plan", "team.xlsx", "-o", "plan.json").stdout
	assert.Contains(t, plan, "1 to add, 1 to update, 0 to remove")
	assert.Contains(t, plan, "~ surveyor@example.com (Project_Editor -> Project_Viewer)")
	assert.Contains(t, plan, "+ architect@example.com (Architekt)")
	assert.Equal(t, plan, d.run(0, "plan", "plan.json").stdout, "a second person sees the same plan")
	assert.Equal(t, before, d.run(0, "export").stdout)

	assert.Contains(t, d.run(0, "apply", "plan.json", "--yes").stdout, "2 of 2 changes confirmed.")
	d.run(0, "plan", "team.xlsx", "--check")
	assert.Contains(t, d.run(0, "undo", "--yes").stdout, "2 of 2 changes confirmed.")
	d.run(3, "plan", "team.xlsx", "--check")
	assert.Equal(t, before, d.run(0, "export").stdout)
	assert.Contains(t, d.run(0, "undo", "--yes").stdout, "nothing to undo")

	d.run(0, "audit", "-o", "audit.html")
	assert.Contains(t, d.read("audit.html"), `type="search"`)
	assert.Contains(t, d.read("audit.html"), "intern@example.com")
	d.run(0, "audit", "-o", "monday.json")
	assert.Contains(t, d.run(0, "diff", "monday.json", "--check").stdout, "No access has changed")
	d.run(0, "grant", "Schule West", "surveyor@example.com", "Project_Editor", "--yes")
	difference := d.run(3, "diff", "monday.json", "--check").stdout
	assert.Regexp(t, `^1 difference in team best-company since .*\n\n.*surveyor@example.com.*Schule West.*Project_Editor.*\n$`, difference)
	d.run(0, "audit", "-o", "friday.json")
	assert.Equal(t, difference, d.run(0, "diff", "monday.json", "friday.json").stdout)
}

func TestAWeeksWork(t *testing.T) {
	t.Parallel()
	faketest.Generations(t, func(t *testing.T, opts ...bimplustest.Option) { aWeeksWork(t, newDesk(t, opts...)) })
}

func TestAWeeksWorkOnBimplusFake(t *testing.T) {
	t.Parallel()
	d := newDesk(t)
	fake := d.command("fake")
	lines := d.watch(fake, false)
	for _, want := range []string{"BIMPLUS_URL", "BIMPLUS_TEAM", "BIMPLUS_TOKEN"} {
		require.True(t, lines.Scan())
		name, value, _ := strings.Cut(lines.Text(), "=")
		require.Equal(t, want, name)
		d.env[name] = value
	}
	require.Regexp(t, `^http://127\.0\.0\.1:`, d.env["BIMPLUS_URL"])
	aWeeksWork(t, d)
	assert.Empty(t, d.Requests())

	if runtime.GOOS != "windows" {
		require.NoError(t, fake.Process.Signal(os.Interrupt))
		assert.Equal(t, exitInterrupted, fake.result().status)
	}
}

func TestAFailedReadLeavesTheFile(t *testing.T) {
	t.Parallel()
	d := newDesk(t)
	d.Inject(bimplustest.Fault{Method: http.MethodGet, Path: d.project("Schule West").String() + "/members", Status: 403, Times: -1})
	for command, file := range map[string]string{"export": "team.xlsx", "audit": "audit.html"} {
		d.run(exitFailed, command, "-o", d.write(file, "last week's"))
		assert.Equal(t, "last week's", d.read(file))
	}
	left, err := os.ReadDir(d.dir)
	require.NoError(t, err)
	assert.Len(t, left, 2)
}

func TestNamesCannotSteerATerminal(t *testing.T) {
	t.Parallel()
	const trick = "x\x1b[2J\u009b\u202e\a\x7fy"
	d := newDesk(t)
	d.run(0, "audit", "-o", "before.json")
	role, _, err := d.Client().EnsureRole(t.Context(), bimplus.RoleSpec{Name: "role" + trick, Grants: []bimplus.Grant{right.Project(bimplus.AccessView)}})
	require.NoError(t, err)
	project := d.AddProject("project" + trick).ID
	user := d.AddUser("odd"+trick+"@example.com", bimplus.TeamRoleGuest, bimplustest.WithUserName(trick, "\n"+trick)).ID
	d.AddMember(project, user, role.ID)
	d.run(0, "export", "-o", "team.csv")

	assertTame := func(r result, args []string) {
		at := strings.IndexFunc(strings.ReplaceAll(r.stdout, "\r\n", "\n")+r.stderr, func(c rune) bool { return c != '\n' && (unicode.IsControl(c) || c == '\u202e') })
		assert.Equal(t, -1, at, "%q gave %q", args, r)
	}
	grant := []string{"grant", project.String(), "client@example.com", role.ID.String(), "--yes"}
	for _, args := range [][]string{
		{"whoami"}, {"projects"}, {"people"}, {"roles"}, {"rights"}, {"who", project.String()}, {"who", "--user", user.String()},
		{"audit"}, {"export"}, {"diff", "before.json"}, {"doctor"}, grant, {"plan", "team.csv", "--prune"}, {"undo", "--yes"},
	} {
		assertTame(d.run(0, args...), args)
		r := d.run(0, append(args, "--json")...)
		assertTame(r, args)
		assert.True(t, json.Valid([]byte(r.stdout)), args)
	}
	var projects []struct{ Name string }
	require.NoError(t, json.Unmarshal([]byte(d.run(0, "projects", "--json").stdout), &projects))
	assert.Contains(t, projects, struct{ Name string }{"project" + trick}, "JSON keeps the name whole")

	d.Inject(bimplustest.Fault{Method: http.MethodPost, Status: 400, Message: trick})
	for _, args := range [][]string{grant, {"who", "project"}} {
		assertTame(d.run(exitFailed, args...), args)
	}
}

func TestProgressShowsOnATerminalOnly(t *testing.T) {
	d := newDesk(t)
	assert.Empty(t, d.run(0, "audit").stderr)
	r := d.onTerminal("", "audit")
	assert.Regexp(t, `Reading projects: 2 of 3\r +\r$`, r.stderr)
	assert.NotContains(t, r.stdout, "\r")
}
