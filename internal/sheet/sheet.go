// Package sheet turns the bytes of a CSV file into rows, and rows into CSV that
// is safe to open in a spreadsheet. It deals with encodings, separators and
// quotes, and does not know what the rows mean.
package sheet

import (
	"fmt"
	"strings"
	"unicode"
	"unicode/utf8"

	"golang.org/x/text/cases"
	"golang.org/x/text/unicode/norm"
)

// The limits of a file. Those on rows and columns are Excel's.
const (
	MaxBytes   = 64 << 20
	MaxRows    = 1 << 20
	MaxColumns = 1 << 14
)

// An Error says what is wrong with a file, in words for a spreadsheet user.
type Error struct {
	Line   int // zero if the error is about the whole file
	Reason string
}

func (e *Error) Error() string { return e.Reason }

// Errorf returns an [*Error].
func Errorf(line int, format string, args ...any) error {
	return &Error{line, fmt.Sprintf(format, args...)}
}

// Separators are the CSV separators that can be read and written.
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

// Fold returns a key for comparing names. It ignores case, spaces around the name and
// Unicode normalization, and treats a no-break space as an ordinary one.
func Fold(name string) string {
	name = Trim(name)
	if IsASCII(name) {
		return strings.ToLower(name)
	}
	return norm.NFC.String(cases.Fold().String(norm.NFD.String(strings.ReplaceAll(name, "\u00A0", " "))))
}

// IsASCII reports whether s has only ASCII characters.
func IsASCII(s string) bool {
	return !strings.ContainsFunc(s, func(r rune) bool { return r >= utf8.RuneSelf })
}
