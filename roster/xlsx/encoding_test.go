package xlsx_test

import (
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/charmap"
	"golang.org/x/text/encoding/unicode"
)

func TestEncodingsOfParts(t *testing.T) {
	for name, tc := range map[string]struct {
		declared string
		encoding encoding.Encoding
	}{
		"UTF-16LE":            {"UTF-16", unicode.UTF16(unicode.LittleEndian, unicode.UseBOM)},
		"UTF-16BE":            {"utf-16", unicode.UTF16(unicode.BigEndian, unicode.UseBOM)},
		"UTF-16LE, no mark":   {"UTF-16LE", unicode.UTF16(unicode.LittleEndian, unicode.IgnoreBOM)},
		"UTF-16BE, no mark":   {"UTF-16BE", unicode.UTF16(unicode.BigEndian, unicode.IgnoreBOM)},
		"UTF-16, called 8":    {"UTF-8", unicode.UTF16(unicode.LittleEndian, unicode.UseBOM)},
		"UTF-8, called 16":    {"utf-16", unicode.UTF8},
		"UTF-8 with its mark": {"UTF-8", unicode.UTF8BOM},
		"Latin-1":             {"ISO-8859-1", charmap.ISO8859_1},
	} {
		b := newBook(sheetData(header, "Süd;a;R"))
		for part, content := range b {
			encoded, err := tc.encoding.NewEncoder().String(`<?xml version="1.0" encoding="` + tc.declared + `"?>` + content)
			require.NoError(t, err)
			b[part] = encoded
		}
		got, err := b.read(t, "")
		require.NoError(t, err, name)
		assert.Equal(t, []string{"2 Süd a R"}, summarize(got), name)
	}
}

func TestUnusedPartsMayBeMissing(t *testing.T) {
	for _, part := range []string{"xl/strings.xml", "xl/styles.xml"} {
		for _, b := range []book{newBook(plain).without(part), newBook(plain).with(part, "")} {
			got, err := b.read(t, "")
			require.NoError(t, err, part)
			assert.Equal(t, []string{"2 P a R"}, summarize(got), part)
		}
	}
}
