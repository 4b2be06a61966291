package roster_test

import (
	"encoding/json"
	"errors"
	"fmt"
	"maps"
	"net/http"
	"slices"
	"strings"
	"testing"

	"github.com/google/uuid"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"pgregory.net/rapid"

	"github.com/bimplus-go/bimplus"
	"github.com/bimplus-go/bimplus/internal/testkit/proptest"
	"github.com/bimplus-go/bimplus/roster"
)

// memberships maps "P a" to everything that a has in P: the primary role, the
// other roles and the groups.
func (w *world) memberships() map[string]string {
	all := map[string]string{}
	for _, project := range []string{"P", "Q"} {
		for _, m := range w.members(project) {
			roles := m.RoleIDs()
			slices.SortFunc(roles[1:], func(a, b uuid.UUID) int { return slices.Compare(a[:], b[:]) })
			all[project+" "+strings.TrimSuffix(m.User.Email, "@example.com")] = fmt.Sprint(roles, m.Group, m.Groups)
		}
	}
	return all
}

func throughJSON[T any](t require.TestingT, value T) (back T) {
	data, err := json.Marshal(value)
	require.NoError(t, err)
	require.NoError(t, json.Unmarshal(data, &back))
	return back
}

func (w *world) undo(made []roster.Change) *roster.Plan {
	return throughJSON(w.t, w.must(roster.PlanUndo(w.t.Context(), w.client, throughJSON(w.t, made))))
}

func undoSkipKinds(plan *roster.Plan) (kinds []roster.SkipKind) {
	for _, s := range plan.Skipped {
		kinds = append(kinds, s.Kind)
	}
	return kinds
}

func TestUndoRestoresAllButWhatOthersChanged(t *testing.T) {
	member := rapid.StringMatching(`[PQ] [abcd]`)
	groups := rapid.SliceOfNDistinct(rapid.SampledFrom([]uuid.UUID{{1}, {2}, {3}}), 0, 3, rapid.ID)
	proptest.Check(t, func(t *rapid.T) {
		w, roles := drawWorld(t)
		w.addRole("Other", "View") // only other people give it
		put := func(member, roles string) {
			w.set(member + " " + strings.Join(rapid.Permutation(strings.Split(roles, ",")).Draw(t, "order"), ","))
			w.SetGroups(w.ids[member[:1]], w.ids[member[2:]], groups.Draw(t, "groups")...)
		}
		team := rolesByMember(rapid.MapOfN(member, roles, 2, 8).Draw(t, "team"))
		for _, member := range slices.Sorted(maps.Keys(team)) {
			put(member, team[member])
		}
		plan := w.plan(prune, rolesByMember(rapid.MapOfN(member, roles, 1, 8).Draw(t, "roster")).lines()...)
		for _, member := range slices.Sorted(maps.Keys(team)) {
			if rapid.Bool().Draw(t, "a new primary role and groups since the plan") {
				put(member, team[member])
			}
		}
		want := w.memberships()

		var journal []roster.Change
		crashAt := rapid.IntRange(1, 12).Draw(t, "crash at")
		w.drawFaults(t)
		results, _ := plan.Apply(t.Context(), w.client, &roster.Options{Concurrency: 1, BeforeWrite: func(c roster.Change) error {
			if len(journal) < crashAt {
				journal = append(journal, c)
			}
			if len(journal) == crashAt {
				return errors.New("crashed between the journal and the write")
			}
			return nil
		}})
		w.clearFaults()
		made := roster.Made(results)
		if rapid.Bool().Draw(t, "from the journal") {
			made = journal
		}

		for _, member := range rapid.SliceOfN(member, 0, 2).Draw(t, "changed by others") {
			put(member, "Other")
			want[member] = w.memberships()[member]
		}
		w.apply(w.undo(made))
		require.Equal(t, want, w.memberships())
		require.Empty(t, w.undo(made).Changes)
	})
}

