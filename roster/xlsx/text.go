package xlsx

import (
	"bytes"
	"strconv"
	"strings"
	"unicode/utf16"
	"unicode/utf8"

	"github.com/bimplus-go/bimplus/internal/sheet"
)

// textFonts says which fonts the visible characters of a text have.
type textFonts struct {
	struck   bool // some have a font of their own that strikes them through
	cellFont bool // some have no font of their own
}

// appendRichText appends the runs of a text, without its phonetic hints.
func appendRichText(e *element, to *[]byte) (fonts textFonts, err error) {
	var hasFont, struck, visible bool
	err = e.eachChild(func(child *element) (err error) {
		switch start := len(*to); {
		case child.is("t"):
			err = child.appendText(to)
			visible = visible || len(bytes.TrimLeftFunc((*to)[start:], sheet.IsPadding)) > 0
		case child.is("rPr"):
			hasFont = true
			struck, err = isStruckFont(child)
		case child.is("r"):
			var run textFonts
			run, err = appendRichText(child, to)
			fonts = textFonts{fonts.struck || run.struck, fonts.cellFont || run.cellFont}
		}
		return err
	})
	return textFonts{fonts.struck || visible && struck, fonts.cellFont || visible && !hasFont}, err
}

// unescape decodes _xHHHH_, which stands for a character that XML cannot hold.
func unescape(s string) string {
	if !strings.Contains(s, "_x") {
		return s
	}
	const size = len("_xHHHH_")
	var out strings.Builder
	for s != "" {
		r, ok := parseEscape(s)
		if !ok {
			out.WriteByte(s[0])
			s = s[1:]
			continue
		}
		s = s[size:]
		if low, ok := parseEscape(s); ok && utf16.DecodeRune(r, low) != utf8.RuneError {
			r, s = utf16.DecodeRune(r, low), s[size:]
		}
		out.WriteRune(r)
	}
	return out.String()
}

func parseEscape(s string) (rune, bool) {
	if len(s) < len("_xHHHH_") || s[:2] != "_x" || s[6] != '_' {
		return 0, false
	}
	n, err := strconv.ParseUint(s[2:6], 16, 16)
	return rune(n), err == nil
}
