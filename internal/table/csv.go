package table

import (
	"iter"
	"slices"
	"strings"

	"github.com/bimplus-go/bimplus/internal/sheet"
)

const (
	maxHeaderBytes = 256 << 10
	// maxHeaderWork ends the search for the header in a file of huge lines. Each cell counts
	// as its length plus 8.
	maxHeaderWork = 32 << 20
)

// ReadCSV reads the text that [sheet.Decode] returned. Bad rows are in the table's Errors.
// A returned error means that the file has no usable header, or exceeds a limit.
func ReadCSV(content string) (*Table, error) {
	t, err := readCSV(content)
	if err == nil && t.Errors.Len() == 0 || t != nil && err != nil {
		return t, err
	}
	// Try again without the quotes around whole lines, but only if the file has errors as it is.
	if unquoted := sheet.UnquoteLines(content); unquoted != content {
		if again, againErr := readCSV(unquoted); again != nil && (t == nil || againErr == nil && again.Errors.Len() == 0) {
			return again, againErr
		}
	}
	return t, err
}

// readCSV returns a table whenever it has found the header, even together with an error.
func readCSV(content string) (*Table, error) {
	h, err := FindHeader(headerCandidates(content))
	if h.Line == 0 {
		return nil, err
	}
	t := New(h)
	if err != nil {
		return t, err
	}
	t.checkTitle(content[:h.offset])
	for row, err := range sheet.Rows(content[h.offset:], h.comma, h.Line-1) {
		if err != nil {
			return t, err
		}
		t.addCSV(row)
	}
	return t, nil
}

// checkTitle reports rows above the header, where sorting can move them.
func (t *Table) checkTitle(title string) {
	tables := []*Table{t}
	if t.earlierHeader != nil {
		tables = append(tables, New(*t.earlierHeader))
	}
	n := 0
	for line := range strings.Lines(title) {
		n++
		if isBlank(line) {
			continue
		}
		line = line[:min(len(line), maxHeaderBytes)]
		unquoted := strings.ReplaceAll(line, `""`, "") // some programs quote empty cells too
		if slices.ContainsFunc(tables, func(l *Table) bool { return l.readsAsRow(line) || l.looksLikeRow(unquoted) }) {
			t.reportAboveHeader(n)
		}
	}
}

func isBlank(line string) bool { return strings.Trim(line, sheet.Separators+" \n") == "" }

// headerCandidates yields each of the first lines, split at each separator. That skips a
// title, and finds the separator with no need for a "sep=" line.
func headerCandidates(content string) iter.Seq2[Header, Cells] {
	return func(yield func(Header, Cells) bool) {
		splitters, offset, n, titles, work := newSplitters(), 0, 0, 0, 0
		for line := range strings.Lines(content) {
			if n++; titles == MaxTitleLines || n > sheet.MaxRows || work > maxHeaderWork {
				return
			}
			if !isBlank(line) {
				titles++
				for i, comma := range sheet.Separators {
					cells := splitters[i].Split(content[offset:min(len(content), offset+maxHeaderBytes)])
					for _, cell := range cells {
						work += 8 + len(cell)
					}
					cells = cells[:min(len(cells), sheet.MaxColumns)]
					if !yield(Header{Line: n, comma: comma, offset: offset, width: len(cells)}, slices.All(cells)) {
						return
					}
				}
			}
			offset += len(line)
		}
	}
}

func (t *Table) addCSV(row sheet.Row) {
	if row.Unclosed {
		t.Errors.Add(row.Line, "a cell opens with a quotation mark that does not close at the cell's end: remove the mark")
		return
	}
	cells := slices.All(row.Cells)
	rec := t.record(cells)
	for field := range rec {
		rec[field] = sheet.UnescapeFormulas(rec[field])
	}
	switch {
	case strings.Contains(row.Text, "\n") && t.reportRowsInQuotes(row, rec):
	case rec != record{} && t.hasDittoMarks(row):
		for n := range 1 + strings.Count(row.Text, "\n") {
			t.Errors.Add(row.Line+n, "two quotation marks join the cells between them into one: remove the marks, and write the text out")
		}
	case !rec.hasAddress() && t.reportMisplacedRow(row):
	default:
		t.add(row.Line, rec, cells)
	}
}

// reportMisplacedRow records an error, and returns true, if a line looks like a row
// although its email column has no address.
func (t *Table) reportMisplacedRow(row sheet.Row) bool {
	if strings.Contains(row.Text, "\n") {
		return false // reportRowsInQuotes has checked its lines
	}
	if comma := t.otherSeparator(row.Text); comma != 0 {
		t.Errors.Add(row.Line, "this row has %q between its cells, but the header has %q: use one separator in the whole file or, if this is a note, reword it", comma, t.comma)
		return true
	}
	if t.looksLikeRow(row.Text) {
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
	n = 0
	for line := range strings.SplitSeq(row.Text, "\n") {
		isRow[n] = isRow[n] || n != addressLine && (t.looksLikeRow(line) || t.otherSeparator(line) != 0)
		n++
	}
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
