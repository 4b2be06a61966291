// Package table interprets the rows of a roster: it finds the header, skips titles and
// notes, and reports bad rows. CSV files and workbooks share it.
//
// No row may be skipped in silence, because pruning removes a person whose row is lost.
package table

import (
	"slices"
	"strings"

	"github.com/bimplus-go/bimplus/internal/sheet"
	"github.com/bimplus-go/bimplus/internal/text"
)

// Entry has the fields of roster.Entry, which this package cannot import.
type Entry struct {
	Project, User, Role string
	Line                int
}

// A Table collects the entries and errors of the rows that belong to one header.
type Table struct {
	Header
	Entries []Entry
	Errors  LineErrors

	unreadHasText []bool // by column: it is not read, and some row has text in it
	splitters     []*sheet.Splitter
}

// New returns a table with no rows yet.
func New(h Header) *Table { return &Table{Header: h, splitters: newSplitters()} }

// newSplitters returns a splitter for each of [sheet.Separators], in that order.
func newSplitters() (splitters []*sheet.Splitter) {
	for _, comma := range sheet.Separators {
		splitters = append(splitters, sheet.NewSplitter(comma))
	}
	return splitters
}

// Ignored returns the headings of the filled columns that were not read.
func (t *Table) Ignored() (headings []string) {
	for i, hasText := range t.unreadHasText {
		if hasText {
			headings = append(headings, t.heading(i))
		}
	}
	return headings
}

// AddRow adds a row of a workbook, which may be above or below the header.
func (t *Table) AddRow(line int, cells Cells) {
	rec := t.record(cells)
	if line < t.Line {
		if rec.mayBeRow() || t.earlierHeader != nil && t.earlierHeader.record(cells).mayBeRow() {
			t.reportAboveHeader(line)
		}
		return
	}
	if !rec.hasAddress() {
		for _, cell := range cells {
			for pasted := range strings.Lines(cell) {
				if comma := t.otherSeparator(pasted); comma != 0 {
					t.Errors.Add(line, "one cell holds what looks like a whole row, with %q between its parts: give each part its own cell", comma)
					return
				}
			}
		}
	}
	t.add(line, rec, cells)
}

func (t *Table) reportAboveHeader(line int) {
	t.Errors.Add(line, "this row is above the header, which is on line %d: move the header to the top", t.Line)
}

// add checks the header or a row below it, and appends its entry.
func (t *Table) add(line int, rec record, cells Cells) {
	isHeader := rec.isHeader()
	for i, cell := range cells {
		switch {
		case cell == "" || t.Reads(i) || sheet.Trim(cell) == "":
		case t.comma != 0 && i >= t.width:
			t.Errors.Add(line, "more cells than the header has: give each role its own row, and quote a name that has %q in it", t.comma)
			return
		case i == t.Columns[role]+1 && t.headings[i] == "":
			t.Errors.Add(line, "%q is in a column with no heading: give each role its own row, or the column a heading", text.Excerpt(cell, 40))
			return
		case !isHeader:
			t.unreadHasText = append(t.unreadHasText, make([]bool, max(0, i+1-len(t.unreadHasText)))...)
			t.unreadHasText[i] = true
		}
	}
	switch {
	case isHeader || rec == record{}:
	case slices.Contains(rec[:], ""):
		t.reportEmptyCells(line, rec)
	default:
		t.Entries = append(t.Entries, Entry{rec[project], rec[email], rec[role], line})
	}
}

func (t *Table) reportEmptyCells(line int, rec record) {
	var empty []string
	for field, value := range rec {
		if value == "" {
			empty = append(empty, Fields[field])
		}
	}
	reason := "the %s cell is empty: fill it in%s"
	if len(empty) > 1 {
		reason = "the %s cells are empty: fill them in%s"
	}
	merged := ""
	if t.comma != 0 {
		merged = " or, if cells were merged, give the .xlsx workbook in place of this file"
	}
	t.Errors.Add(line, reason, strings.Join(empty, " and "), merged)
}

// Convert returns entries in another package's type, or nil if there are none.
func Convert[From, To any](entries []From, convert func(From) To) []To {
	out := slices.Grow([]To(nil), len(entries))
	for _, e := range entries {
		out = append(out, convert(e))
	}
	return out
}
