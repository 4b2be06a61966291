package roster_test

import (
	"context"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/bimplus-go/bimplus"
	"github.com/bimplus-go/bimplus/bimplustest"
	"github.com/bimplus-go/bimplus/roster"
)

// ask plans from a line like "grant P a Viewer Editor".
func (w *world) ask(line string) (*roster.Plan, error) {
	f := strings.Fields(line)
	roles := f[3:]
	for i := range roles {
		roles[i] = "Project_" + roles[i]
	}
	return map[string]func(context.Context, *bimplus.Client, string, string, ...string) (*roster.Plan, error){
		"grant": roster.PlanGrant, "set": roster.PlanSet, "revoke": roster.PlanRevoke,
		"remove": func(ctx context.Context, c *bimplus.Client, project, user string, _ ...string) (*roster.Plan, error) {
			return roster.PlanRemove(ctx, c, project, user)
		},
	}[f[0]](w.t.Context(), w.client, f[1], f[2]+"@example.com", roles...)
}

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
		plan := w.must(w.ask(line))
		assert.Equal(t, want, changes(plan), line)
		assert.Empty(t, plan.Warnings, line)
		assert.Empty(t, w.writes(), line)
		assert.LessOrEqual(t, len(w.Requests()), 6, line)
		w.apply(plan)
		assert.Empty(t, w.must(w.ask(line)).Changes, line)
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
			plan, err := w.ask(line)
			assert.Nil(t, plan, line)
			assert.ErrorIs(t, err, bimplus.ErrInvalidInput, line)
			assert.ErrorContains(t, err, says, line)
		}
	})
}

func TestGrantOnAServerThatKeepsOneRole(t *testing.T) {
	for _, generation := range []bimplustest.Option{bimplustest.WithLegacyPayloads(), bimplustest.WithSDKPayloads()} {
		w := newWorld(t, []bimplustest.Option{generation}, "P a Editor")
		_, err := w.must(w.ask("grant P a Viewer")).Apply(t.Context(), w.client, nil)
		require.ErrorContains(t, err, "use PlanSet or --replace")
		assert.Equal(t, []string{"P a Editor"}, w.state(), "the role that they had stays")

		w.apply(w.must(w.ask("set P a Viewer")))
		assert.Equal(t, []string{"P a Viewer"}, w.state())
	}
}

func TestKeepRoles(t *testing.T) {
	w := newWorld(t, nil, "P a Editor", "P b Editor,Viewer", "P d Viewer")
	plan := w.plan(&roster.Options{KeepRoles: true, Prune: true}, "P a Viewer", "P b Viewer", "P c Viewer")
	assert.Equal(t, []string{"P: ~ a (Editor -> Editor, Viewer)", "P: + c (Viewer)", "P: - d (Viewer)"}, changes(plan))
}
