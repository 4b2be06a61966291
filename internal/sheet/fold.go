package sheet

import (
	"strings"
	"unicode/utf8"

	"golang.org/x/text/cases"
	"golang.org/x/text/unicode/norm"
)

// Fold makes names equal that differ in case, outer spaces or composition.
// A no-break space counts as the space that it looks like.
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
