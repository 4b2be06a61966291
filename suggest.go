package bimplus

import (
	"cmp"
	"fmt"
	"slices"
	"strconv"
	"strings"
)

// suggest says which of the names the user may have meant by wanted.
func suggest(wanted string, names []string) string {
	const mostShown, mostEdits = 5, 3
	wanted = strings.ToLower(strings.TrimSpace(wanted))
	edits := map[string]int{}
	var near []string
	for _, name := range names {
		plain := strings.ToLower(strings.TrimSpace(name))
		if _, seen := edits[name]; seen || plain == "" {
			continue
		}
		edits[name] = editDistance([]rune(wanted), []rune(plain), mostEdits+1)
		if edits[name] <= min(mostEdits, len(wanted)/2) || strings.Contains(plain, wanted) || strings.Contains(wanted, plain) {
			near = append(near, name)
		}
	}
	switch {
	case len(near) > 0:
		slices.SortStableFunc(near, func(a, b string) int { return cmp.Compare(edits[a], edits[b]) })
		return "did you mean " + list(near[:min(len(near), mostShown)], strconv.Quote) + "?"
	case len(names) <= mostShown:
		return "the list has " + list(names, strconv.Quote)
	}
	return fmt.Sprintf("none of the %d in the list is similar", len(names))
}

// editDistance counts the characters to add, remove or replace to make b of a,
// up to limit. Texts too long to be names count as limit, which bounds the work.
func editDistance(a, b []rune, limit int) int {
	if len(a) > 256 || max(len(a)-len(b), len(b)-len(a)) >= limit {
		return limit
	}
	row := make([]int, len(b)+1)
	for j := range row {
		row[j] = j
	}
	for i := range a {
		diagonal := row[0]
		row[0] = i + 1
		for j := range b {
			if a[i] != b[j] {
				diagonal++
			}
			diagonal, row[j+1] = row[j+1], min(diagonal, row[j]+1, row[j+1]+1)
		}
	}
	return min(row[len(b)], limit)
}
