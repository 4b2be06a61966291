package roster

import (
	"strings"

	"golang.org/x/text/encoding/charmap"
	"golang.org/x/text/unicode/norm"

	"github.com/bimplus-go/bimplus/internal/sheet"
)

// codePages are the encodings in which Excel saves a CSV file in Europe. Their
// bytes do not show which one was used, so [Read] takes them all for Windows-1252.
var codePages = []*charmap.Charmap{
	charmap.Windows1250, charmap.Windows1251, charmap.Windows1252, charmap.Windows1253, charmap.Windows1254,
	charmap.Windows1257, charmap.CodePage437, charmap.CodePage850, charmap.CodePage852, charmap.Macintosh,
}

// ungarble returns the name that would read as cell from a file in the wrong
// encoding. Use it only for messages, because several names can be garbled alike.
func (x *nameIndex[T]) ungarble(cell string) (name string, ok bool) {
	if x.isTooLong(cell) {
		return "", false
	}
	if x.garbled == nil {
		x.garbled = map[string]string{}
		for _, item := range x.items {
			name, _ := x.nameAndID(item)
			if sheet.IsASCII(name) {
				continue
			}
			for _, page := range codePages {
				x.garbled[sheet.Fold(garble(name, page))] = name
			}
		}
	}
	if name, ok = x.garbled[sheet.Fold(cell)]; !ok && x.parent != nil {
		return x.parent.ungarble(cell)
	}
	return name, ok
}

// garble saves a name in a code page, and reads it as Windows-1252.
func garble(name string, page *charmap.Charmap) string {
	return strings.Map(func(r rune) rune {
		if b, ok := page.EncodeRune(r); ok {
			return charmap.Windows1252.DecodeByte(b)
		}
		return '?'
	}, norm.NFC.String(name))
}
