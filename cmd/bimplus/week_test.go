package main

import (
	"os"
	"path/filepath"
	"runtime"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"github.com/xuri/excelize/v2"

	"github.com/bimplus-go/bimplus/bimplustest"
	"github.com/bimplus-go/bimplus/internal/testkit/faketest"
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
