package roster_test

import (
	"testing"

	"github.com/stretchr/testify/assert"

	"github.com/bimplus-go/bimplus"
)

func TestOnePerson(t *testing.T) {
	for line, want := range map[string][]string{
		"grant P c Viewer Viewer":  {"P: + c (Viewer)"},
		"grant P a Admin Viewer":   {"P: ~ a (Editor, Viewer -> Editor, Viewer, Admin)"},
		"grant P a Viewer":         nil,
		"set P a Viewer":           {"P: ~ a (Editor, Viewer -> Viewer)"},
		"set P a Viewer Editor":    nil,
		"set Q a Admin":            {"Q: + a (Admin)"},
		"revoke P a Editor Admin":  {"P: ~ a (Editor, Viewer -> Viewer)"},
		"revoke P a Viewer Editor": {"P: - a (Editor, Viewer)"},
		"revoke P a Admin":         nil,
		"revoke P c Admin":         nil,
		"remove P a":               {"P: - a (Editor, Viewer)"},
		"remove Q a":               nil,
	} {
		w := newWorld(t, nil, "P a Editor,Viewer", "P b Viewer")
		plan := w.must(w.planCommand(line))
		assert.Equal(t, want, changes(plan), line)
		assert.Empty(t, plan.Warnings, line)
		assert.Empty(t, w.writes(), line)
		assert.LessOrEqual(t, len(w.Requests()), 6, line)
		w.apply(plan)
		assert.Empty(t, w.must(w.planCommand(line)).Changes, line)
	}
}

func TestOnePersonIsRefused(t *testing.T) {
	everywhere(t, []string{"P a Admin", "P b Viewer"}, func(t *testing.T, w *world) {
		w.client = w.ClientFor(w.ids["a"])
		for line, says := range map[string]string{
			"grant P b":             "no role is named",
			"set P b":               "no role is named",
			"revoke P b":            "no role is named",
			"grant X b Viewer":      `no project "X"`,
			"remove P x":            `no person "x@example.com"`,
			"revoke P b Veiwer":     `no role "Project_Veiwer"`,
			"grant P admin Viewer":  "a team admin is never changed",
			"revoke P admin Viewer": "a team admin is never changed",
			"remove P owner":        "a team owner is never changed",
			"remove P a":            "the caller is never removed",
			"revoke P a Admin":      "the caller is never removed",
		} {
			plan, err := w.planCommand(line)
			assert.Nil(t, plan, line)
			assert.ErrorIs(t, err, bimplus.ErrInvalidInput, line)
			assert.ErrorContains(t, err, says, line)
		}
	})
}
