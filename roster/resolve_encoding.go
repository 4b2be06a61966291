package roster

import (
	"fmt"
	"slices"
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

// consolePages are the code pages of a Windows console. PowerShell decodes a program's
// output with one of them before it writes that output to a file.
var consolePages = []*charmap.Charmap{
	charmap.CodePage437, charmap.CodePage850, charmap.CodePage852, charmap.CodePage855, charmap.CodePage858,
	charmap.CodePage860, charmap.CodePage863, charmap.CodePage865, charmap.CodePage866, charmap.Windows1250, charmap.Windows1252,
}

// A garbledName is the true name behind text in the wrong encoding.
type garbledName struct {
	name      string
	byConsole bool
}

func (g garbledName) explain() string {
	if g.byConsole {
		return fmt.Sprintf(`it looks like %q in the wrong encoding, as when a console redirects output with ">", so write the file again without that`, g.name)
	}
	return fmt.Sprintf(`it looks like %q in the wrong encoding, so save the file as "CSV UTF-8"`, g.name)
}

// ungarble returns the name that would read as cell from a file in the wrong
// encoding. Use it only for messages, because several names can be garbled alike.
func (x *nameIndex[T]) ungarble(cell string) (name garbledName, ok bool) {
	if x.isTooLong(cell) {
		return name, false
	}
	if x.garbled == nil {
		x.garbled = map[string]garbledName{}
		for _, item := range x.items {
			name, _ := x.nameAndID(item)
			if sheet.IsASCII(name) {
				continue
			}
			for _, page := range codePages {
				x.garbled[sheet.Fold(garble(name, page))] = garbledName{name, false}
			}
			for _, page := range consolePages {
				x.garbled[sheet.Fold(misreadUTF8(name, page))] = garbledName{name, true}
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

// garbledByConsole reports whether shown is what a console makes of a name.
func garbledByConsole(shown, name string) bool {
	return slices.ContainsFunc(consolePages, func(page *charmap.Charmap) bool { return misreadUTF8(name, page) == shown })
}

// misreadUTF8 reads the bytes of a name as if they were in a code page.
func misreadUTF8(name string, page *charmap.Charmap) string {
	runes := make([]rune, len(name))
	for i := range len(name) {
		runes[i] = page.DecodeByte(name[i])
	}
	return string(runes)
}
