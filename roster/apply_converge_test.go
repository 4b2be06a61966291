package roster_test

import (
	"errors"
	"maps"
	"slices"
	"strings"
	"testing"

	"github.com/stretchr/testify/require"
	"pgregory.net/rapid"

	"github.com/bimplus-go/bimplus"
	"github.com/bimplus-go/bimplus/internal/testkit/proptest"
	"github.com/bimplus-go/bimplus/roster"
)

// rolesByMember maps "P a" to "Editor,Viewer".
type rolesByMember map[string]string

func (s rolesByMember) lines() (lines []string) {
	for _, member := range slices.Sorted(maps.Keys(s)) {
		lines = append(lines, member+" "+s[member])
	}
	return lines
}

func (w *world) rolesByMember() rolesByMember {
	s := rolesByMember{}
	for _, line := range w.state() {
		i := strings.LastIndex(line, " ")
		s[line[:i]] = line[i+1:]
	}
	return s
}

// after returns the expected result of applying a roster. It does not use the package.
func (s rolesByMember) after(wanted rolesByMember, prune bool) rolesByMember {
	protected := func(member string) bool {
		return strings.HasSuffix(member, "owner") || strings.HasSuffix(member, "admin")
	}
	out, named := maps.Clone(s), map[byte]bool{}
	for member, roles := range wanted {
		named[member[0]] = true
		if !protected(member) {
			out[member] = roles
		}
	}
	maps.DeleteFunc(out, func(member, _ string) bool {
		return prune && named[member[0]] && wanted[member] == "" && !protected(member)
	})
	return out
}

func TestPlanAndApplyConverge(t *testing.T) {
	proptest.Check(t, func(t *rapid.T) {
		w, roles := drawWorld(t)
		team := rapid.MapOfN(rapid.StringMatching(`[PQR] (a|b|c|d|admin|owner)`), roles, 0, 14)
		before, wanted := rolesByMember(team.Draw(t, "team")), rolesByMember(team.Draw(t, "roster"))
		opts := &roster.Options{Prune: rapid.Bool().Draw(t, "prune"), Concurrency: rapid.IntRange(1, 3).Draw(t, "concurrency")}
		want := before.after(wanted, opts.Prune)
		w.set(before.lines()...)

		for range 2 {
			was, plan := w.rolesByMember(), w.plan(opts, wanted.lines()...)
			w.drawFaults(t)
			results, _ := plan.Apply(t.Context(), w.client, opts)
			w.clearFaults()

			now := w.rolesByMember()
			for _, some := range []rolesByMember{before, want, now} {
				for member := range some {
					require.Contains(t, []string{before[member], want[member]}, now[member], member)
				}
			}
			require.Len(t, results, len(plan.Changes))
			for _, r := range results {
				member := r.Change.Project.Name + " " + strings.TrimSuffix(r.Change.User.Email, "@example.com")
				if !errors.Is(r.Err, bimplus.ErrOutcomeUnknown) {
					require.Equal(t, r.Err == nil, now[member] == want[member], "%v: %v", r.Change, r.Err)
				}
				require.True(t, r.Wrote || now[member] == was[member], "%v was written", r.Change)
			}
		}
		w.apply(w.plan(opts, wanted.lines()...))
		require.Equal(t, want, w.rolesByMember())
		require.Empty(t, w.plan(opts, wanted.lines()...).Changes)
	})
}
