package roster_test

import (
	"strings"
	"testing"

	"github.com/google/uuid"
	"github.com/stretchr/testify/assert"

	"github.com/bimplus-go/bimplus"
	"github.com/bimplus-go/bimplus/roster"
)

func TestIncompleteTeamListIsRefused(t *testing.T) {
	everywhere(t, []string{"P admin Viewer", "P a Viewer"}, func(t *testing.T, w *world) {
		saved, ctx := w.plan(prune, "P b Viewer"), t.Context()
		for says, edit := range map[string]func(string) string{
			"is empty":                    func(string) string { return "[]" },
			"does not include the caller": strings.NewReplacer(w.ids["owner"].String(), uuid.NewString()).Replace,
		} {
			w.rewriteResponses("company/members", edit)
			errorOf := func(_ any, err error) error { return err }
			for _, err := range []error{
				errorOf(roster.NewPlan(ctx, w.client, entries("P a Viewer"), prune)),
				errorOf(roster.Offboard(ctx, w.client, "admin@example.com", nil)),
				errorOf(roster.PlanRemove(ctx, w.client, "P", "admin@example.com")),
				errorOf(roster.PlanUndo(ctx, w.client, saved.Changes)),
				errorOf(saved.Apply(ctx, w.client, nil)),
			} {
				assert.ErrorIs(t, err, bimplus.ErrInvalidResponse)
				assert.ErrorContains(t, err, says)
			}
			exported, err := roster.Export(ctx, w.client, nil)
			assert.NoError(t, err, "an export leads to no write")
			assert.Subset(t, exported, entries("P admin Viewer", "P a Viewer"))
		}
		assert.Empty(t, w.writes())
	})
}
