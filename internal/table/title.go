package table

import (
	"slices"
	"strings"

	"github.com/bimplus-go/bimplus/internal/sheet"
)

// checkTitle reports the rows among the lines above a CSV file's header, where sorting
// or pasting can put them.
func (t *Table) checkTitle(title string) {
	tables := []*Table{t}
	if t.earlierHeader != nil {
		tables = append(tables, New(*t.earlierHeader))
	}
	outsideNotes := t.readTitleCells(title)
	n := 0
	for line := range strings.Lines(title) {
		if n++; isBlank(line) {
			continue
		}
		line = line[:min(len(line), maxHeaderBytes)]
		ownText, otherText := line, line // what is split at the file's separator, and at the others
		if outside, ok := outsideNotes[n]; ok {
			ownText, otherText = outside.text, outside.text
			if outside.continuesCell { // it may be a row between ditto marks; the empty cells after it are the title's
				ownText = strings.TrimRight(line, string(t.comma)+"\n")
			}
		}
		ownText = strings.ReplaceAll(ownText, `""`, "") // some programs quote empty cells too
		if slices.ContainsFunc(tables, func(h *Table) bool { return h.readsAsRow(line) || h.looksLikeRow(ownText) }) {
			t.reportAboveHeader(n)
		} else if comma := t.otherSeparator(otherText); comma != 0 {
			t.Errors.Add(n, "this row is above the header, which is on line %d, and has %q between its cells, but the header has %q: "+
				"move it down and use one separator or, if it is a title, reword it", t.Line, comma, t.comma)
		}
	}
}

// A titleLine is what is left of a line above the header without its notes.
type titleLine struct {
	text          string
	continuesCell bool // the line starts inside a quoted cell
}

// readTitleCells adds the title's cells to the unread rows. By line number, it returns
// the lines of the well-formed rows. There, quoted cells and unread columns are notes.
func (t *Table) readTitleCells(title string) map[int]titleLine {
	lines := map[int]titleLine{}
	for row, err := range sheet.Rows(title, t.comma, 0) {
		if err != nil { // the limits are for rows, and a title may exceed them
			break
		}
		if row.Unclosed {
			row.Cells = t.splitter().SplitIgnoringQuotes(row.Text[:min(len(row.Text), maxHeaderBytes)])
		}
		t.Unread.Add("", row.Line, appendCells(nil, row.Cells))
		if row.Unclosed || isBlank(row.Text) || !t.isWellFormed(row) {
			continue
		}
		quoted, n := row.Quoted(t.comma), row.Line
		rest := t.withoutNotes(row, func(column int) bool { return quoted[column] || !t.Reads(column) })
		for whole := range strings.SplitSeq(row.Text, "\n") {
			var line string
			if line, rest, _ = strings.Cut(rest, "\n"); !isBlank(whole) {
				lines[n] = titleLine{line, n > row.Line}
			}
			n++
		}
	}
	return lines
}
