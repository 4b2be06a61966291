package table

import (
	"iter"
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

	cells  int // in all rows
	buffer []string
}

// Add takes the unread cells of a row, and keeps the filled ones if one mentions a person.
func (u *UnreadRows) Add(sheetName string, line int, cells Cells) {
	filled, mentionsPerson := u.buffer[:0], false
	for _, cell := range cells {
		if cell = sheet.Trim(cell); cell != "" {
			filled, mentionsPerson = append(filled, cell), mentionsPerson || MentionsPerson(cell)
		}
	}
	if u.buffer = filled; !mentionsPerson {
		return
	}
	if u.cells += len(filled); u.cells > maxUnreadCells {
		filled = []string{strings.Join(filled, "\t")}
	}
	u.Rows = append(u.Rows, UnreadRow{sheetName, line, append([]string(nil), filled...)})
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
		if len(s) < minIDLength && !strings.Contains(s, "@") {
			return
		}
		for word := range strings.FieldsFuncSeq(s, endsAddress) {
			if len(word) < minIDLength && !strings.Contains(word, "@") {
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

func endsAddress(r rune) bool {
	switch r {
	case '<', '>', '(', ')', '[', ']', '{', '}', ',', ';', '|', ':', '/', '?', '!', '*', '"', '„', '“', '”', '‚', '‘', '’', '«', '»', '–', '—':
		return true
	}
	return sheet.IsPadding(r)
}
