package sheet

import (
	"encoding/csv"
	"errors"
	"iter"
	"strings"
)

// A Row is one record. Its cells are valid until the next is read.
type Row struct {
	Line  int
	Cells []string
}

// Rows yields the rows of content, which has skipped lines above it.
//
// It is strict about quotes that open a cell: a lazy reader would take every
// row after an unclosed one for its content.
func Rows(content string, comma rune, skipped int) iter.Seq2[Row, error] {
	return func(yield func(Row, error) bool) {
		for rows := newCSVReader(content, comma, false); ; {
			start := rows.InputOffset()
			cells, err := rows.Read()
			var line int
			switch bad, isBad := errors.AsType[*csv.ParseError](err); {
			case err == nil:
				line, _ = rows.FieldPos(0)
			case !isBad:
				return // the end of the text
			case errors.Is(err, csv.ErrBareQuote):
				// A quote inside a cell, as typed by hand. Read this row alone again.
				line, cells, err = bad.StartLine, Split(strings.TrimRight(content[start:rows.InputOffset()], "\n"), comma), nil
			default:
				err = Errorf(skipped+bad.StartLine, "a cell opens with a quotation mark that does not close at the cell's end")
			}
			if !yield(Row{skipped + line, cells}, err) {
				return
			}
		}
	}
}

// Split returns the cells of the first row in content, whatever its quotes.
func Split(content string, comma rune) []string {
	cells, _ := newCSVReader(content, comma, true).Read()
	return cells
}

func newCSVReader(content string, comma rune, lazyQuotes bool) *csv.Reader {
	r := csv.NewReader(strings.NewReader(content))
	r.Comma, r.FieldsPerRecord, r.LazyQuotes, r.ReuseRecord = comma, -1, lazyQuotes, true
	r.TrimLeadingSpace = comma != '\t' // it would swallow empty cells
	return r
}
