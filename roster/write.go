package roster

import (
	"bytes"
	"cmp"
	"fmt"
	"io"
	"strings"
	"unicode/utf8"

	"github.com/bimplus-go/bimplus/internal/sheet"
	"github.com/bimplus-go/bimplus/internal/table"
)

// Write writes a roster as a CSV file that Excel opens with its accents, and in
// which no name becomes a formula. comma is ',', ';' (for a German Excel), '\t'
// or '|'. If an entry could not be read back, Write writes nothing. A CSV file has
// no place for [Entry.Struck] and [Entry.Hidden], so such entries become ordinary rows.
func Write(w io.Writer, entries []Entry, comma rune) error {
	for i, e := range entries {
		for field, cell := range e.cells() {
			if sheet.Trim(cell) == "" || !utf8.ValidString(cell) || strings.ContainsAny(cell, "\x00\r") {
				return lineError(cmp.Or(e.Line, i+1), "the %s is empty, is not UTF-8, or has a NUL or a carriage return", table.Fields[field])
			}
		}
	}
	var file bytes.Buffer
	err := sheet.Write(&file, comma, table.Fields[:], func(yield func([]string) bool) {
		for _, e := range entries {
			if !yield(e.cells()) {
				return
			}
		}
	})
	if err != nil { // writing to a buffer fails only for a bad separator
		return invalid("%v", err)
	}
	if _, err := Read(bytes.NewReader(file.Bytes())); err != nil {
		return fmt.Errorf("roster: nothing was written, because the file would be refused when it is read:\n%w", err)
	}
	if _, err := file.WriteTo(w); err != nil {
		return fmt.Errorf("roster: %w", err)
	}
	return nil
}

func (e Entry) cells() []string { return []string{e.Project, e.User, e.Role} }
