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
	maxFileBytes = 64 << 20
	byteOrder    = "\uFEFF"
	saveAsCSV    = `save it as "CSV UTF-8"`
)

// The first is what a text-mode write makes of CRLF.
var lineEnds = strings.NewReplacer("\r\r\n", "\n", "\r\n", "\n", "\r", "\n")

// Decode returns the file as UTF-8, with \n for each line end.
func Decode(r io.Reader) (string, error) {
	data, err := io.ReadAll(io.LimitReader(r, maxFileBytes+1))
	switch {
	case err != nil:
		return "", err
	case len(data) > maxFileBytes:
		return "", Errorf(0, "the file is larger than 64 MiB")
	case bytes.HasPrefix(data, []byte("PK\x03\x04")):
		return "", Errorf(0, "the file is an .xlsx workbook or another zip archive: %s", saveAsCSV)
	case bytes.HasPrefix(data, []byte("\xD0\xCF\x11\xE0")):
		return "", Errorf(0, "the file is an .xls or encrypted workbook: %s", saveAsCSV)
	}
	damage := "\x00"
	if enc := detectEncoding(data); enc != nil {
		if data, err = enc.NewDecoder().Bytes(data); err != nil {
			return "", Errorf(0, "the file cannot be decoded (%v): %s", err, saveAsCSV)
		}
		damage += string(utf8.RuneError)
	}
	// DOS tools end a file with Ctrl-Z.
	text := strings.TrimSuffix(strings.TrimLeft(lineEnds.Replace(string(data)), byteOrder), "\x1A")
	line := 0
	for content := range strings.Lines(text) {
		line++
		if !utf8.ValidString(content) || strings.ContainsAny(content, damage) {
			return "", Errorf(line, "the text is not all in one of UTF-8, UTF-16 and Windows-1252: %s", saveAsCSV)
		}
	}
	return text, nil
}

// detectEncoding returns nil for UTF-8.
func detectEncoding(data []byte) encoding.Encoding {
	// Without a mark, UTF-16 shows in the zero half of each Latin letter.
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
	case utf8.Valid(data) || bytes.HasPrefix(data, []byte(byteOrder)) || hasUTF8Accents(data):
		return nil
	}
	return charmap.Windows1252
}

// hasUTF8Accents tells UTF-8 with some bad lines from Windows-1252, in which
// these bytes would be "Ã" and a symbol.
func hasUTF8Accents(data []byte) bool {
	for i := 1; i < len(data); i++ {
		if data[i-1] == 0xC3 && !utf8.RuneStart(data[i]) {
			return true
		}
	}
	return false
}
