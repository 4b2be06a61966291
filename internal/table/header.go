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

// Cells are a row's cells by their place, which counts from 0. Empty ones may be left out.
type Cells = iter.Seq2[int, string]

// A Header is what a table's first row says about the rows below it.
type Header struct {
	Line int
	At   [len(Columns)]int // each column's place in a row

	headings map[int]string
	earlier  *Header // one in synonyms above this, as where files were joined
	comma    rune    // in a CSV file
	offset   int     // in a CSV file
	width    int     // in a CSV file
}

// FindHeader returns the first of the candidates that has the three main
// headings or, if none has, the first that has them with synonyms. A candidate
// comes with its Line set. If none is a header, the Line of the result is zero.
func FindHeader(candidates iter.Seq2[Header, Cells]) (Header, error) {
	var (
		best    Header
		bestErr = sheet.Errorf(0, "the file is empty: it needs a header with the columns project, email and role")
		fewest  = len(Columns) + 1
	)
	for h, cells := range candidates {
		m := matchHeader(cells)
		switch {
		case m.lacks == nil && m.rank == mainHeading:
			if bestErr == nil {
				h.earlier = &best
			}
			return m.header(h, cells)
		case len(m.lacks) >= fewest:
		case m.lacks == nil:
			best, bestErr = m.header(h, cells)
		default:
			bestErr = sheet.Errorf(0, "no header with the columns project, email and role: the nearest line, %q, lacks %s",
				excerpt(cells), strings.Join(m.lacks, ", "))
		}
		fewest = min(fewest, len(m.lacks))
	}
	return best, bestErr
}

// A match is how well a row serves as the header.
type match struct {
	places [len(Columns)][]int // more than one is a fault
	lacks  []string
	rank   rank // of its weakest heading
}

func matchHeader(cells Cells) (m match) {
	var found [len(Columns)][synonym + 1][]int
	for i, cell := range cells {
		if cell == "" {
			continue
		}
		if column, rank := columnOf(cell); column >= 0 {
			found[column][rank] = append(found[column][rank], i)
		}
	}
	for column, places := range found {
		if m.places[column] = places[mainHeading]; places[mainHeading] == nil {
			m.places[column], m.rank = places[synonym], synonym
		}
		if m.places[column] == nil {
			m.lacks = append(m.lacks, Columns[column])
		}
	}
	return m
}

func (m match) header(h Header, cells Cells) (Header, error) {
	h.headings = map[int]string{}
	for i, cell := range cells {
		if cell = sheet.Trim(cell); cell != "" {
			h.headings[i] = text.Excerpt(cell, 100)
		}
	}
	for column, places := range m.places {
		if len(places) > 1 {
			advice := "keep one"
			if column == role {
				advice += ", and give each role its own row"
			}
			return h, sheet.Errorf(h.Line, "the header has two %s columns, %q and %q: %s",
				Columns[column], h.headings[places[0]], h.headings[places[1]], advice)
		}
		h.At[column] = places[0]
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

// Reads reports whether a place in a row is one of the three columns.
func (h *Header) Reads(place int) bool { return slices.Contains(h.At[:], place) }

// values are the three cells of a row, in the order of [Columns].
type values [len(Columns)]string

func (h *Header) values(cells Cells) (v values) {
	last := slices.Max(h.At[:])
	for i, cell := range cells {
		if column := slices.Index(h.At[:], i); column >= 0 {
			v[column] = sheet.Trim(cell)
		} else if i > last && h.comma != 0 { // a CSV file's cells come in order
			break
		}
	}
	return v
}

// isHeader finds the header again, also where files were joined.
func (v values) isHeader() bool {
	for _, column := range []int{email, project, role} {
		if found, _ := columnOf(v[column]); found != column {
			return false
		}
	}
	return true
}

// heading names a column, by its letters if it has no heading.
func (h *Header) heading(place int) string {
	letters := ""
	for n := place + 1; n > 0; n = (n - 1) / 26 {
		letters = string(rune('A'+(n-1)%26)) + letters
	}
	return cmp.Or(h.headings[place], "column "+letters)
}
