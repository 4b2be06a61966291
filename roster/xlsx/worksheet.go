package xlsx

import (
	"cmp"
	"errors"
	"fmt"
	"slices"
	"strconv"
	"strings"

	"github.com/xuri/excelize/v2"

	"github.com/bimplus-go/bimplus/internal/sheet"
)

// A worksheet holds the filled cells of one sheet. Rows count from 1, and columns from 0.
type worksheet struct {
	book   *workbook
	cells  []cell  // sorted by row, then column
	merges []merge // sorted by left, then top
	text   []byte  // a buffer for the cell that is being read
}

type cell struct {
	text        string
	row, column int
	style       int
	kind        cellKind
}

type cellKind uint8

const (
	textCell        cellKind = iota
	numberCell               // its text is the stored value, with no number format applied
	uncachedFormula          // a formula with no saved value
	errorCell                // an error such as #REF!
)

// A merge is a range of merged cells.
type merge struct {
	top, bottom, left, right int
	first                    cell // the top left cell, which has the value
}

var errSheetTooLarge = sheet.Errorf(0, "the sheet has more than 1,048,576 rows or 16,384 columns: %s", shrinkAdvice)

func (b *workbook) readWorksheet(t sheetInfo) (*worksheet, error) {
	ws, row := &worksheet{book: b}, 0
	err := b.read(t.part, func(root *element) error {
		err := root.eachChild(func(e *element) error {
			switch {
			case e.is("sheetData"):
				return e.eachChildNamed("row", func(e *element) (err error) {
					row, err = ws.readRow(e, row)
					return err
				})
			case e.is("mergeCells"):
				return e.eachChildNamed("mergeCell", ws.readMerge)
			}
			return nil
		})
		if err != nil {
			return err
		}
		return ws.sortMerges()
	})
	return ws, err
}

// readRow returns the number of the row. Rows and cells may omit their positions.
// Positions that are given must increase, or else one cell could overwrite another.
func (ws *worksheet) readRow(e *element, previous int) (row int, err error) {
	row = previous + 1
	if r := e.attr("r"); r != "" {
		if row, err = strconv.Atoi(r); err != nil || row <= previous {
			return 0, fmt.Errorf("row %s is out of order", r)
		}
	}
	if row > sheet.MaxRows {
		return 0, errSheetTooLarge
	}
	next := 0
	return row, e.eachChildNamed("c", func(e *element) error {
		c := cell{row: row, column: next}
		if ref := e.attr("r"); ref != "" {
			var err error
			if c.row, c.column, err = parseCellRef(ref); err != nil {
				return err
			}
			if c.row != row || c.column < next {
				return fmt.Errorf("cell %s is out of order", ref)
			}
		}
		if next = c.column + 1; next > sheet.MaxColumns {
			return errSheetTooLarge
		}
		return ws.readCell(e, c)
	})
}

func parseCellRef(ref string) (row, column int, err error) {
	if len(ref) > len("$XFD$10485760") {
		return 0, 0, fmt.Errorf("%q is no cell", ref)
	}
	column, row, err = excelize.CellNameToCoordinates(ref)
	if errors.Is(err, excelize.ErrMaxRows) || errors.Is(err, excelize.ErrColumnNumber) {
		err = errSheetTooLarge
	}
	return row, column - 1, err
}

func (ws *worksheet) readCell(e *element, c cell) error {
	var formula, saved bool
	ws.text = ws.text[:0]
	err := e.eachChild(func(child *element) error {
		switch {
		case child.is("f"):
			formula = true
		case child.is("v"):
			saved, ws.text = true, ws.text[:0]
			return child.appendText(&ws.text)
		case child.is("is"):
			saved, ws.text = true, ws.text[:0]
			return appendRichText(child, &ws.text)
		}
		return nil
	})
	if err != nil {
		return err
	}
	c.text = string(ws.text)
	switch t := e.attr("t"); {
	case t == "str" && saved, t == "inlineStr" && saved:
		c.text = unescape(c.text)
	case c.text == "" && formula:
		c.text, c.kind = "=…", uncachedFormula
	case c.text == "":
	case t == "s":
		i, err := strconv.Atoi(strings.TrimSpace(c.text))
		if err != nil || i < 0 || i >= len(ws.book.strings) {
			return fmt.Errorf("the text of a cell in row %d is missing", c.row)
		}
		c.text = ws.book.strings[i]
	case t == "b":
		c.text = strings.ToUpper(strconv.FormatBool(c.text != "0" && c.text != "false"))
	case t == "e":
		c.kind = errorCell
	case t == "" || t == "n":
		c.kind = numberCell
		c.style, _ = strconv.Atoi(cmp.Or(e.attr("s"), "0"))
	}
	size := len(c.text)
	if c.text = sheet.Trim(c.text); c.text != "" {
		ws.cells = append(ws.cells, c)
	}
	return ws.book.countText(size)
}

// countText adds to the total of text, and returns an error once that exceeds the limit.
func (b *workbook) countText(bytes int) error {
	if b.textBytes += bytes; b.textBytes > sheet.MaxBytes {
		return errTooMuchText
	}
	return nil
}

func (ws *worksheet) readMerge(e *element) (err error) {
	from, to, _ := strings.Cut(e.attr("ref"), ":")
	var m merge
	if m.top, m.left, err = parseCellRef(from); err != nil {
		return err
	}
	if m.bottom, m.right, err = parseCellRef(cmp.Or(to, from)); err != nil {
		return err
	}
	if m.bottom < m.top || m.right < m.left {
		return fmt.Errorf("the merged cell %s:%s ends before it starts", from, to)
	}
	if ws.merges = append(ws.merges, m); len(ws.merges) > sheet.MaxRows {
		return errTooComplex
	}
	return nil
}

var errOverlap = errors.New("merged cells overlap")

func (ws *worksheet) sortMerges() error {
	slices.SortFunc(ws.merges, func(a, b merge) int { return cmp.Or(a.left-b.left, a.top-b.top) })
	for i := range ws.merges {
		m := &ws.merges[i]
		if i > 0 && ws.merges[i-1].left == m.left && ws.merges[i-1].bottom >= m.top {
			return errOverlap
		}
		m.first = cellAt(ws.cells, m.top, m.left)
	}
	return nil
}

// cellAt returns the cell at a position, or an empty one if cells does not have it.
func cellAt(cells []cell, row, column int) cell {
	want := cell{row: row, column: column}
	if i, ok := slices.BinarySearchFunc(cells, want, func(a, b cell) int { return cmp.Or(a.row-b.row, a.column-b.column) }); ok {
		return cells[i]
	}
	return want
}
