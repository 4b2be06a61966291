// Package text formats text for messages, and makes other people's text safe to show.
package text

import (
	"strconv"
	"strings"
	"unicode"
)

// Line returns s as one line that cannot steer a terminal. Line breaks and tabs
// become spaces. Other control characters, direction overrides and invalid
// UTF-8 become U+FFFD.
func Line(s string) string {
	return strings.Map(func(r rune) rune {
		switch {
		case unicode.IsSpace(r) && (unicode.IsControl(r) || unicode.In(r, unicode.Zl, unicode.Zp)):
			return ' '
		case unicode.IsControl(r) || unicode.Is(unicode.Bidi_Control, r):
			return unicode.ReplacementChar
		}
		return r
	}, s)
}

// Excerpt returns the start of s as a [Line], with runs of spaces closed up.
func Excerpt(s string, maxRunes int) string {
	var out []rune
	for word := range strings.FieldsSeq(s) {
		if len(out) > 0 {
			out = append(out, ' ')
		}
		for _, r := range word {
			if len(out) >= maxRunes {
				return Line(string(out[:maxRunes])) + "…"
			}
			out = append(out, r)
		}
	}
	return Line(string(out))
}

// Count returns a number with its noun, such as "1 person" or "2 people".
func Count(n int, singular, plural string) string {
	if n == 1 {
		return "1 " + singular
	}
	return strconv.Itoa(n) + " " + plural
}
