package xlsx

import (
	"bufio"
	"encoding/xml"
	"errors"
	"io"
	"strings"

	"golang.org/x/text/encoding/charmap"

	"github.com/bimplus-go/bimplus/internal/sheet"
)

// newXMLDecoder returns a decoder for a part in UTF-8, UTF-16 or a declared Western
// encoding. It reads through source, whose limit the caller sets.
func newXMLDecoder(part io.Reader, source *io.LimitedReader) *xml.Decoder {
	buffered := bufio.NewReader(part)
	start, _ := buffered.Peek(8) // an error comes again with the first read
	isDecoded := false
	if source.R = buffered; sheet.DetectUTF16(start) != nil {
		source.R, isDecoded = sheet.DetectUTF16(start).NewDecoder().Reader(buffered), true
	}
	decoder := xml.NewDecoder(bufio.NewReader(source))
	decoder.CharsetReader = func(name string, r io.Reader) (io.Reader, error) {
		switch name = strings.ToLower(name); {
		case isDecoded, strings.HasPrefix(name, "utf"), name == "us-ascii":
			// The bytes have shown the encoding. .NET programs often declare UTF-16 for UTF-8.
			return r, nil
		case name == "iso-8859-1", name == "windows-1252":
			isDecoded = true
			return charmap.Windows1252.NewDecoder().Reader(r), nil
		}
		return nil, errors.New("it is not UTF-8 or UTF-16")
	}
	return decoder
}
