package text

import (
	"cmp"
	"slices"
	"strings"
)

// Named returns the items that have the wanted name. It tries the exact name first.
// Then, step by step, it ignores outer spaces, the Unicode form and case.
func Named[T any](items []T, name func(T) string, wanted string) (found []T) {
	for _, key := range []func(string) string{func(s string) string { return s }, strings.TrimSpace, NormalName, FoldName} {
		wantedKey := key(wanted)
		for _, item := range items {
			if key(name(item)) == wantedKey {
				found = append(found, item)
			}
		}
		if len(found) > 0 {
			break
		}
	}
	return found
}

// Similar returns up to five of the names that someone may have meant by wanted, the nearest first.
func Similar(wanted string, names []string) (near []string) {
	const maxNames, maxEdits, maxBytes = 5, 3, 1 << 10
	wanted = strings.ToLower(NormalName(wanted))
	edits := map[string]int{}
	for _, name := range names {
		if len(name) > maxBytes {
			continue
		}
		plain := strings.ToLower(NormalName(name))
		if _, seen := edits[name]; seen || plain == "" {
			continue
		}
		edits[name] = EditDistance(wanted, plain, maxEdits+1)
		if edits[name] <= min(maxEdits, len(wanted)/2) || strings.Contains(plain, wanted) || strings.Contains(wanted, plain) {
			near = append(near, name)
		}
	}
	slices.SortStableFunc(near, func(a, b string) int { return cmp.Compare(edits[a], edits[b]) })
	return near[:min(len(near), maxNames)]
}
