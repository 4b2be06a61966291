package roster

import (
	"strings"
	"unicode"
	"unicode/utf8"

	"github.com/google/uuid"
	"golang.org/x/text/unicode/norm"

	"github.com/bimplus-go/bimplus"
	"github.com/bimplus-go/bimplus/internal/sheet"
	"github.com/bimplus-go/bimplus/internal/table"
)

// A projectTrie finds the names and ids of projects in free text. Each node stands
// for the words that lead to it.
type projectTrie struct {
	next     map[string]*projectTrie
	projects []uuid.UUID // those whose name ends here
}

func newProjectTrie(projects []bimplus.Project) *projectTrie {
	root := &projectTrie{}
	for _, p := range projects {
		for _, name := range []string{p.Name, p.ID.String()} {
			node := root
			for word, rest := cutWord(withoutAddresses(foldText(name))); word != ""; word, rest = cutWord(rest) {
				if node.next == nil {
					node.next = map[string]*projectTrie{}
				}
				if node.next[word] == nil {
					node.next[word] = &projectTrie{}
				}
				node = node.next[word]
			}
			node.projects = append(node.projects, p.ID)
		}
	}
	return root
}

// projectsIn returns the projects that a row's cells name. Where several names start
// at one word, the longest counts.
func (t *projectTrie) projectsIn(cells []string) map[uuid.UUID]bool {
	named := map[uuid.UUID]bool{}
	for _, cell := range cells {
		for text := withoutAddresses(foldText(cell)); text != ""; {
			word, after := cutWord(text)
			var longest []uuid.UUID
			for node, rest := t.next[word], after; node != nil; node = node.next[word] {
				if node.projects != nil {
					longest, after = node.projects, rest
				}
				word, rest = cutWord(rest)
			}
			for _, id := range longest {
				named[id] = true
			}
			text = after
		}
	}
	return named
}

// foldText ignores case and Unicode normalization. [sheet.Fold] is more exact, but too
// slow for all the text that a file can hold.
func foldText(s string) string {
	return strings.ReplaceAll(norm.NFC.String(strings.ToLower(s)), "ß", "ss")
}

// withoutAddresses replaces each email address with an @, so that nord@example.com does
// not name the project Nord.
func withoutAddresses(s string) string {
	var out strings.Builder
	for address := range table.Mentions(s) {
		if strings.Contains(address, "@") {
			var before string
			before, s, _ = strings.Cut(s, address)
			out.WriteString(before + "@")
		}
	}
	return out.String() + s
}

// cutWord returns the first word of s and the rest. A word is a run of letters and
// digits, or one other character that is not a space.
func cutWord(s string) (word, rest string) {
	s = strings.TrimLeftFunc(s, sheet.IsPadding)
	end := strings.IndexFunc(s, func(r rune) bool { return !unicode.IsLetter(r) && !unicode.IsDigit(r) })
	switch end {
	case -1:
		end = len(s)
	case 0:
		_, end = utf8.DecodeRuneInString(s)
	}
	return s[:end], s[end:]
}
