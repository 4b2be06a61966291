package main

import (
	"errors"
	"path/filepath"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"github.com/xuri/excelize/v2"

	"github.com/bimplus-go/bimplus"
)

func TestWhichWarningsAboutAFileNeedForce(t *testing.T) {
	t.Parallel()
	const sheet = "Sheet1"
	for name, c := range map[string]struct {
		edit   func(*testEnv, *excelize.File) error
		status int
	}{
		"pending-row": {func(e *testEnv, book *excelize.File) error {
			e.invite("new@example.com", bimplus.TeamRoleMember, "Schule West", bimplus.ProjectViewerRoleID)
			return book.SetSheetRow(sheet, "A3", &[]string{"Schule West", "new@example.com", "Project_Viewer"})
		}, exitFailed},
		"unread-row": {func(_ *testEnv, book *excelize.File) error {
			_, _ = book.NewSheet("More")
			return book.SetSheetRow("More", "A1", &[]string{"Schule West", "client@example.com"})
		}, exitFailed},
		"struck-out": {func(_ *testEnv, book *excelize.File) error {
			style, _ := book.NewStyle(&excelize.Style{Font: &excelize.Font{Strike: true}})
			return book.SetCellStyle(sheet, "A2", "C2", style)
		}, exitFailed},
		"hidden-row": {func(_ *testEnv, book *excelize.File) error { return book.SetRowVisible(sheet, 2, false) }, 0},
	} {
		t.Run(name, func(t *testing.T) {
			e, book := newTestEnv(t), excelize.NewFile()
			defer book.Close()
			require.NoError(t, book.SetSheetRow(sheet, "A1", &[]string{"project", "email", "role"}))
			require.NoError(t, book.SetSheetRow(sheet, "A2", &[]string{"Schule West", "engineer@example.com", "Project_Admin"}))
			require.NoError(t, c.edit(e, book))
			require.NoError(t, book.SaveAs(filepath.Join(e.dir, "team.xlsx")))

			e.run(0, "plan", "team.xlsx", "--prune", "-o", "plan.json")
			assert.Contains(t, e.readFile("plan.json"), `"`+name+`"`)
			e.run(c.status, "apply", "plan.json", "--yes")
			e.run(c.status, "apply", "team.xlsx", "--prune", "--yes")
			e.run(0, "apply", "plan.json", "--yes", "--force")
			assert.Contains(t, e.rosterLines(), "Schule West engineer@example.com Project_Admin")
		})
	}
}

func TestInvitingANearMissNeedsForce(t *testing.T) {
	t.Parallel()
	for _, args := range [][]string{
		{"grant", "Schule West", "enginer@example.com", "Project_Viewer", "--invite"}, {"apply", "team.csv", "--invite"}, {"apply", "plan.json"},
	} {
		e := newTestEnv(t)
		e.run(0, "plan", e.writeFile("team.csv", "project,email,role\nSchule West,enginer@example.com,Project_Viewer\n"), "--invite", "-o", "plan.json")
		r := e.run(exitFailed, append(args, "--yes")...)
		assert.Regexp(t, "Warning: .*engineer@example.com", r.stdout)
		assert.Contains(t, r.stderr, "--force")
		assert.Zero(t, e.writeCount())
		e.run(0, append(args, "--yes", "--force")...)
		assert.Contains(t, e.run(0, "invitations").stdout, "enginer@example.com")
	}
}

func TestErrorsAndWarningsNameTheSheet(t *testing.T) {
	t.Parallel()
	const sheet = "Team 2027"
	e, book := newTestEnv(t), excelize.NewFile()
	defer book.Close()
	_, err := book.NewSheet(sheet)
	require.NoError(t, err)
	struck, err := book.NewStyle(&excelize.Style{Font: &excelize.Font{Strike: true}})
	require.NoError(t, err)
	require.NoError(t, book.SetSheetRow(sheet, "A1", &[]string{"project", "email", "role"}))
	require.NoError(t, book.SetSheetRow(sheet, "A2", &[]string{"Schule West", "engineer@example.com", "Project_Admin"}))
	require.NoError(t, errors.Join(book.SetCellStyle(sheet, "A2", "C2", struck), book.SetRowVisible(sheet, 2, false)))
	require.NoError(t, book.SaveAs(filepath.Join(e.dir, "team.xlsx")))
	plan := e.run(0, "plan", "team.xlsx").stdout
	assert.Contains(t, plan, `struck through, in row 2 of sheet "Team 2027"`)
	assert.Contains(t, plan, `hidden or filtered row 2 of sheet "Team 2027"`)

	require.NoError(t, book.SetCellStr(sheet, "C2", "Boss"))
	require.NoError(t, book.Save())
	assert.Regexp(t, `line 2: no role "Boss".* \(sheet "Team 2027"\)\n`, e.run(exitFailed, "plan", "team.xlsx").stderr)
}