func TestUndoLeavesWhatOthersDid(t *testing.T) {
	group := func(name string) func(*world) {
		return func(w *world) { w.SetGroups(w.ids["P"], w.ids[name], uuid.New()) }
	}
	set := func(line string) func(*world) { return func(w *world) { w.set(line) } }
	for name, tc := range map[string]struct {
		line        string
		otherChange func(*world)
		says        string
	}{
		"roles":                {"set P a Editor", set("P a Admin"), "holds Project_Admin"},
		"primary role":         {"grant P a Editor", set("P a Editor,Viewer"), "has the primary role Project_Editor"},
		"groups":               {"set P a Editor", group("a"), "has other groups"},
		"groups of a newcomer": {"grant P b Editor", group("b"), "has other groups"},
		"added again":          {"remove P a", set("P a Editor"), "holds Project_Editor"},
		"removed":              {"set P a Editor", func(w *world) { w.apply(w.must(w.planCommand("remove P a"))) }, "is not on the project"},
	} {
		w := newWorld(t, nil, "P a Viewer")
		made := roster.Made(w.apply(w.must(w.planCommand(tc.line))))
		earlier := w.undo(made)
		tc.otherChange(w)

		later := w.undo(made)
		assert.Empty(t, later.Changes, name)
		require.Len(t, later.Skipped, 1, name)
		assert.Equal(t, roster.SkipChangedAgain, later.Skipped[0].Kind, name)
		assert.Contains(t, later.Skipped[0].Reason, "changed again since: the person "+tc.says, name)
		assert.Equal(t, []string{"stale"}, w.outcomes(t.Context(), earlier), name)
	}
}

func TestUndoIgnoresAChangeThatSomeoneElseMadeFirst(t *testing.T) {
	w := newWorld(t, nil)
	plan := w.plan(nil, "P a Viewer", "P b Viewer", "P c Viewer")
	w.set("P a Viewer") // before Apply reads
	w.useGateway(func(rw http.ResponseWriter, r *http.Request, next http.Handler) {
		if r.Method == http.MethodPost && len(w.writes()) == 0 {
			w.set("P b Viewer") // between its read and its write, which is refused
		}
		next.ServeHTTP(rw, r)
	})
	assert.Equal(t, []string{"P: - c (Viewer)"}, changes(w.undo(roster.Made(w.apply(plan)))))
}

func TestUndoOfSeveralRuns(t *testing.T) {
	w := newWorld(t, nil, "P a Viewer", "P c Viewer")
	w.SetGroups(w.ids["P"], w.ids["c"], uuid.New())
	var made []roster.Change
	for _, line := range []string{"set P a Editor", "grant P b Viewer", "remove P c", "remove P a", "set P b Editor", "grant P c Editor"} {
		made = append(made, roster.Made(w.apply(w.must(w.planCommand(line))))...)
	}
	plan := w.undo(made)
	assert.Equal(t, []string{"P: + a (Viewer)", "P: - b (Editor)"}, changes(plan))
	require.Len(t, plan.Skipped, 1)
	assert.Equal(t, roster.SkipGroups, plan.Skipped[0].Kind)
	assert.Contains(t, plan.Skipped[0].Reason, "cannot restore their groups")
}

func TestUndoOfWhatAServerKeptInPart(t *testing.T) {
	w := newWorld(t, oneRoleServer, "P a Viewer", "P c Viewer")
	before := w.state()
	results, err := w.plan(nil, "P a Admin,Editor", "P b Admin,Editor", "P c Viewer,Editor").Apply(t.Context(), w.client, nil)
	require.Error(t, err)
	require.Equal(t, []string{"P a Admin", "P b Admin", "P c Viewer"}, w.state())
	w.apply(w.undo(roster.Made(results)))
	assert.Equal(t, before, w.state())
}

func TestWhatCannotBeUndone(t *testing.T) {
	w := newWorld(t, nil, "P a Viewer")
	made := roster.Made(slices.Concat(
		w.apply(w.plan(invite, "Q new Viewer")),
		w.apply(w.must(roster.Offboard(t.Context(), w.client, "a@example.com", fromTeam)))))
	viewer, p := made[0].To, made[1].Project
	made = append(made,
		roster.Change{Kind: roster.Remove, Project: bimplus.Project{ID: uuid.New()}, User: bimplus.User{ID: w.ids["b"]}, From: viewer},
		roster.Change{Kind: roster.Remove, Project: p, User: bimplus.User{ID: w.ids["c"]}},
		roster.Change{Kind: roster.Remove, Project: p, User: bimplus.User{ID: w.ids["admin"]}, From: viewer})
	plan := w.undo(made)
	assert.Empty(t, plan.Changes)
	require.Len(t, plan.Skipped, 6)
	for i, says := range []string{"an invitation", "not in the team", "leaving the team", "can list", "held no role", "a team admin"} {
		assert.Contains(t, plan.Skipped[i].Reason, says)
	}
	assert.Equal(t, []roster.SkipKind{
		roster.SkipIrreversible, roster.SkipNotInTeam, roster.SkipIrreversible, roster.SkipNotVisible, roster.SkipNoRole, roster.SkipProtected,
	}, undoSkipKinds(plan))

	made[1].Kind = ""
	_, err := roster.PlanUndo(t.Context(), w.client, made)
	assert.ErrorIs(t, err, bimplus.ErrInvalidInput)
	assert.EqualError(t, err, `roster: cannot undo: change 2 has the unknown kind ""`)
}
