package table

import (
	"slices"
	"strings"

	"github.com/bimplus-go/bimplus/internal/sheet"
)

// This file finds the rows of a CSV file that a wrong separator or a stray quotation
// mark has hidden. The notes of a well-formed row may look like rows, and are not
// reported. [UnreadRows] keeps them, so that a plan can warn of them.

// isWellFormed reports whether a row has as many cells as the header, and no sign that
// ditto marks have joined several lines into it.
func (t *Table) isWellFormed(row sheet.Row) bool {
	return len(row.Cells) == t.width && !slices.ContainsFunc(row.Cells, func(cell string) bool {
		return strings.Contains(cell, "\n") && (rune(cell[0]) == t.comma || rune(cell[len(cell)-1]) == t.comma)
	})
}

// withoutNotes joins a row's cells again, but keeps only the line breaks of its notes.
func (t *Table) withoutNotes(row sheet.Row, isNote func(column int) bool) string {
	var out strings.Builder
	for i, cell := range row.Cells {
		if i > 0 {
			out.WriteRune(t.comma)
		}
		if isNote(i) {
			cell = strings.Repeat("\n", strings.Count(cell, "\n"))
		}
		out.WriteString(cell)
	}
	return out.String()
}

func (t *Table) isUnread(column int) bool { return !t.Reads(column) }

// reportMisplacedRow records an error, and returns true, if a line looks like a row
// although its email column has no address.
func (t *Table) reportMisplacedRow(row sheet.Row) bool {
	if strings.Contains(row.Text, "\n") {
		return false // reportRowsInQuotes has checked its lines
	}
	line := row.Text
	if t.isWellFormed(row) && mayContainAddress(line) && t.width > t.fieldColumns {
		line = t.withoutNotes(row, t.isUnread)
	}
	if comma := t.otherSeparator(line); comma != 0 && t.otherSeparator(row.Text) != 0 {
		t.Errors.Add(row.Line, "this row has %q between its cells, but the header has %q: use one separator in the whole file or, if this is a note, reword it", comma, t.comma)
		return true
	}
	if t.looksLikeRow(row.Text) && t.looksLikeRow(line) {
		t.Errors.Add(row.Line, "the address is not in the email column: check the row's quotation marks, and quote a cell that has %q in it", t.comma)
		return true
	}
	return false
}

// reportRowsInQuotes looks for rows among the lines of a quoted cell. It records an error
// for each, and one for the line on which the quotes open, and returns whether it found
// any.
func (t *Table) reportRowsInQuotes(row sheet.Row, rec record) bool {
	isRow := make([]bool, 1+strings.Count(row.Text, "\n"))
	addressLine, n := -1, 0 // addressLine has the row's own address
	for i, cell := range row.Cells {
		if i == t.Columns[email] && rec.hasAddress() {
			padding, _, _ := strings.Cut(cell, sheet.Trim(cell))
			addressLine = n + strings.Count(padding, "\n")
		}
		if !strings.Contains(cell, "\n") {
			continue
		}
		n--
		for part := range strings.SplitSeq(cell, "\n") {
			n++
			isRow[n] = isRow[n] || !t.Reads(i) && t.readsAsRow(part)
		}
	}
	t.markRowLines(row, addressLine, isRow)
	if !slices.Contains(isRow, true) {
		return false
	}
	t.Errors.Add(row.Line, "a quotation mark opens a cell that takes in the rows below: remove the mark or, if the cell is a note, put it on one line")
	for n := 1; n < len(isRow); n++ {
		if isRow[n] || n == addressLine {
			t.Errors.Add(row.Line+n, "this row is inside the quotation mark that opens on line %d", row.Line)
		}
	}
	return true
}

// markRowLines sets isRow for each line of a row that looks like another row.
func (t *Table) markRowLines(row sheet.Row, addressLine int, isRow []bool) {
	lines := strings.Split(row.Text, "\n")
	outsideNotes := lines
	if t.isWellFormed(row) {
		outsideNotes = strings.Split(t.withoutNotes(row, t.isUnread), "\n")
	}
	// Stray quotation marks join two whole rows. If the line with the address is not a
	// whole row, then the first and last lines are its other parts, and their notes are notes.
	joinsRows := addressLine >= 0 && t.looksLikeRow(lines[addressLine])
	for n, line := range lines {
		if n == addressLine || isRow[n] {
			continue
		}
		isInner := n > 0 && n < len(lines)-1
		isRow[n] = t.looksLikeRow(line) && (joinsRows || isInner || t.looksLikeRow(outsideNotes[n])) ||
			t.otherSeparator(outsideNotes[n]) != 0 && t.otherSeparator(line) != 0
	}
}

// hasDittoMarks detects quotation marks that were typed to mean "same as above". Two of
// them quote all the text between them, so that fields come from the wrong line or column.
func (t *Table) hasDittoMarks(row sheet.Row) bool {
	for i, cell := range row.Cells[:min(len(row.Cells), slices.Max(t.Columns[:]))] {
		if cell != "" && rune(cell[0]) == t.comma && !t.Reads(i) &&
			(len(row.Cells) < t.width || i > slices.Min(t.Columns[:]) && strings.Contains(cell, "\n")) {
			return true
		}
	}
	return false
}
