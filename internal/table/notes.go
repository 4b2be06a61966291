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
// stray quotation marks have joined several lines into it.
func (t *Table) isWellFormed(row sheet.Row) bool {
	return len(row.Cells) == t.width && !slices.ContainsFunc(row.Cells, func(cell string) bool {
		if !strings.Contains(cell, "\n") {
			return false
		}
		// A separator follows the first of two ditto marks, or comes before the second.
		first, last := rune(cell[0]), rune(cell[len(cell)-1])
		return row.BareQuote || strings.ContainsRune(sheet.Separators, first) || last == t.comma ||
			first == '\n' && strings.ContainsRune(sheet.Separators, last)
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
// for each, and one for the line on which the quotes open, and returns whether it found any.
func (t *Table) reportRowsInQuotes(row sheet.Row, rec record) bool {
	addressLine := t.addressLine(row, rec)
	isRow := t.findRowLines(row, rec, addressLine)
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

// addressLine returns which of a row's lines has the row's own address, from 0, or else -1.
func (t *Table) addressLine(row sheet.Row, rec record) int {
	if !rec.hasAddress() {
		return -1
	}
	cell := row.Cells[t.Columns[email]]
	padding, _, _ := strings.Cut(cell, sheet.Trim(cell))
	n := strings.Count(padding, "\n")
	for _, cell := range row.Cells[:t.Columns[email]] {
		n += strings.Count(cell, "\n")
	}
	return n
}

// findRowLines reports for each line of a row whether it looks like another row.
func (t *Table) findRowLines(row sheet.Row, rec record, addressLine int) []bool {
	lines := strings.Split(row.Text, "\n")
	isRow := make([]bool, len(lines))
	// If the line with the address is only part of a row, then the other lines are the rest of it.
	mayJoinRows := addressLine >= 0 && t.looksLikeRow(lines[addressLine])
	mayJoinPasted := addressLine >= 0 && t.otherSeparator(lines[addressLine]) != 0
	first := 0 // the line on which the cell starts
	for column, cell := range row.Cells {
		last := first + strings.Count(cell, "\n")
		if last > first && t.isUnread(column) {
			// Where stray quotation marks have joined whole rows, the cell ends
			// with the cells that come before it in the last of those rows.
			joinsRows := mayJoinPasted || mayJoinRows && strings.Count(cell[strings.LastIndexByte(cell, '\n'):], string(t.comma)) >= column
			n := first
			for part := range strings.SplitSeq(cell, "\n") {
				isInner := first < n && n < last
				isRow[n] = isRow[n] || t.readsAsRow(part) || n != addressLine && (isInner || joinsRows) && t.looksLikeRow(lines[n])
				n++
			}
		}
		first = last
	}
	outsideNotes := lines
	// Fields that are filled, but not with an address, have been moved by the quotes.
	if (addressLine >= 0 || t.isEmpty(rec) || row.Line == t.Line) && t.isWellFormed(row) && !slices.Contains(isRow, true) {
		outsideNotes = strings.Split(t.withoutNotes(row, t.isUnread), "\n")
	}
	for n, line := range lines {
		// A line is a note only if its address, or its row in another separator, lies in one.
		isRow[n] = isRow[n] || n != addressLine &&
			(t.looksLikeRow(line) && (outsideNotes[n] == line || MentionsPerson(outsideNotes[n])) ||
				t.otherSeparator(outsideNotes[n]) != 0 && t.otherSeparator(line) != 0)
	}
	return isRow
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
