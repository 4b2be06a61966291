package roster_test

import (
	"bytes"
	"os"
	"path/filepath"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/bimplus-go/bimplus"
	"github.com/bimplus-go/bimplus/roster"
)

// Each sample stands for one way in which people make a roster, and the test checks its plan.
func TestSampleFiles(t *testing.T) {
	plainPlan := []string{"Nord: + architect (Viewer)", "Nord: + engineer (Admin)"}
	samples := map[string]struct {
		plan, ignored []string
		lines         []int // that are refused
		says          string
	}{
		"note-with-address.csv":  {plan: plainPlan, ignored: []string{"note"}},
		"whole-lines-quoted.csv": {plan: plainPlan},
		"spanish.csv":            {plan: plainPlan},
		"snake-case.csv":         {plan: plainPlan},
		"pasted-addresses.csv":   {plan: plainPlan},
		"disabled-column.csv":    {plan: plainPlan, ignored: []string{"Disabled"}},
		"role-list.csv":          {plan: []string{"Nord: + architect (Viewer, Architekt)", "Nord: + engineer (Admin)"}},

		"ditto-marks.csv":  {lines: []int{2, 3}, says: "quotation mark"},
		"pasted-row.csv":   {lines: []int{3}, says: "this row has ',' between its cells, but the header has ';'"},
		"fill-down.csv":    {lines: []int{3}, says: "the project cell is empty: fill it in or, if cells were merged, give the .xlsx workbook"},
		"windows-1250.csv": {lines: []int{2}, says: `save the file as "CSV UTF-8"`},
	}
	w := newWorld(t, nil)
	w.AddProject("Nord")
	w.AddProject("Nádraží Plzeň")
	w.AddUser("architect@example.com", bimplus.TeamRoleMember)
	w.AddUser("engineer@example.com", bimplus.TeamRoleMember)
	w.createRoles("Architekt")

	for name, want := range samples {
		t.Run(name, func(t *testing.T) {
			file, err := os.ReadFile(filepath.Join("testdata", "files", name))
			require.NoError(t, err)
			var plan *roster.Plan
			sheet, err := roster.ReadSheet(bytes.NewReader(file))
			if err == nil {
				plan, err = roster.NewPlan(t.Context(), w.client, sheet.Entries, prune)
			}
			if want.lines != nil {
				require.ErrorContains(t, err, want.says)
				assert.Equal(t, want.lines, badLines(t, err))
				return
			}
			require.NoError(t, err)
			assert.Equal(t, want.plan, changes(plan))
			assert.Equal(t, want.ignored, sheet.Ignored)
		})
	}
}
