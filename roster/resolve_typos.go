package roster

import (
	"fmt"
	"math/bits"
	"strings"

	"github.com/bimplus-go/bimplus"
	"github.com/bimplus-go/bimplus/internal/sheet"
	"github.com/bimplus-go/bimplus/internal/text"
)

// maxSuggestions is how many unknown addresses get a suggestion. Each one is a search
// of the whole team, and a file with more has another fault than typos.
const maxSuggestions = 50

// newPersonHint returns a hint that suggests a similar address. A cell gets the same hint
// each time, so that its rows are reported together.
func newPersonHint() func(*nameIndex[bimplus.User], string) string {
	suggestions := map[string]string{}
	return func(people *nameIndex[bimplus.User], cell string) string {
		similar, seen := suggestions[cell]
		if !seen && len(suggestions) < maxSuggestions {
			similar = similarAddress(people, cell)
			suggestions[cell] = similar
		}
		if similar == "" {
			return "in the team"
		}
		return fmt.Sprintf("in the team (did you mean %s?)", quoteCell(similar))
	}
}

// similarAddress returns the known address that a cell is most likely a typo of, or "".
func similarAddress(people *nameIndex[bimplus.User], cell string) (similar string) {
	if people.isTooLong(cell) {
		return ""
	}
	wanted, fewest := prepareAddress(cell), maxTypos+1
	for x := people; x != nil; x = x.parent {
		for _, user := range x.items[len(x.addresses):] {
			x.addresses = append(x.addresses, prepareAddress(user.Email))
		}
		for i := range x.addresses {
			if typos := wanted.typosFrom(&x.addresses[i]); typos < fewest {
				similar, fewest = x.items[i].Email, typos
			}
		}
	}
	return similar
}

const maxTypos = 2

// A preparedAddress is an email address in a form that is quick to compare with many others.
type preparedAddress struct {
	folded string
	local  string // the part before the @
	stem   string // all but the last part of the domain, such as ".com"
	// letters has a bit for the first "a", one for the second "a", and so on. An edit takes
	// at most one bit away, so most pairs can be told apart without counting their edits.
	letters [2]uint64
}

func prepareAddress(s string) preparedAddress {
	a := preparedAddress{folded: sheet.Fold(s)}
	a.local, _, _ = strings.Cut(a.folded, "@")
	a.stem = a.folded
	if dot := strings.LastIndexByte(a.folded, '.'); dot > len(a.local) {
		a.stem = a.folded[:dot]
	}
	var count [128]uint8
	for _, r := range a.folded {
		bit := (uint(r) + 37*uint(count[r%128])) % 128 //nolint:gosec // A rune from a string is never negative.
		count[r%128]++
		a.letters[bit/64] |= 1 << (bit % 64)
	}
	return a
}

// typosFrom counts the typos that would turn known into a. It returns more than maxTypos
// if the two are more likely the addresses of different people.
func (a *preparedAddress) typosFrom(known *preparedAddress) int {
	const different = maxTypos + 1
	if a.stem == known.stem && a.stem != "" { // example.de for example.com
		return text.EditDistance(a.folded, known.folded, maxTypos)
	}
	missing := max(a.countLettersNotIn(known), known.countLettersNotIn(a))
	if missing > maxTypos {
		return different
	}
	// Short names are similar by chance, so they are allowed fewer edits. That does not
	// hold for edits in the domain, or for two swapped letters, which count as two edits.
	allowed := min(maxTypos, len(a.local)/3)
	if a.local == known.local || (allowed > 0 && missing == 0) {
		allowed = maxTypos
	}
	if missing <= allowed {
		if edits := text.EditDistance(a.folded, known.folded, allowed+1); edits <= allowed {
			return edits
		}
	}
	return different
}

func (a *preparedAddress) countLettersNotIn(b *preparedAddress) int {
	return bits.OnesCount64(a.letters[0]&^b.letters[0]) + bits.OnesCount64(a.letters[1]&^b.letters[1])
}
