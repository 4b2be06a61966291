package roster_test

import (
	"encoding/json"
	"strings"
	"testing"

	"github.com/google/uuid"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/bimplus-go/bimplus"
	"github.com/bimplus-go/bimplus/internal/errs"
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

func TestRecheckOfTeamChanges(t *testing.T) {
	everywhere(t, nil, func(t *testing.T, w *world) {
		plan := w.readPlanWithTeamChanges()
		other, otherInvitation := w.AddAccount("other@example.com").ID.String(), w.inviteDirectly("kept@example.com").ID.String()
		saved, err := json.Marshal(plan)
		require.NoError(t, err)
		recheck := func(old, with string, n int) (*roster.Plan, error) {
			var edited roster.Plan
			require.NoError(t, json.Unmarshal([]byte(strings.Replace(string(saved), old, with, n)), &edited))
			return edited.Recheck(t.Context(), w.client, nil)
		}
		for _, edit := range [][2]string{
			{w.ids["account"].String(), other}, {w.ids["account"].String(), w.ids["a"].String()},
			{`"account@`, `"other@`}, {`"account@`, `"a@`}, {`"account@`, `"nobody@`},
			{w.ids["invitation"].String(), otherInvitation}, {`"old@`, `"kept@`},
		} {
			for _, n := range []int{1, -1} { // in the first change alone, and in all
				_, err := recheck(edit[0], edit[1], n)
				assert.ErrorIs(t, err, roster.ErrStale, edit)
			}
		}
		_, err = recheck(`account@example.com"},"to"`, `b@example.com"},"to"`, 1)
		require.ErrorIs(t, err, roster.ErrStale, "the addition shows someone else")

		checked := w.must(recheck(`"new@`, `"admim@`, 1))
		assert.Equal(t, []roster.WarningKind{roster.NearMiss}, warningKinds(checked))
		assert.Equal(t, checked, w.must(checked.Recheck(t.Context(), w.client, nil)))
		assert.NotContains(t, w.must(recheck(`"name":""`, `"name":"Q"`, -1)).String(), "Project Q")

		assert.Equal(t, plan, w.must(plan.Recheck(t.Context(), w.client, nil)))
		w.apply(plan)
		assert.Equal(t, plan, w.must(plan.Recheck(t.Context(), w.client, nil)), "a plan that has been applied still fits")
	})
}

func TestRecheckNamesAConsolesCodePage(t *testing.T) {
	w := newWorld(t, nil)
	w.AddProject("Brücke")
	plan := w.plan(nil, "Brücke a Viewer")
	plan.Changes[0].Project.Name = "Br├╝cke"
	_, err := plan.Recheck(t.Context(), w.client, nil)
	require.ErrorIs(t, err, roster.ErrStale)
	assert.ErrorIs(t, err, errs.ErrConsoleEncoding)
	assert.ErrorContains(t, err, `it looks like "Brücke" in the wrong encoding`)
}

func TestRecheckKeepsTheWarningsAboutTheFile(t *testing.T) {
	w := newWorld(t, nil, "P c Viewer")
	file := &roster.Sheet{
		Entries: entries("P a Viewer", "P b Viewer"),
		Unread:  []roster.UnreadRow{{Sheet: "More", Line: 2, Cells: []string{"P", "c@example.com"}}},
	}
	file.Entries[0].Struck, file.Entries[1].Hidden = true, true
	checked := w.must(w.must(file.Plan(t.Context(), w.client, prune)).Recheck(t.Context(), w.client, nil))
	assert.Equal(t, []roster.WarningKind{roster.StruckOut, roster.HiddenRow, roster.Unread}, warningKinds(checked))
}
