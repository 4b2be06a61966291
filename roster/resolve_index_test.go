package roster_test

import (
	"strings"
	"testing"

	"github.com/google/uuid"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/bimplus-go/bimplus"
	"github.com/bimplus-go/bimplus/roster"
)

func TestNames(t *testing.T) {
	everywhere(t, nil, func(t *testing.T, w *world) {
		south, upper, twin := w.AddProject("Große Brücke Süd").ID, w.AddProject("NORD").ID, w.AddProject("Twin").ID
		w.AddProject("Nord")
		w.AddProject("Twin ")
		resolve := func(project string) (*roster.Plan, error) {
			return roster.NewPlan(t.Context(), w.client, []roster.Entry{
				{Project: project, User: " A@Example.COM", Role: "project_viewer", Line: 7},
				{Project: project, User: w.ids["a"].String(), Role: strings.ToUpper(bimplus.ProjectViewerRoleID.String()), Line: 8},
			}, nil)
		}
		for cell, want := range map[string]uuid.UUID{"\tGROSSE BRU\u0308CKE\u00A0süd  ": south, "NORD": upper, twin.String(): twin} {
			plan, err := resolve(cell)
			require.NoError(t, err)
			require.Len(t, plan.Changes, 1)
			assert.Equal(t, want, plan.Changes[0].Project.ID)
			assert.Equal(t, []bimplus.RoleRef{{ID: bimplus.ProjectViewerRoleID, Name: "Project_Viewer"}}, plan.Changes[0].To)
		}
		for cell, says := range map[string]string{"nord": upper.String(), "Twin": twin.String(), uuid.NewString(): "no project", "": "no project"} {
			_, err := resolve(cell)
			assert.Equal(t, []int{7, 8}, badLines(t, err))
			assert.ErrorContains(t, err, says)
		}
	})
}
