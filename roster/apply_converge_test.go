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

// seats maps "P a" to "Editor,Viewer".
type seats map[string]string

func (s seats) lines() (lines []string) {
	for _, seat := range slices.Sorted(maps.Keys(s)) {
		lines = append(lines, seat+" "+s[seat])
	}
	return lines
}

func (w *world) seats() seats {
	s := seats{}
	for _, line := range w.state() {
		i := strings.LastIndex(line, " ")
		s[line[:i]] = line[i+1:]
	}
	return s
}

// after is the rule, written apart from the package.
func (s seats) after(wanted seats, prune bool) seats {
	protected := func(seat string) bool { return strings.HasSuffix(seat, "owner") || strings.HasSuffix(seat, "admin") }
	out, named := maps.Clone(s), map[byte]bool{}
	for seat, roles := range wanted {
		named[seat[0]] = true
		if !protected(seat) {
			out[seat] = roles
		}
	}
	maps.DeleteFunc(out, func(seat, _ string) bool { return prune && named[seat[0]] && wanted[seat] == "" && !protected(seat) })
	return out
}

func TestPlanAndApplyConverge(t *testing.T) {
	proptest.Check(t, func(t *rapid.T) {
		w, roles := drawWorld(t)
		team := rapid.MapOfN(rapid.StringMatching(`[PQR] (a|b|c|d|admin|owner)`), roles, 0, 14)
		before, wanted := seats(team.Draw(t, "team")), seats(team.Draw(t, "roster"))
		opts := &roster.Options{Prune: rapid.Bool().Draw(t, "prune"), Concurrency: rapid.IntRange(1, 3).Draw(t, "concurrency")}
		want := before.after(wanted, opts.Prune)
		w.set(before.lines()...)

		for range 2 {
			was, plan := w.seats(), w.plan(opts, wanted.lines()...)
			w.drawTrouble(t)
			results, _ := plan.Apply(t.Context(), w.client, opts)
			w.endTrouble()

			now := w.seats()
			for _, some := range []seats{before, want, now} {
				for seat := range some {
					require.Contains(t, []string{before[seat], want[seat]}, now[seat], seat)
				}
			}
			require.Len(t, results, len(plan.Changes))
			for _, r := range results {
				seat := r.Change.Project.Name + " " + strings.TrimSuffix(r.Change.User.Email, "@example.com")
				if !errors.Is(r.Err, bimplus.ErrOutcomeUnknown) {
					require.Equal(t, r.Err == nil, now[seat] == want[seat], "%v: %v", r.Change, r.Err)
				}
				require.True(t, r.Wrote || now[seat] == was[seat], "%v was written", r.Change)
			}
		}
		w.apply(w.plan(opts, wanted.lines()...))
		require.Equal(t, want, w.seats())
		require.Empty(t, w.plan(opts, wanted.lines()...).Changes)
	})
}
