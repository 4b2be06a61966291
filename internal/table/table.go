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
	Struck, Hidden      bool
}

// A Row is a row of a file.
type Row struct {
	Line           int
	Cells          []Cell
	Struck, Hidden bool // only in a workbook
}

// A Table collects the entries and errors of the rows that belong to one header.
type Table struct {
	Header
	Entries []Entry
	Errors  LineErrors
	Unread  UnreadRows // filled for a CSV file; the reader of a workbook adds its own

	unreadHasText []bool // by column: it is not read, and some row has text in it
	cells         []Cell // a buffer for one row of a CSV file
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
func (t *Table) AddRow(row Row) {
	rec, isTitle := t.record(row.Cells), row.Line < t.Line
	if isTitle && (t.mayBeRow(rec) || t.earlierHeader != nil && t.mayBeRow(t.earlierHeader.record(row.Cells))) {
		t.reportAboveHeader(row.Line)
		return
	}
	if !rec.hasAddress() {
		if comma := t.pastedRowSeparator(row.Cells, isTitle); comma != 0 {
			t.Errors.Add(row.Line, "one cell holds what looks like a whole row, with %q between its parts: give each part its own cell", comma)
			return
		}
	}
	if !isTitle {
		t.add(row, rec)
	}
}

// pastedRowSeparator looks for a line of a CSV file that was pasted into one cell of a
// workbook, and returns its separator, or 0. Such a line lands in the first column or in
// one that is read. The other columns hold notes. A title is taken for such a line only
// if it is not written as a sentence is, with a space after each separator.
func (t *Table) pastedRowSeparator(cells []Cell, isTitle bool) rune {
	for _, c := range cells {
		if c.Column > 0 && !t.Reads(c.Column) {
			continue
		}
		for line := range strings.Lines(c.Text) {
			comma := t.otherSeparator(line)
			if comma != 0 && (!isTitle || strings.Count(line, string(comma)+" ") < strings.Count(line, string(comma))) {
				return comma
			}
		}
	}
	return 0
}

func (t *Table) reportAboveHeader(line int) {
	t.Errors.Add(line, "this row is above the header, which is on line %d: move the header to the top", t.Line)
}

// add checks the header or a row below it, and appends its entry. It reports whether
// the row has text in a column that is not read.
func (t *Table) add(row Row, rec record) (hasUnread bool) {
	line, isHeader := row.Line, row.Line == t.Line || t.repeatsHeader(rec)
	for _, c := range row.Cells {
		i, cell := c.Column, c.Text
		switch {
		case cell == "" || t.Reads(i) || sheet.Trim(cell) == "":
			continue
		case t.comma != 0 && i >= t.width:
			t.Errors.Add(line, "more cells than the header has: give each role its own row, and quote a name that has %q in it", t.comma)
			return false
		case i > 0 && i == t.Columns[role]+1 && t.headings[i] == "":
			t.Errors.Add(line, "%q is in a column with no heading: give each role its own row, or the column a heading", text.Excerpt(cell, 40))
			return false
		case !isHeader:
			t.unreadHasText = append(t.unreadHasText, make([]bool, max(0, i+1-len(t.unreadHasText)))...)
			t.unreadHasText[i] = true
		}
		hasUnread = true
	}
	switch {
	case isHeader || t.isEmpty(rec):
	case slices.Contains(rec[:], ""):
		t.reportEmptyCells(line, rec)
	default:
		t.Entries = append(t.Entries, Entry{rec[project], rec[email], rec[role], line, row.Struck, row.Hidden})
	}
	return hasUnread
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
	advice := ""
	if t.comma != 0 {
		advice = " or, if cells were merged, give the .xlsx workbook in place of this file"
	}
	if !rec.hasAddress() {
		advice += "; if the row is a total, a heading or a footer, delete it"
	}
	t.Errors.Add(line, reason, strings.Join(empty, " and "), advice)
}

// Convert returns items in another package's type, or nil if there are none.
func Convert[From, To any](items []From, convert func(From) To) []To {
	out := slices.Grow([]To(nil), len(items))
	for _, item := range items {
		out = append(out, convert(item))
	}
	return out
}
