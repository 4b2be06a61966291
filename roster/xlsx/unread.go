package xlsx

import (
	"slices"

	"github.com/bimplus-go/bimplus/internal/sheet"
	"github.com/bimplus-go/bimplus/internal/table"
)

// collectUnread adds the rows that mention a person in a cell which isRead leaves out.
// It cannot fail, because these cells must not keep a roster from being read.
func (ws *worksheet) collectUnread(to *table.UnreadRows, isRead func(cell) bool) {
	// Only the merged cells that reach into further rows matter here.
	var pending, active []*merge
	for i := range ws.merges {
		if m := &ws.merges[i]; m.bottom > m.top && m.first.text != "" && !isRead(m.first) {
			pending = append(pending, m)
		}
	}
	slices.SortFunc(pending, func(a, b *merge) int { return a.top - b.top })
	var own, cells []cell
	for rest := ws.cells; len(rest) > 0; {
		row := rest[0].row
		own, rest = cutRow(rest, row)
		cells = slices.DeleteFunc(append(cells[:0], own...), isRead)
		for ; len(pending) > 0 && pending[0].top < row; pending = pending[1:] {
			active = append(active, pending[0])
		}
		// Past the limit, a merged cell counts for its first row only.
		active = slices.DeleteFunc(active, func(m *merge) bool { return m.bottom < row || ws.book.repeatedBytes > sheet.MaxBytes })
		for _, m := range active {
			cells = append(cells, m.first)
			ws.book.repeatedBytes += bytesPerCell + len(m.first.text)
		}
		if !slices.ContainsFunc(cells, func(c cell) bool { return table.MentionsPerson(c.text) }) {
			continue
		}
		slices.SortStableFunc(cells, func(a, b cell) int { return a.column - b.column })
		for i, c := range cells {
			if c.kind == numberCell { // a project may be called 0815
				if shown, err := ws.book.numbers.display(c); err == nil && len(shown) <= maxFormatBytes {
					cells[i].text = shown
				}
			}
		}
		to.Add(ws.name, row, ws.book.tableCells(cells))
	}
}
