package bimplus

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"github.com/bimplus-go/bimplus/internal/text"
)

// suggest says which of the names the user may have meant by wanted.
func suggest(wanted string, names []string) string {
	const mostShown, mostEdits, mostBytes = 5, 3, 1 << 10
	wanted = strings.ToLower(strings.TrimSpace(wanted))
	edits := map[string]int{}
	var near []string
	for _, name := range names {
		if len(name) > mostBytes {
			continue
		}
		plain := strings.ToLower(strings.TrimSpace(name))
		if _, seen := edits[name]; seen || plain == "" {
			continue
		}
		edits[name] = text.EditDistance(wanted, plain, mostEdits+1)
		if edits[name] <= min(mostEdits, len(wanted)/2) || strings.Contains(plain, wanted) || strings.Contains(wanted, plain) {
			near = append(near, name)
		}
	}
	switch {
	case len(near) > 0:
		slices.SortStableFunc(near, func(a, b string) int { return cmp.Compare(edits[a], edits[b]) })
		return "did you mean " + list(near[:min(len(near), mostShown)], quote) + "?"
	case len(names) <= mostShown:
		return "the list has " + list(names, quote)
	}
	return fmt.Sprintf("none of the %d in the list is similar", len(names))
}
