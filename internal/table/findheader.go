package table

import (
	"iter"
	"slices"
	"strings"

	"github.com/bimplus-go/bimplus/internal/sheet"
	"github.com/bimplus-go/bimplus/internal/text"
)

// MaxTitleLines is how many lines that are not empty are searched for the header.
const MaxTitleLines = 100

// maxQualifiedCells bounds the time for trying headings with qualifiers, which is slow.
const maxQualifiedCells = 100_000

// A HeaderFinder searches one file, which may have several sheets.
type HeaderFinder struct {
	Layout Layout
	cells  int // in all candidates so far
}

// Find returns the first of the candidates that has the main headings. If none
// has, it returns the first that has synonyms or, failing that, the first with the
// fewest qualified headings. A candidate comes with its Line set. If none is a
// header, the Line of the result is zero.
func (f *HeaderFinder) Find(candidates iter.Seq2[Header, []Cell]) (Header, error) {
	var (
		best      Header
		bestMatch *headerMatch
		bestErr   error
		nearest   *MissingColumnError
	)
	for h, cells := range candidates {
		f.cells += len(cells)
		m := matchHeader(cells, f.Layout, f.cells <= maxQualifiedCells)
		switch {
		case m.missing != nil:
			if bestMatch == nil && (nearest == nil || m.score() > nearest.score) {
				nearest = m.missingColumnError(cells)
			}
		case m.hasAddress && m.fixed != record{}:
			// One or two headings beside an address are a title, such as "Email: | office@example.com".
		case m.rank == mainHeading:
			if bestMatch != nil && bestErr == nil && !best.InexactHeading {
				h.earlierHeader = &best
			}
			return m.header(h, cells)
		case bestMatch == nil || m.qualifiedFields < bestMatch.qualifiedFields:
			best, bestErr = m.header(h, cells)
			bestMatch = m
		}
	}
	switch {
	case bestMatch != nil:
		return best, bestErr
	case nearest != nil:
		return Header{}, nearest
	}
	return Header{}, sheet.Errorf(0, "the file is empty: it needs a header with the %s", f.Layout.Columns())
}

// A headerMatch says which fields a row has headings for.
type headerMatch struct {
	layout          Layout
	fixed           record
	columns         [len(Fields)][]int // more than one for a field is an error
	missing         []string
	rank            rank // that of its weakest heading
	qualifiedFields int  // how many fields have only a qualified heading
	filledCells     int
	hasAddress      bool
}

func matchHeader(cells []Cell, l Layout, tryQualifiers bool) *headerMatch {
	m, chosen := &headerMatch{layout: l, fixed: l.fixedValues()}, l.chosenHeadings()
	var (
		found   [len(Fields)][qualified + 1][]int
		certain [len(Fields)]bool // one of the qualified headings is not doubtful
	)
	matchChosen := chosenHeadingMatcher(chosen)
	for _, c := range cells {
		i, cell := c.Column, sheet.Trim(c.Text)
		if cell == "" {
			continue
		}
		m.filledCells++
		m.hasAddress = m.hasAddress || isAddress(cell)
		if field, rank := matchChosen(cell); field >= 0 {
			found[field][rank] = append(found[field][rank], i)
			continue
		}
		field, rank := fieldOf(cell)
		if field < 0 && tryQualifiers {
			var doubtful bool
			if field, doubtful = qualifiedFieldOf(cell); field >= 0 {
				rank, certain[field] = qualified, certain[field] || !doubtful
			}
		}
		if field >= 0 && chosen[field] == "" {
			found[field][rank] = append(found[field][rank], i)
		}
	}
	for field, byRank := range found {
		r := mainHeading
		for r < qualified && byRank[r] == nil {
			r++
		}
		if r < qualified || certain[field] {
			m.columns[field] = byRank[r]
		}
		switch {
		case m.fixed[field] != "":
		case m.columns[field] == nil || r == qualified && len(byRank[r]) > 1:
			m.missing = append(m.missing, Fields[field])
		default:
			if m.rank = max(m.rank, r); r == qualified {
				m.qualifiedFields++
			}
		}
	}
	return m
}

// chosenHeadingMatcher returns a function like [fieldOf] for the headings of a layout.
// A cell that differs from one in punctuation or accents ranks as its synonym.
func chosenHeadingMatcher(chosen record) func(cell string) (int, rank) {
	var letters record
	for field, heading := range chosen {
		letters[field], _ = splitWords(heading)
	}
	longest := 4 * (len(chosen[project]) + len(chosen[email]) + len(chosen[role]))
	return func(cell string) (int, rank) {
		if len(cell) > longest {
			return -1, synonym
		}
		if field := slices.IndexFunc(chosen[:], func(heading string) bool { return strings.EqualFold(heading, cell) }); field >= 0 {
			return field, mainHeading
		}
		if own, _ := splitWords(cell); own != "" {
			return slices.Index(letters[:], own), synonym
		}
		return -1, synonym
	}
}

// header completes h from a row that lacks no column.
func (m *headerMatch) header(h Header, cells []Cell) (Header, error) {
	h.headings, h.fixed, h.InexactHeading = map[int]string{}, m.fixed, m.rank == qualified
	for _, c := range cells {
		if cell := sheet.Trim(c.Text); cell != "" {
			h.headings[c.Column] = text.Excerpt(cell, 100)
		}
	}
	for field, columns := range m.columns {
		switch {
		case m.fixed[field] != "" && columns != nil:
			return h, sheet.Errorf(h.Line, "the file has the %s column %q, so one %[1]s cannot be given for every row: use the column, or remove it",
				Fields[field], h.headings[columns[0]])
		case m.fixed[field] != "":
			h.Columns[field] = NoColumn
		case len(columns) > 1:
			advice := "keep one"
			if field == role {
				advice += ", and give each role its own row"
			}
			return h, sheet.Errorf(h.Line, "the header has two %s columns, %q and %q: %s",
				Fields[field], h.headings[columns[0]], h.headings[columns[1]], advice)
		default:
			h.Columns[field] = columns[0]
			h.fieldColumns++
		}
	}
	h.own = h.record(cells)
	return h, nil
}
