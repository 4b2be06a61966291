package xlsx_test

import (
	"archive/zip"
	"bytes"
	"io"
	"io/fs"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"github.com/xuri/excelize/v2"
	"pgregory.net/rapid"

	"github.com/bimplus-go/bimplus"
	"github.com/bimplus-go/bimplus/internal/testkit/faketest"
	"github.com/bimplus-go/bimplus/internal/testkit/proptest"
	"github.com/bimplus-go/bimplus/roster"
	"github.com/bimplus-go/bimplus/roster/xlsx"
)

func TestWriteThenRead(t *testing.T) {
	t.Parallel()
	pieces := rapid.SampledFrom([]string{"=", "+", "'", `"`, ";", "\t", "\n", "\r", " ", "<", "&", "ü", "😀", "0", "1.", "_x0041_", "_x005F_", "_"})
	cell := rapid.Map(rapid.SliceOfN(pieces, 1, 5), func(p []string) string { return strings.Join(p, "") }).
		Filter(func(s string) bool { return strings.TrimSpace(s) == s })
	proptest.Check(t, func(t *rapid.T) {
		var entries []roster.Entry
		for i := range rapid.IntRange(0, 8).Draw(t, "entries") {
			entries = append(entries, roster.Entry{
				Project: cell.Draw(t, "project"), User: cell.Draw(t, "user"), Role: cell.Draw(t, "role"), Line: i + 2,
				Struck: rapid.Bool().Draw(t, "struck"), Hidden: rapid.Bool().Draw(t, "hidden"),
			})
		}
		var file bytes.Buffer
		require.NoError(t, xlsx.Write(&file, entries))
		back, err := xlsx.Read(&file, "")
		require.NoError(t, err)
		require.Equal(t, &roster.Sheet{Entries: entries}, back)
	})
}

func TestWriteMakesAWorkbookToWorkIn(t *testing.T) {
	const address = "a.rather.long.address@example.com"
	var file bytes.Buffer
	require.NoError(t, xlsx.Write(&file, []roster.Entry{{Project: "0815", User: address, Role: "=1+1"}}))
	f, err := excelize.OpenReader(bytes.NewReader(file.Bytes()))
	require.NoError(t, err)
	defer f.Close()

	rows, err := f.GetRows("Roster")
	require.NoError(t, err)
	assert.Equal(t, [][]string{{"project", "email", "role"}, {"0815", address, "=1+1"}}, rows)
	panes, err := f.GetPanes("Roster")
	require.NoError(t, err)
	assert.True(t, panes.Freeze && panes.YSplit == 1)
	width, err := f.GetColWidth("Roster", "B")
	require.NoError(t, err)
	assert.Greater(t, width, float64(len(address)))

	z, err := zip.NewReader(bytes.NewReader(file.Bytes()), int64(file.Len()))
	require.NoError(t, err)
	xml, err := fs.ReadFile(z, "xl/worksheets/sheet1.xml")
	require.NoError(t, err)
	assert.Contains(t, string(xml), `<autoFilter ref="$A$1:$C$2"`)
	assert.Regexp(t, `<col min="1".*<col min="2".*<col min="3"`, string(xml))
	assert.Equal(t, 6, strings.Count(string(xml), `t="inlineStr"`))
	assert.NotContains(t, string(xml), "<f>")
}

func TestWriteRefusesWhatWouldNotReadBack(t *testing.T) {
	for _, role := range []string{"", " R", "\xfc", "a\x01", strings.Repeat("x", 32768)} {
		var file bytes.Buffer
		err := xlsx.Write(&file, []roster.Entry{{Project: "P", User: "a", Role: "R"}, {Project: "P", User: "a", Role: role}})
		require.ErrorIs(t, err, bimplus.ErrInvalidInput)
		assert.ErrorContains(t, err, "line 2:")
		assert.Zero(t, file.Len())
	}
	r, w := io.Pipe()
	require.NoError(t, r.Close())
	assert.ErrorIs(t, xlsx.Write(w, nil), io.ErrClosedPipe)
}

// An export gives the id for a name that a file cannot hold, so it always reads back.
func TestAnExportedFilePlansNoChanges(t *testing.T) {
	pieces := rapid.SampledFrom([]string{"a", "0", "ü", " ", ",", ";", `"`, "=", "\n", "\r", "\x01", "\x1F", "\uFFFE", "\uFFFF", "_x0001_", "role", "b@example.com"})
	name := rapid.Map(rapid.SliceOfN(pieces, 1, 4), func(p []string) string { return strings.Join(p, "") })
	proptest.Check(t, func(t *rapid.T) {
		srv := faketest.Start(t)
		client := srv.Client()
		user := srv.AddUser("a@example.com", bimplus.TeamRoleMember)
		for _, project := range rapid.SliceOfN(name, 1, 4).Draw(t, "projects") {
			srv.AddMember(srv.AddProject(project).ID, user.ID, bimplus.ProjectViewerRoleID)
		}
		entries, err := roster.Export(t.Context(), client, nil)
		require.NoError(t, err)
		var workbook, csv bytes.Buffer
		require.NoError(t, xlsx.Write(&workbook, entries))
		require.NoError(t, roster.Write(&csv, entries, ';'))
		fromWorkbook, err := xlsx.Read(&workbook, "")
		require.NoError(t, err)
		fromCSV, err := roster.ReadSheet(&csv)
		require.NoError(t, err)
		for _, sheet := range []*roster.Sheet{fromWorkbook, fromCSV} {
			require.Len(t, sheet.Entries, len(entries))
			plan, err := sheet.Plan(t.Context(), client, &roster.Options{Prune: true})
			require.NoError(t, err)
			require.Empty(t, plan.Changes)
			require.Empty(t, plan.Warnings)
		}
	})
}
