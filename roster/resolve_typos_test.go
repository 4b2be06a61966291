package roster_test

import (
	"context"
	"fmt"
	"slices"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"pgregory.net/rapid"

	"github.com/bimplus-go/bimplus"
	"github.com/bimplus-go/bimplus/internal/testkit/proptest"
	"github.com/bimplus-go/bimplus/roster"
)

func TestOnlyTheFirstFiftyNamesGetSuggestions(t *testing.T) {
	w := newWorld(t, nil)
	w.AddUser("surveyor@example.com", bimplus.TeamRoleMember)
	var lines []string
	for i := range 60 {
		lines = append(lines, fmt.Sprintf("P surveyor%d Viewer", i))
	}
	_, err := roster.NewPlan(t.Context(), w.client, entries(append(lines, lines[0])...), nil)
	assert.Len(t, badLines(t, err), 61)
	assert.Equal(t, 50, strings.Count(err.Error(), "did you mean"))
	assert.ErrorContains(t, err, `?) (also on line 61)`)
}

func TestAnEndedContextStopsTheSearchForSimilarAddresses(t *testing.T) {
	w := newWorld(t, nil)
	for _, opts := range []roster.Options{{}, {Invite: true, Invitations: true}} {
		ctx, cancel := context.WithCancel(t.Context())
		opts.Progress = func(done, total int) {
			if done == total { // Nothing is read after this.
				cancel()
			}
		}
		_, err := roster.NewPlan(ctx, w.client, entries("P admim Viewer"), &opts)
		assert.ErrorIs(t, err, context.Canceled)
		cancel()
	}
}

// The search passes over most addresses after a glance at their letters. That must never lose a typo.
func TestTwoTyposInALongAddressAreAlwaysFound(t *testing.T) {
	letter := rapid.SampledFrom([]rune("aabeénm0129ж"))
	proptest.Check(t, func(t *rapid.T) {
		local := rapid.SliceOfN(letter, 8, 30).Draw(t, "local")
		w := newWorld(t, nil)
		member := w.AddUser(string(local)+"@example.com", bimplus.TeamRoleMember).Email
		for range 2 {
			i := rapid.IntRange(0, len(local)-1).Draw(t, "position")
			local = slices.Replace(local, i, i+rapid.IntRange(0, 1).Draw(t, "removed"), rapid.SliceOfN(letter, 0, 1).Draw(t, "added")...)
		}
		if typed := string(local) + "@example.com"; typed != member {
			_, err := roster.PlanRemove(t.Context(), w.client, "P", typed)
			require.ErrorContains(t, err, fmt.Sprintf("did you mean %q", member))
		}
	})
}
