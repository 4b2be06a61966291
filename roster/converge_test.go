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
	"github.com/bimplus-go/bimplus/bimplustest"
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
	seat := rapid.StringMatching(`[PQR] (a|b|c|d|admin|owner)`)
	team := rapid.MapOfN(seat, rapid.SampledFrom([]string{"Viewer", "Editor", "Admin", "Editor,Viewer", "Admin,Editor,Viewer"}), 0, 14)
	fault := rapid.Custom(func(t *rapid.T) bimplustest.Fault {
		f := bimplustest.Fault{
			Method:     rapid.SampledFrom([]string{"POST", "PUT", "DELETE", "GET"}).Draw(t, "method"),
			Status:     rapid.SampledFrom([]int{0, 503, 403, 429}).Draw(t, "status"),
			AfterWrite: rapid.Bool().Draw(t, "after"),
			Times:      rapid.IntRange(1, 3).Draw(t, "times"),
		}
		f.AfterWrite = f.AfterWrite && f.Status/100 != 4
		return f
	})
	proptest.Check(t, func(t *rapid.T) {
		before, wanted := seats(team.Draw(t, "team")), seats(team.Draw(t, "roster"))
		opts := &roster.Options{Prune: rapid.Bool().Draw(t, "prune"), Concurrency: rapid.IntRange(1, 3).Draw(t, "concurrency")}
		want := before.after(wanted, opts.Prune)
		w := newWorld(t, nil, before.lines()...)
		w.client = w.Client(bimplus.WithMaxRetries(1), bimplus.WithRetryWait(0, 0))

		for range 2 {
			plan := w.plan(opts, wanted.lines()...)
			for _, f := range rapid.SliceOfN(fault, 0, 4).Draw(t, "faults") {
				if f.Method == "GET" {
					f.Path = w.ids["P"].String() + "/members"
				}
				w.Inject(f)
			}
			w.SetRateLimit(1000 - rapid.SampledFrom([]int{0, 0, 990, 994, 996}).Draw(t, "spent"))
			results, _ := plan.Apply(t.Context(), w.client, opts)
			w.ClearFaults()
			w.SetRateLimit(1000)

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
			}
		}
		w.apply(w.plan(opts, wanted.lines()...))
		require.Equal(t, want, w.seats())
		require.Empty(t, w.plan(opts, wanted.lines()...).Changes)
	})
}
