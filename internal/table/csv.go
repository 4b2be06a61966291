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
func ReadCSV(content string, l Layout) (*Table, error) {
	t, err := readCSV(content, l)
	if t != nil && !t.InexactHeading && (err != nil || t.Errors.Len() == 0) {
		return t, err
	}
	// The file has errors or no plain header, so try it without the quotes around whole lines.
	unquoted := sheet.UnquoteLines(content)
	if unquoted == content {
		return t, err
	}
	again, againErr := readCSV(unquoted, l)
	switch {
	case again == nil:
		if t == nil && HeaderScore(againErr) > HeaderScore(err) {
			return nil, againErr
		}
	case t == nil, t.InexactHeading && !again.InexactHeading:
		return again, againErr
	case t.Errors.Len() > 0 && againErr == nil && again.Errors.Len() == 0:
		return again, nil
	}
	return t, err
}

// readCSV returns a table whenever it has found the header, even together with an error.
func readCSV(content string, l Layout) (*Table, error) {
	finder := HeaderFinder{Layout: l}
	h, err := finder.Find(headerCandidates(content))
	if h.Line == 0 {
		return nil, err
	}
	t := New(h)
	if err != nil {
		return t, err
	}
	// The length bounds the estimate, so that empty lines cannot inflate it.
	t.Entries = make([]Entry, 0, min(strings.Count(content, "\n"), len(content)/32, sheet.MaxRows))
	t.checkTitle(content[:h.offset])
	for row, err := range sheet.Rows(content[h.offset:], h.comma, h.Line-1) {
		if err != nil {
			return t, err
		}
		t.addCSV(row)
	}
	return t, nil
}

func isBlank(line string) bool { return strings.Trim(line, sheet.Separators+" \n") == "" }

// headerCandidates yields each of the first lines, split at each separator. That skips a
// title, and finds the separator with no need for a "sep=" line.
func headerCandidates(content string) iter.Seq2[Header, []Cell] {
	return func(yield func(Header, []Cell) bool) {
		splitters, offset, n, titles, work := newSplitters(), 0, 0, 0, 0
		for line := range strings.Lines(content) {
			if n++; titles == MaxTitleLines || n > sheet.MaxRows || work > maxHeaderWork {
				return
			}
			if !isBlank(line) {
				titles++
				var splits [len(sheet.Separators)][]string
				widest := 0
				for i := range splits {
					cells := splitters[i].Split(content[offset:min(len(content), offset+maxHeaderBytes)])
					for _, cell := range cells {
						work += 8 + len(cell)
					}
					splits[i], widest = cells[:min(len(cells), sheet.MaxColumns)], max(widest, len(cells))
				}
				for i, comma := range sheet.Separators {
					// A header can be a single cell, but "email;;" is not one.
					if cells := splits[i]; (len(cells) > 1 || widest == 1) && !yield(Header{Line: n, comma: comma, offset: offset, width: len(cells)}, appendCells(nil, cells)) {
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
	rec := t.csvRecord(row.Cells)
	for field, column := range t.Columns {
		if column != NoColumn {
			rec[field] = sheet.UnescapeFormulas(rec[field])
		}
	}
	switch {
	case strings.Contains(row.Text, "\n") && t.reportRowsInQuotes(row, rec):
	case !t.isEmpty(rec) && t.hasDittoMarks(row):
		for n := range 1 + strings.Count(row.Text, "\n") {
			t.Errors.Add(row.Line+n, "two quotation marks join the cells between them into one: remove the marks, and write the text out")
		}
	case !rec.hasAddress() && t.reportMisplacedRow(row):
	default:
		t.cells = appendCells(t.cells[:0], row.Cells)
		if t.add(Row{Line: row.Line, Cells: t.cells}, rec) {
			t.Unread.Add("", row.Line, slices.DeleteFunc(t.cells, func(c Cell) bool { return t.Reads(c.Column) }))
		}
	}
}
