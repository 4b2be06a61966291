// Package sheet turns the bytes of a CSV file into rows, and rows into CSV that
// is safe to open in a spreadsheet. It deals with encodings, separators and
// quotes, and does not know what the rows mean.
package sheet

import (
	"fmt"
	"strings"
	"unicode"
)

// The limits of a file. Those on rows and columns are Excel's.
const (
	MaxBytes   = 64 << 20
	MaxRows    = 1 << 20
	MaxColumns = 1 << 14
)

// An Error is a fault in a file, in words for someone with a spreadsheet.
type Error struct {
	Line   int // zero for the file as a whole
	Reason string
}

func (e *Error) Error() string { return e.Reason }

// Errorf returns an [*Error].
func Errorf(line int, format string, args ...any) error {
	return &Error{line, fmt.Sprintf(format, args...)}
}

// Separators are the ones that can be written, and read back.
const Separators = ",;\t|"

// CheckSeparator refuses a separator that is not among [Separators].
func CheckSeparator(comma rune) error {
	if !strings.ContainsRune(Separators, comma) {
		return fmt.Errorf("separator %q is not a comma, semicolon, tab or |", comma)
	}
	return nil
}

// Trim drops spaces, and the invisible characters that come along with pasted text.
func Trim(s string) string { return strings.TrimFunc(s, IsPadding) }

// IsPadding reports whether [Trim] drops r.
func IsPadding(r rune) bool { return unicode.IsSpace(r) || r == '\uFEFF' || r == '\u200B' }
