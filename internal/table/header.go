package table

import (
	"cmp"
	"iter"
	"slices"
	"strings"

	"github.com/bimplus-go/bimplus/internal/sheet"
)

// Cells yields a row's cells with their columns, which count from 0. Empty cells may be
// left out.
type Cells = iter.Seq2[int, string]

// NoColumn is the column of a field that a [Layout] gives for every row.
const NoColumn = -1

// A Header says on which line the headings are, and which column holds each field.
type Header struct {
	Line      int
	Columns   [len(Fields)]int // the column of each field, or NoColumn
	Qualified bool             // a field was found only by a heading with a qualifier

	fieldColumns  int            // how many fields have a column
	fixed         record         // the fields that have none
	own           record         // the header itself, read as a row
	headings      map[int]string // by column
	earlierHeader *Header        // a header of synonyms above this one, as in joined files
	comma         rune           // the separator of a CSV file; zero for a workbook
	offset        int            // in a CSV file, the byte at which the header starts
	width         int            // in a CSV file, the number of cells in the header
}

// Reads reports whether a column holds one of the three fields.
func (h *Header) Reads(column int) bool { return slices.Contains(h.Columns[:], column) }

// A record is the three fields of a row, in the order of [Fields].
type record [len(Fields)]string

func (h *Header) record(cells Cells) record {
	rec, last := h.fixed, slices.Max(h.Columns[:])
	for i, cell := range cells {
		if field := slices.Index(h.Columns[:], i); field >= 0 {
			rec[field] = sheet.Trim(cell)
		} else if i > last && h.comma != 0 { // a CSV file's cells come in order
			break
		}
	}
	return rec
}

// isEmpty reports whether a row has nothing in the columns that are read.
func (h *Header) isEmpty(rec record) bool { return rec == h.fixed }

// repeatsHeader reports whether a row has only headings, as where files were joined.
func (h *Header) repeatsHeader(rec record) bool {
	for _, field := range [...]int{email, project, role} {
		if found, _ := fieldOf(rec[field]); found != field && !strings.EqualFold(rec[field], h.own[field]) {
			return false
		}
	}
	return true
}

// heading returns the heading of a column or, if it has none, a name such as "column F".
func (h *Header) heading(column int) string {
	letters := ""
	for n := column + 1; n > 0; n = (n - 1) / 26 {
		letters = string(rune('A'+(n-1)%26)) + letters
	}
	return cmp.Or(h.headings[column], "column "+letters)
}
