package text

import (
	"strings"
	"unicode"

	"golang.org/x/text/unicode/norm"
)

// NormalName trims a name and composes its characters (Unicode NFC), so that an
// "ü" is the same whether it was written as one code point or as two.
func NormalName(name string) string { return norm.NFC.String(strings.TrimSpace(name)) }

// FoldName returns a key that is equal for names whose [NormalName] differs only
// in case. Like [strings.EqualFold], it keeps "ß" apart from "ss".
func FoldName(name string) string {
	return strings.Map(func(r rune) rune {
		smallest := r
		for other := unicode.SimpleFold(r); other != r; other = unicode.SimpleFold(other) {
			smallest = min(smallest, other)
		}
		return smallest
	}, NormalName(name))
}
