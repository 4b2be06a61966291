package roster_test

import (
	"fmt"
	"slices"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/bimplus-go/bimplus/roster"
)

func TestWarningOfUnreadRows(t *testing.T) {
	w := newWorld(t, nil)
	for _, name := range []string{"Süd", "Klinikum Süd", "Süd 2"} {
		w.ids[name] = w.AddProject(name).ID
	}
	w.set("Süd a Admin", "Süd b Viewer")
	warnings := func(opts *roster.Options, rows ...string) []string {
		sheet := &roster.Sheet{Entries: entries("Süd a Admin")}
		for i, row := range rows {
			sheet.Unread = append(sheet.Unread, roster.UnreadRow{Sheet: "Guests", Line: i + 1, Cells: strings.Split(row, "\t")})
		}
		return messagesOf(w.must(sheet.Plan(t.Context(), w.client, opts)), roster.Unread)
	}
	for _, row := range []string{
		"Süd\tb@example.com", "B@EXAMPLE.COM\tx\tSU\u0308D", "Doe <b@example.com>;\tSüd (Los 1)", "Süd,mailto:b@example.com,Viewer",
		"Keep b@example.com on „Süd“.", "Klinikum Süd, Süd\tc@example.com; b@example.com",
		w.ids["Süd"].String() + "\t" + strings.ToUpper(w.ids["b"].String()),
	} {
		got := warnings(prune, "x\tc@example.com", row, row)
		require.Len(t, got, 1, row)
		assert.Contains(t, got[0], `b@example.com would be removed from project Süd, but row 2 of sheet "Guests"`, row)
		assert.Empty(t, warnings(nil, row), "nobody is removed")
	}
	for _, rows := range [][]string{
		{"Süd\tc@example.com", "P\tb@example.com"}, {"Süd\ta@example.com"}, {"Süd\tab@example.com"}, {"Süd\tb@example.com.au"},
		{"Klinikum  Süd\tb@example.com"}, {"Süd 2\tb@example.com"}, {"Südost\tb@example.com"}, {"süd@example.com\tb@example.com"},
	} {
		assert.Empty(t, warnings(prune, rows...), rows)
	}
}

func TestARowThatReadsAsANoteIsNotPrunedInSilence(t *testing.T) {
	w := newWorld(t, nil, "P a Admin", "P b Viewer")
	sheet, err := roster.ReadSheet(strings.NewReader(
		"firm;project;email;role\n;P;a@example.com;Project_Admin\nx,P,b@example.com,Project_Viewer;;;\n"))
	require.NoError(t, err)
	got := messagesOf(w.must(sheet.Plan(t.Context(), w.client, prune)), roster.Unread)
	require.Len(t, got, 1)
	assert.Contains(t, got[0], "line 3")
}

// Every unread row mentions a person who is removed, so each one's text is searched.
func BenchmarkPlanUnreadRows(b *testing.B) {
	w := newWorld(b, nil, "P a Admin", "P b Viewer")
	for i := range 500 {
		w.AddProject(fmt.Sprint("Brücke Nord ", i))
	}
	const cell = "Brücke Nord Brücke b@example.com Brücke Nord Süd, Brücke"
	for _, rows := range []int{0, *worstMiB << 20 / len(cell) / 10, *worstMiB << 20 / len(cell)} {
		b.Run(fmt.Sprint("rows=", rows), func(b *testing.B) {
			sheet := &roster.Sheet{Entries: entries("P a Admin"), Unread: slices.Repeat([]roster.UnreadRow{{Cells: []string{cell}}}, rows)}
			for b.Loop() {
				require.Len(b, w.must(sheet.Plan(b.Context(), w.client, prune)).Changes, 1)
			}
		})
	}
}
