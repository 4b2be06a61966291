// Package table knows what the rows of a roster mean: which is the header,
// which are titles, and which are bad.
package table

import (
	"slices"
	"strings"

	"github.com/bimplus-go/bimplus/internal/sheet"
	"github.com/bimplus-go/bimplus/internal/text"
)

// Entry converts to the roster package's.
type Entry struct {
	Project, User, Role string
	Line                int
}

// ReadCSV reads what [sheet.Decode] returned. It gives a fault for each bad
// row, or an error if the file has no usable header.
func ReadCSV(content string) (entries []Entry, faults []error, err error) {
	l, offset, err := findHeader(content)
	if err != nil {
		return nil, nil, err
	}
	faults = l.checkTitle(content[:offset])
	for row, err := range sheet.Rows(content[offset:], l.comma, l.skipped) {
		if err == nil {
			err = l.checkOtherCells(row.Cells, row.Line)
		}
		if err == nil {
			entries, err = l.appendEntry(entries, row.Cells, row.Line)
		}
		if err != nil {
			faults = append(faults, err)
		}
	}
	return entries, faults, nil
}

// checkTitle finds rows that a sort has moved above the header.
func (l layout) checkTitle(title string) (errs []error) {
	n := 0
	for line := range strings.Lines(title) {
		if n++; l.isRow(line) {
			errs = append(errs, sheet.Errorf(n, "this row is above the header, which is on line %d: move the header to the top", l.skipped+1))
		}
	}
	return errs
}

// checkOtherCells looks for roles and rows in the cells that are passed over.
func (l layout) checkOtherCells(cells []string, line int) error {
	for i, cell := range cells {
		switch {
		case slices.Contains(l.at[:], i) || sheet.Trim(cell) == "":
		case i >= l.width:
			return sheet.Errorf(line, "more cells than the header has: give each role its own row, and quote a name that has %q in it", l.comma)
		case i > 0 && i == l.spill:
			return sheet.Errorf(line, "%q is in a column with no heading: give each role its own row, or the column a heading", text.Excerpt(cell, 40))
		case strings.Contains(cell, "\n") && slices.ContainsFunc(strings.Split(cell, "\n"), l.isRow):
			return sheet.Errorf(line, "a quotation mark opens a cell that takes in the rows below")
		}
	}
	return nil
}

func (l layout) appendEntry(entries []Entry, cells []string, line int) ([]Entry, error) {
	values := l.values(cells)
	var empty []string
	isHeader := true // also where files were joined
	for column := range values {
		if values[column] == "" {
			empty = append(empty, Columns[column])
		}
		isHeader = isHeader && columnOf(values[column]) == column
	}
	switch {
	case isHeader || len(empty) == len(Columns):
		return entries, nil
	case len(empty) == 1:
		return entries, sheet.Errorf(line, "the %s cell is empty", empty[0])
	case len(empty) > 1:
		return entries, sheet.Errorf(line, "the %s cells are empty", strings.Join(empty, " and "))
	}
	return append(entries, Entry{values[0], values[1], values[2], line}), nil
}
