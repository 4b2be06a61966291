package table_test

import (
	"errors"
	"fmt"
	"slices"
	"strings"
	"testing"

	"github.com/stretchr/testify/require"
	"pgregory.net/rapid"

	"github.com/bimplus-go/bimplus/internal/sheet"
	"github.com/bimplus-go/bimplus/internal/table"
	"github.com/bimplus-go/bimplus/internal/testkit/proptest"
)

// requireReadOrReported checks that each of rows gives an entry or an error on its line.
// It also looks at the entries of a refused file, so that an error in one row cannot hide
// the loss of another. A row that has become a well-formed note must be among the unread
// rows.
func requireReadOrReported(t require.TestingT, file string, rows []table.Entry, exactly bool) {
	got, err := table.ReadCSV(file, table.Layout{})
	require.NoError(t, err, file)
	var reported []int
	_ = got.Errors.Join(func(line int, _ string) error {
		reported = append(reported, line)
		return errors.New("bad line")
	})
	for _, want := range rows {
		isRead := slices.ContainsFunc(got.Entries, func(e table.Entry) bool {
			// A row that follows a note of several lines counts from the note's first line.
			return e.Project == want.Project && e.User == want.User && e.Role == want.Role || !exactly && (e.Line == want.Line || e.User == want.User)
		})
		isNote := slices.ContainsFunc(got.Unread.Rows, func(u table.UnreadRow) bool {
			cells := strings.Join(u.Cells, " ")
			return strings.Contains(cells, want.User) && strings.Contains(cells, want.Project)
		})
		require.True(t, isRead || isNote || slices.Contains(reported, want.Line), "%+v is lost from\n%s\nread %+v, named %v", want, file, got.Entries, reported)
	}
}

func TestNoRowIsSkipped(t *testing.T) {
	separator := rapid.SampledFrom(strings.Split(sheet.Separators, ""))
	typed := rapid.SliceOfN(rapid.SampledFrom([]string{`"`, `"`, `"`, " ", "x", "'", ",", ";", "\t", "|", "ask c@example.com first"}), 0, 3)
	proptest.Check(t, func(t *rapid.T) {
		for range 10 {
			comma := separator.Draw(t, "separator")
			headings := append([]string{"project", "email", "role"}, slices.Repeat([]string{"note"}, rapid.IntRange(0, 3).Draw(t, "notes"))...)
			headings = rapid.Permutation(headings).Draw(t, "headings")
			odd := rapid.IntRange(0, 8).Draw(t, "row with another separator")
			file, exactly := strings.Join(headings, comma)+"\n", true
			var rows []table.Entry
			for i := range rapid.IntRange(1, 5).Draw(t, "rows") {
				e := table.Entry{Project: fmt.Sprint("P", i), User: fmt.Sprintf("u%d@example.com", i), Role: fmt.Sprint("R", i), Line: i + 2}
				var cells []string
				for _, heading := range headings {
					cell := map[string]string{"project": e.Project, "email": e.User, "role": e.Role}[heading]
					if heading == "note" {
						cell = strings.Join(typed.Draw(t, "note"), "")
						// A separator or a pair of quotes can move the cells, and then planning refuses the unknown names.
						exactly = exactly && !strings.Contains(cell, comma) && (cell == `"` || !strings.Contains(cell, `"`))
					}
					cells = append(cells, cell)
				}
				between := comma
				if i == odd {
					between = separator.Draw(t, "its separator")
				}
				rows, file = append(rows, e), file+strings.Join(cells, between)+"\n"
			}
			requireReadOrReported(t, file, rows, exactly)
		}
	})
}

// The fuzzer types into the ignored columns before, between and after the three.
func FuzzIgnoredColumns(f *testing.F) {
	f.Add(`"`, "", "", `"`, "", "", uint8(1))
	f.Add("", `"`, "", "", `"`, "", uint8(0))
	f.Add("", "", `"see`, `12"`, "", `"`, uint8(1))
	f.Add("a;b", `""`, "c@example.com", "x", "y", "z", uint8(2))
	f.Fuzz(func(t *testing.T, a, b, c, d, e, g string, separator uint8) {
		if all := a + b + c + d + e + g; strings.ContainsAny(all, "\r\n") || len(all) > 1000 {
			t.Skip("one line of text is one row")
		}
		between := string(sheet.Separators[int(separator)%len(sheet.Separators)])
		file := "a;project;b;email;role;c\n" +
			strings.Join([]string{a, "P", b, "u1@example.com", "R", c}, ";") + "\n" +
			strings.Join([]string{d, "P", e, "u2@example.com", "R", g}, between) + "\n"
		requireReadOrReported(t, file, []table.Entry{{Project: "P", User: "u1@example.com", Line: 2}, {Project: "P", User: "u2@example.com", Line: 3}}, false)
	})
}
