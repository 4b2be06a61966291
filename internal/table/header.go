package table

import (
	"cmp"
	"iter"
	"slices"
	"strings"

	"github.com/bimplus-go/bimplus/internal/sheet"
	"github.com/bimplus-go/bimplus/internal/text"
)

// MaxTitleLines is how many lines that are not empty are searched for the header.
const MaxTitleLines = 100

// Cells yields a row's cells with their columns, which count from 0. Empty cells may be
// left out.
type Cells = iter.Seq2[int, string]

// A Header says on which line the headings are, and which column holds each field.
type Header struct {
	Line    int
	Columns [len(Fields)]int // the column of each field

	headings      map[int]string
	earlierHeader *Header // a header of synonyms above this one, as in joined files
	comma         rune    // the separator of a CSV file; zero for a workbook
	offset        int     // in a CSV file, the number of cells in the header, the byte at which the header starts
	width         int     // in a CSV file
}

// FindHeader returns the first of the candidates that has the three main
// headings or, if none has, the first that has them with synonyms. A candidate
// comes with its Line set. If none is a header, the Line of the result is zero.
func FindHeader(candidates iter.Seq2[Header, Cells]) (Header, error) {
	var (
		best          Header
		bestErr       = sheet.Errorf(0, "the file is empty: it needs a header with the columns project, email and role")
		fewestMissing = len(Fields) + 1
	)
	for h, cells := range candidates {
		m := matchHeader(cells)
		switch {
		case m.missing == nil && m.rank == mainHeading:
			if bestErr == nil {
				h.earlierHeader = &best
			}
			return m.header(h, cells)
		case len(m.missing) >= fewestMissing:
		case m.missing == nil:
			best, bestErr = m.header(h, cells)
		default:
			bestErr = sheet.Errorf(0, "no header with the columns project, email and role: the nearest line, %q, lacks %s",
				excerpt(cells), strings.Join(m.missing, ", "))
		}
		fewestMissing = min(fewestMissing, len(m.missing))
	}
	return best, bestErr
}

// A headerMatch says which fields a row has headings for.
type headerMatch struct {
	columns [len(Fields)][]int // more than one for a field is an error
	missing []string
	rank    rank // synonym if any field has no main heading
}

func matchHeader(cells Cells) (m headerMatch) {
	var found [len(Fields)][synonym + 1][]int
	for i, cell := range cells {
		if cell == "" {
			continue
		}
		if field, rank := fieldOf(cell); field >= 0 {
			found[field][rank] = append(found[field][rank], i)
		}
	}
	for field, columns := range found {
		if m.columns[field] = columns[mainHeading]; columns[mainHeading] == nil {
			m.columns[field], m.rank = columns[synonym], synonym
		}
		if m.columns[field] == nil {
			m.missing = append(m.missing, Fields[field])
		}
	}
	return m
}

func (m headerMatch) header(h Header, cells Cells) (Header, error) {
	h.headings = map[int]string{}
	for i, cell := range cells {
		if cell = sheet.Trim(cell); cell != "" {
			h.headings[i] = text.Excerpt(cell, 100)
		}
	}
	for field, columns := range m.columns {
		if len(columns) > 1 {
			advice := "keep one"
			if field == role {
				advice += ", and give each role its own row"
			}
			return h, sheet.Errorf(h.Line, "the header has two %s columns, %q and %q: %s",
				Fields[field], h.headings[columns[0]], h.headings[columns[1]], advice)
		}
		h.Columns[field] = columns[0]
	}
	return h, nil
}

func excerpt(cells Cells) string {
	var shown []string
	for _, cell := range cells {
		if shown = append(shown, text.Excerpt(cell, 100)); len(shown) == 50 {
			break
		}
	}
	return text.Excerpt(strings.Join(shown, ", "), 100)
}

// Reads reports whether a column holds one of the three fields.
func (h *Header) Reads(column int) bool { return slices.Contains(h.Columns[:], column) }

// A record is the three fields of a row, in the order of [Fields].
type record [len(Fields)]string

func (h *Header) record(cells Cells) (rec record) {
	last := slices.Max(h.Columns[:])
	for i, cell := range cells {
		if field := slices.Index(h.Columns[:], i); field >= 0 {
			rec[field] = sheet.Trim(cell)
		} else if i > last && h.comma != 0 { // a CSV file's cells come in order
			break
		}
	}
	return rec
}

// isHeader reports whether a row is the header or repeats it, as in joined files.
func (rec record) isHeader() bool {
	for _, field := range []int{email, project, role} {
		if found, _ := fieldOf(rec[field]); found != field {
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
