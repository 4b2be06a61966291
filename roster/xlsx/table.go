package xlsx

import (
	"slices"

	"github.com/bimplus-go/bimplus/internal/table"
	"github.com/bimplus-go/bimplus/internal/text"
)

// cutRow returns the leading cells that belong to row, and the remaining ones.
func cutRow(cells []cell, row int) (own, rest []cell) {
	n := 0
	for n < len(cells) && cells[n].row == row {
		n++
	}
	return cells[:n], cells[n:]
}

// tableCells converts cells. The result is valid until the next call.
func (b *workbook) tableCells(cells []cell) []table.Cell {
	b.rowBuffer = b.rowBuffer[:0]
	for _, c := range cells {
		b.rowBuffer = append(b.rowBuffer, table.Cell{Column: c.column, Text: c.text})
	}
	return b.rowBuffer
}

// headerCandidates yields the first rows, with the merged cells that reach down into them.
func (ws *worksheet) headerCandidates(yield func(table.Header, []table.Cell) bool) {
	var cells []cell
	for rest, n := ws.cells, 0; len(rest) > 0 && n < table.MaxTitleLines; n++ {
		row := rest[0].row
		var own []cell
		own, rest = cutRow(rest, row)
		cells = append(cells[:0], own...)
		for i := range ws.merges {
			if m := &ws.merges[i]; m.top < row && row <= m.bottom && m.first.text != "" && cellAt(own, row, m.left).text == "" {
				if ws.book.countText(bytesPerCell+len(m.first.text)) != nil {
					return
				}
				cells = append(cells, m.first)
			}
		}
		if !yield(table.Header{Line: row}, ws.book.tableCells(cells)) {
			return
		}
	}
}

// A fieldColumn is the column of one field, with the merged cells that cover it.
type fieldColumn struct {
	name   string
	column int
	merges []*merge // sorted by top; those above the current row have been dropped
}

func (ws *worksheet) fieldColumn(name string, column int) (fieldColumn, error) {
	col := fieldColumn{name: name, column: column}
	for i := range ws.merges {
		if m := &ws.merges[i]; m.left <= column && column <= m.right {
			col.merges = append(col.merges, m)
		}
	}
	slices.SortFunc(col.merges, func(a, b *merge) int { return a.top - b.top })
	for i := 1; i < len(col.merges); i++ {
		if col.merges[i-1].bottom >= col.merges[i].top {
			return col, damaged("the "+name+" column", errOverlap)
		}
	}
	return col, nil
}

// table passes each row to package table, which has the rules that workbooks share with CSV files.
func (ws *worksheet) table(h table.Header) (*table.Table, error) {
	t, last := table.New(h), ws.cells[len(ws.cells)-1].row
	var columns []fieldColumn
	for i, column := range h.Columns {
		if column == table.NoColumn {
			continue
		}
		col, err := ws.fieldColumn(table.Fields[i], column)
		if err != nil {
			return nil, err
		}
		if columns = append(columns, col); len(col.merges) > 0 {
			last = max(last, col.merges[len(col.merges)-1].bottom)
		}
	}
	var own, cells []cell
	for row, rest := 1, ws.cells; row <= last; row++ {
		own, rest = cutRow(rest, row)
		cells = slices.DeleteFunc(append(cells[:0], own...), func(c cell) bool { return h.Reads(c.column) })
		errorsBefore, struck := t.Errors.Len(), false
		for i := range columns {
			c, err := ws.visibleCell(t, &columns[i], cellAt(own, row, columns[i].column))
			if err != nil {
				return nil, err
			}
			cells, struck = append(cells, c), struck || c.struck
		}
		if t.Errors.Len() == errorsBefore {
			_, hidden := slices.BinarySearch(ws.hiddenRows, row)
			t.AddRow(table.Row{Line: row, Cells: ws.book.tableCells(cells), Struck: struck, Hidden: hidden})
		}
	}
	return t, nil
}

// visibleCell returns what a spreadsheet shows in the place of c. If that is unknown, it
// records an error in t.
func (ws *worksheet) visibleCell(t *table.Table, col *fieldColumn, c cell) (_ cell, err error) {
	row := c.row
	for len(col.merges) > 0 && col.merges[0].bottom < row {
		col.merges = col.merges[1:]
	}
	if len(col.merges) > 0 && col.merges[0].top <= row {
		m := col.merges[0]
		switch {
		case row > t.Line && c.text != "" && c.text != m.first.text:
			t.Errors.Add(row, "the %s cell is merged and shows %q, but %q is hidden under it: unmerge it, and keep the right value",
				col.name, text.Excerpt(m.first.text, 40), text.Excerpt(c.text, 40))
			return c, nil
		case m.left == col.column && m.top < row:
			c = m.first
			if err := ws.book.countText(len(c.text)); err != nil {
				return c, err
			}
		}
	}
	switch {
	case row <= t.Line: // a title may hold anything
	case c.kind == uncachedFormula:
		t.Errors.Add(row, "the %s cell is a formula with no saved value: open the workbook in Excel and save it again", col.name)
	case c.kind == errorCell:
		t.Errors.Add(row, "the %s cell shows the error %s: correct its formula", col.name, text.Excerpt(c.text, 40))
	case c.kind == numberCell:
		if c.text, err = ws.book.numbers.display(c); err == nil {
			err = ws.book.countText(len(c.text))
		}
	}
	return c, err
}
