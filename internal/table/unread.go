package table

import (
	"iter"
	"slices"
	"strings"

	"github.com/bimplus-go/bimplus/internal/sheet"
)

// maxUnreadCells bounds the memory for unread rows, where a cell of one letter takes
// 16 bytes. Past it, the cells of each row are joined into one.
const maxUnreadCells = 1 << 21

// UnreadRow has the fields of roster.UnreadRow, which this package cannot import.
type UnreadRow struct {
	Sheet string
	Line  int
	Cells []string
}

// UnreadRows collects the cells that are not read, of rows that have an address in one.
type UnreadRows struct {
	Rows []UnreadRow

	cells int // in all rows
}

// Add takes the unread cells of a row, and keeps the filled ones if one mentions a person.
func (u *UnreadRows) Add(sheetName string, line int, cells []Cell) {
	if !slices.ContainsFunc(cells, func(c Cell) bool { return MentionsPerson(c.Text) }) {
		return
	}
	filled := make([]string, 0, len(cells))
	for _, c := range cells {
		if text := sheet.Trim(c.Text); text != "" {
			filled = append(filled, text)
		}
	}
	if u.cells += len(cells); u.cells > maxUnreadCells {
		filled = []string{strings.Join(filled, "\t")}
	}
	if len(u.Rows) == cap(u.Rows) { // append would grow a long list in small steps, and copy it often
		u.Rows = slices.Grow(u.Rows, len(u.Rows))
	}
	u.Rows = append(u.Rows, UnreadRow{sheetName, line, filled})
}

// MentionsPerson reports whether a text has an email address or an id anywhere in it.
func MentionsPerson(s string) bool {
	for range Mentions(s) {
		return true
	}
	return false
}

// Mentions yields the email addresses and ids in a text, without the punctuation around them.
func Mentions(s string) iter.Seq[string] {
	return func(yield func(string) bool) {
		if !mayMentionPerson(s) {
			return
		}
		for word := range strings.FieldsFuncSeq(s, endsAddress) {
			if !mayMentionPerson(word) {
				continue
			}
			word = strings.Trim(word, ".'-")
			_, isID := ParseID(word)
			if at := strings.IndexByte(word, '@'); (isID || at > 0 && at < len(word)-1) && !yield(word) {
				return
			}
		}
	}
}

// mayMentionPerson is a cheap check for an @, or for the shape of an id.
func mayMentionPerson(s string) bool {
	return strings.Contains(s, "@") || len(s) == minIDLength || len(s) > minIDLength && strings.Count(s, "-") >= 4
}

func endsAddress(r rune) bool {
	switch r {
	case '<', '>', '(', ')', '[', ']', '{', '}', ',', ';', '|', ':', '/', '?', '!', '*', '"', '„', '“', '”', '‚', '‘', '’', '«', '»', '–', '—':
		return true
	}
	return sheet.IsPadding(r)
}
