package roster

import (
	"encoding/csv"
	"errors"
	"io"
	"slices"
	"strings"

	"github.com/bimplus-go/bimplus/internal/sheet"
	"github.com/bimplus-go/bimplus/internal/text"
)

// Read reads a roster as Excel saves it in Western Europe: with commas,
// semicolons or tabs, in UTF-8, UTF-16 or Windows-1252, and with a title, empty
// rows and other columns around it. It reports every bad row at once, each as a
// [*LineError], and then returns no entries. It refuses a file above 64 MiB.
func Read(r io.Reader) ([]Entry, error) {
	content, err := readText(r)
	if err != nil {
		return nil, err
	}
	l, offset, err := findHeader(content)
	if err != nil {
		return nil, err
	}
	errs := l.checkTitle(content[:offset])
	content = content[offset:]
	// The length bounds the guess, so that empty lines cannot inflate it.
	entries := slices.Grow([]Entry(nil), min(strings.Count(content, "\n"), len(content)/32))
	for rows := newCSVReader(content, l.comma, false); ; {
		cells, line, err := l.nextRow(rows, content)
		if errors.Is(err, io.EOF) {
			break
		}
		if err == nil {
			err = l.checkOtherCells(cells, line)
		}
		if err == nil {
			entries, err = l.appendEntry(entries, cells, line)
		}
		if err != nil {
			errs = append(errs, err)
		}
	}
	if len(errs) > 0 {
		return nil, errors.Join(errs...)
	}
	return entries, nil
}

// nextRow is strict about quotes that open a cell: a lazy reader would take
// every row after an unclosed one for its content, and Prune would remove them.
func (l layout) nextRow(rows *csv.Reader, content string) (cells []string, line int, err error) {
	start := rows.InputOffset()
	cells, err = rows.Read()
	if err == nil {
		line, _ = rows.FieldPos(0)
		return cells, l.skipped + line, nil
	}
	bad, ok := errors.AsType[*csv.ParseError](err)
	if !ok {
		return nil, 0, err
	}
	line = l.skipped + bad.StartLine
	if !errors.Is(err, csv.ErrBareQuote) {
		return nil, line, lineError(line, "a cell opens with a quotation mark that does not close at the cell's end")
	}
	// A quote inside a cell, as typed by hand. Read this row alone again.
	cells, err = newCSVReader(strings.TrimRight(content[start:rows.InputOffset()], "\n"), l.comma, true).Read()
	return cells, line, err
}

// checkTitle finds rows that a sort has moved above the header.
func (l layout) checkTitle(title string) (errs []error) {
	n := 0
	for line := range strings.Lines(title) {
		if n++; l.isRow(line) {
			errs = append(errs, lineError(n, "this row is above the header, which is on line %d: move the header to the top", l.skipped+1))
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
			return lineError(line, "more cells than the header has: give each role its own row, and quote a name that has %q in it", l.comma)
		case i > 0 && i == l.spill:
			return lineError(line, "%q is in a column with no heading: give each role its own row, or the column a heading", text.Excerpt(cell, 40))
		case strings.Contains(cell, "\n") && slices.ContainsFunc(strings.Split(cell, "\n"), l.isRow):
			return lineError(line, "a quotation mark opens a cell that takes in the rows below")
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
			empty = append(empty, columns[column])
		}
		isHeader = isHeader && columnOf(values[column]) == column
	}
	switch {
	case isHeader || len(empty) == len(columns):
		return entries, nil
	case len(empty) == 1:
		return entries, lineError(line, "the %s cell is empty", empty[0])
	case len(empty) > 1:
		return entries, lineError(line, "the %s cells are empty", strings.Join(empty, " and "))
	}
	return append(entries, Entry{values[0], values[1], values[2], line}), nil
}
