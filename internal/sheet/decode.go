package sheet

import (
	"bytes"
	"io"
	"strings"
	"unicode/utf8"

	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/charmap"
	"golang.org/x/text/encoding/unicode"
)

const (
	byteOrderMark = "\uFEFF"
	saveAsCSV     = `save it as "CSV UTF-8"`

	maxTextBytes = MaxBytes * 3 / 2 // UTF-16 grows by at most half in UTF-8, but Windows-1252 can triple
	maxLines     = 2 * MaxRows
)

// A program that writes CRLF in text mode on Windows produces CR CR LF.
var lineEnds = strings.NewReplacer("\r\r\n", "\n", "\r\n", "\n", "\r", "\n")

// Load reads a whole file. It refuses one above [MaxBytes], and an .xls or encrypted
// workbook.
func Load(r io.Reader) ([]byte, error) {
	data, err := io.ReadAll(io.LimitReader(r, MaxBytes+1))
	switch {
	case err != nil:
		return nil, err
	case len(data) > MaxBytes:
		return nil, Errorf(0, "the file is larger than 64 MiB: split it by project")
	case bytes.HasPrefix(data, []byte("\xD0\xCF\x11\xE0")):
		return nil, Errorf(0, `the file is an old .xls workbook, or is protected by a password: save it as .xlsx with no password, or as "CSV UTF-8"`)
	}
	return data, nil
}

// IsZip reports whether data starts as a zip archive does, such as an .xlsx workbook.
func IsZip(data []byte) bool { return bytes.HasPrefix(data, []byte("PK\x03\x04")) }

// Decode returns the file as UTF-8, with \n for each line end.
func Decode(r io.Reader) (string, error) {
	data, err := Load(r)
	if err != nil {
		return "", err
	}
	if IsZip(data) {
		return "", Errorf(0, "the file is an .xlsx workbook or another zip archive, not CSV: %s, or read it as a workbook (package roster/xlsx)", saveAsCSV)
	}
	enc := detectEncoding(data)
	text, err := toUTF8(data, enc)
	if err != nil {
		return "", err
	}
	// DOS tools end a file with Ctrl-Z.
	text = strings.TrimSuffix(strings.TrimLeft(unifyLineEnds(text), byteOrderMark), "\x1A")
	if strings.Count(text, "\n") > maxLines {
		return "", Errorf(0, "the file has more than 2,097,152 lines, counting those inside cells: split it by project")
	}
	for i, r := range text {
		// U+FFFD is valid in a UTF-8 file. In decoded text, it replaces an invalid byte.
		if r == 0 || r == utf8.RuneError && (enc != nil || !strings.HasPrefix(text[i:], "\uFFFD")) {
			return "", Errorf(1+strings.Count(text[:i], "\n"), "the text is not all in one of UTF-8, UTF-16 and Windows-1252: %s", saveAsCSV)
		}
	}
	return text, nil
}

func toUTF8(data []byte, enc encoding.Encoding) (string, error) {
	if enc == nil {
		return string(data), nil
	}
	var text strings.Builder
	text.Grow(min(2*len(data), maxTextBytes+1))
	_, err := io.Copy(&text, io.LimitReader(enc.NewDecoder().Reader(bytes.NewReader(data)), maxTextBytes+1))
	switch {
	case err != nil:
		return "", Errorf(0, "the file cannot be decoded (%v): %s", err, saveAsCSV)
	case text.Len() > maxTextBytes:
		return "", Errorf(0, "the file's text is larger than 96 MiB in UTF-8: split it by project")
	}
	return text.String(), nil
}

func unifyLineEnds(text string) string {
	if !strings.Contains(text, "\r") {
		return text
	}
	var out strings.Builder
	out.Grow(len(text))
	_, _ = lineEnds.WriteString(&out, text) // writing to a Builder cannot fail
	return out.String()
}

// detectEncoding returns nil for UTF-8.
func detectEncoding(data []byte) encoding.Encoding {
	if utf16 := DetectUTF16(data); utf16 != nil {
		return utf16
	}
	if utf8.Valid(data) || bytes.HasPrefix(data, []byte(byteOrderMark)) || hasUTF8Accents(data) {
		return nil
	}
	return charmap.Windows1252
}

// DetectUTF16 returns the encoding of a text that starts as UTF-16 does, or else nil.
// Its decoder keeps a byte-order mark.
func DetectUTF16(data []byte) encoding.Encoding {
	// UTF-16 with no byte-order mark is recognized by the zero byte in each Latin letter.
	var zeros [2]int
	start := data[:min(len(data), 512)]
	for i, b := range start {
		if b == 0 {
			zeros[i%2]++
		}
	}
	switch {
	case bytes.HasPrefix(data, []byte("\xFF\xFE")) || zeros[1] > len(start)/4:
		return unicode.UTF16(unicode.LittleEndian, unicode.IgnoreBOM)
	case bytes.HasPrefix(data, []byte("\xFE\xFF")) || zeros[0] > len(start)/4:
		return unicode.UTF16(unicode.BigEndian, unicode.IgnoreBOM)
	}
	return nil
}

// hasUTF8Accents reports whether data has an accented Latin letter in UTF-8. Such a file
// is damaged UTF-8, because in Windows-1252 these bytes would be "Ã" and a symbol.
func hasUTF8Accents(data []byte) bool {
	for i := 1; i < len(data); i++ {
		if data[i-1] == 0xC3 && !utf8.RuneStart(data[i]) {
			return true
		}
	}
	return false
}
