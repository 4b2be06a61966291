package rest

import (
	"bytes"
	"fmt"
	"math"

	"github.com/bimplus-go/bimplus/internal/errs"
)

// A body within the byte limit can still be millions of "{}", each of which
// becomes a struct a hundred times its size. So items are counted before they
// are decoded. These limits hold at up to baseBytes, and grow with a higher limit.
const (
	baseBytes    = 64 << 20
	maxListItems = 1 << 18 // in one array or object
	maxAllItems  = 1_000_000
	maxValues    = 4_000_000
	maxDepth     = 10_000 // beyond which encoding/json refuses a body before it decodes any
)

// checkSize refuses JSON with too many values. It returns the length of the outermost
// array or object, or zero if it did not need to count that far. It may accept
// invalid JSON, which encoding/json refuses before it decodes anything.
func checkSize(body []byte, maxBytes int64) (outermost int, err error) {
	scale := max(1, float64(maxBytes)/baseBytes)
	scaled := func(limit float64) int { return int(min(limit*scale, math.MaxInt32)) }
	listLimit, itemLimit, valueLimit := scaled(maxListItems), scaled(maxAllItems), scaled(maxValues)
	if len(body) < 2*listLimit { // a value and its comma take two bytes
		return 0, nil
	}
	// One of these precedes each value, so counting them gives a quick upper bound.
	upperBound := bytes.Count(body, []byte(",")) + bytes.Count(body, []byte("[")) + bytes.Count(body, []byte("{"))

	type container struct {
		isList bool
		count  int
	}
	var (
		outer                  []container
		inner                  container
		items, values, longest int
	)
	for i := nextDelimiter(body, 0); i < len(body); i = nextDelimiter(body, i+1) {
		switch c := body[i]; c {
		case '[', '{':
			if len(outer) > maxDepth {
				return 0, nil
			}
			outer, inner = append(outer, inner), container{isList: c == '['}
			if rest := bytes.TrimLeft(body[i+1:], " \t\r\n"); len(rest) > 0 && rest[0] == c+2 { // ']' or '}'
				continue
			}
		case ']', '}':
			if len(outer) == 0 {
				return 0, nil
			}
			outermost = inner.count
			outer, inner = outer[:len(outer)-1], outer[len(outer)-1]
			continue
		}
		inner.count++
		values++
		if inner.isList {
			items++
		}
		switch longest = max(longest, inner.count); {
		case upperBound <= itemLimit && longest+upperBound-values <= listLimit:
			return 0, nil // the rest is too short to exceed any limit
		case inner.count > listLimit:
			return 0, tooMany(listLimit, "items in one list")
		case items > itemLimit:
			return 0, tooMany(itemLimit, "items in its lists")
		case values > valueLimit:
			return 0, tooMany(valueLimit, "values")
		}
	}
	return outermost, nil
}

// nextDelimiter returns the index of the next bracket, brace or comma outside a string.
// Counting spends most of its time here, and comparing as uint avoids the bounds checks.
func nextDelimiter(body []byte, i int) int {
	for ; uint(i) < uint(len(body)); i++ {
		switch c := body[i]; {
		case c == '"':
			for i++; uint(i) < uint(len(body)); i++ {
				if c := body[i]; c == '"' {
					break
				} else if c == '\\' {
					i++
				}
			}
		case c == ',' || c|0x20 == '{' || c|0x20 == '}': // setting this bit turns [ into { and ] into }
			return i
		}
	}
	return i
}

func tooMany(limit int, what string) error {
	return errs.WithMessage(fmt.Sprintf("reply has more than %d %s", limit, what), ErrResponseTooLarge)
}
