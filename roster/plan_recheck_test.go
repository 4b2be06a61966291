package roster_test

import (
	"encoding/json"
	"strings"
	"testing"

	"github.com/google/uuid"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/bimplus-go/bimplus"
	"github.com/bimplus-go/bimplus/roster"
)

func TestRecheckRefusesNamesThatDoNotFitTheirIDs(t *testing.T) {
	everywhere(t, []string{"P a Viewer", "P c Viewer", "Q d Viewer"}, func(t *testing.T, w *world) {
		plan := w.plan(prune, "P a Editor", "P b Admin")
		plan.Changes = append(plan.Changes, w.must(roster.Offboard(t.Context(), w.client, "d@example.com", &roster.Options{FromTeam: true})).Changes[1])
		plan.Changes = append(plan.Changes, w.plan(&roster.Options{Invite: true}, "R new Editor").Changes...)
		assert.Equal(t, plan, w.must(plan.Recheck(t.Context(), w.client, nil)))
		saved, err := json.Marshal(plan)
		require.NoError(t, err)

		for _, edit := range [][2]string{
			{`"Project_Admin"`, `"Project_Viewer"`}, {`"Project_Viewer"`, `"Project_Admin"`}, {`"P"`, `"Q"`}, {`"R"`, `"Q"`},
			{`"b@`, `"d@`}, {`"c@`, `"d@`}, {`"d@`, `"c@`},
			{w.ids["Editor"].String(), w.ids["Admin"].String()}, {w.ids["Admin"].String(), uuid.NewString()},
			{w.ids["b"].String(), uuid.NewString()}, {w.ids["P"].String(), uuid.NewString()},
		} {
			var edited roster.Plan
			require.NoError(t, json.Unmarshal([]byte(strings.ReplaceAll(string(saved), edit[0], edit[1])), &edited))
			_, err := edited.Recheck(t.Context(), w.client, nil)
			assert.ErrorIs(t, err, roster.ErrStale, edit)
		}
		plan.Team = "other"
		_, err = plan.Recheck(t.Context(), w.client, nil)
		assert.ErrorIs(t, err, bimplus.ErrInvalidInput)
		assert.Empty(t, w.writes())
	})
}

func TestRecheckWarnsOfTheProjectsAsTheyAreNow(t *testing.T) {
	everywhere(t, []string{"P a Admin", "P b Admin"}, func(t *testing.T, w *world) {
		plan := w.plan(nil, "P a Viewer", "P b Admin")
		require.Empty(t, w.must(plan.Recheck(t.Context(), w.client, nil)).Warnings)

		w.set("P b Viewer")
		checked := w.must(plan.Recheck(t.Context(), w.client, nil))
		require.Len(t, checked.Warnings, 1)
		assert.Equal(t, roster.NoAdmin, checked.Warnings[0].Kind)
		assert.Empty(t, plan.Warnings, "the plan itself is not changed")
		assert.Equal(t, checked, w.must(checked.Recheck(t.Context(), w.client, nil)), "no warning is given twice")

		w.apply(plan)
		assert.Empty(t, w.must(plan.Recheck(t.Context(), w.client, nil)).Warnings, "nothing is left to do")
	})
}
