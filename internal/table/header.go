package table

import (
	"cmp"
	"slices"
	"strings"

	"github.com/bimplus-go/bimplus/internal/sheet"
)

// A Cell is a text with its column, which counts from 0. A row may leave out its empty cells.
type Cell struct {
	Column int
	Text   string
}

// appendCells appends the cells of a CSV row that are not empty.
func appendCells(cells []Cell, texts []string) []Cell {
	for column, text := range texts {
		if text != "" {
			cells = append(cells, Cell{column, text})
		}
	}
	return cells
}

// NoColumn is the column of a field that a [Layout] gives for every row.
const NoColumn = -1

// A Header says on which line the headings are, and which column holds each field.
type Header struct {
	Line           int
	Columns        [len(Fields)]int // the column of each field, or NoColumn
	InexactHeading bool             // a column was found only by a heading with a qualifier, such as "Member Role"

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

func (h *Header) record(cells []Cell) record {
	rec := h.fixed
	for _, c := range cells {
		if field := slices.Index(h.Columns[:], c.Column); field >= 0 {
			rec[field] = sheet.Trim(c.Text)
		}
	}
	return rec
}

// csvRecord is like record, for a row that has all of its cells in order.
func (h *Header) csvRecord(cells []string) record {
	rec := h.fixed
	for field, column := range h.Columns {
		if column != NoColumn && column < len(cells) {
			rec[field] = sheet.Trim(cells[column])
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
