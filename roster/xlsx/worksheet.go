package xlsx

import (
	"cmp"
	"errors"
	"fmt"
	"slices"
	"sort"
	"strings"

	"github.com/xuri/excelize/v2"

	"github.com/bimplus-go/bimplus/internal/sheet"
)

// A worksheet holds the filled cells of one sheet. Rows count from 1, and columns from 0.
type worksheet struct {
	book       *workbook
	name       string
	cells      []cell  // sorted by row, then column
	merges     []merge // sorted by left, then top
	hiddenRows []int   // sorted

	// These are used while the sheet is being read.
	strikeRules   []strikeRule
	lastRow       int
	struckColumns [][2]int // ranges of columns whose style strikes text through, sorted
	text          []byte   // a buffer for one cell
}

type cell struct {
	text        string
	row, column int
	style       int
	kind        cellKind
	struck      bool
}

type cellKind uint8

const (
	textCell        cellKind = iota
	numberCell               // its text is the stored value, with no number format applied
	uncachedFormula          // a formula with no saved value
	errorCell                // an error such as #REF!
)

var errSheetTooLarge = sheet.Errorf(0, "the sheet has more than 1,048,576 rows or 16,384 columns: %s", shrinkAdvice)

func (b *workbook) readWorksheet(info sheetInfo) (*worksheet, error) {
	ws := &worksheet{book: b, name: info.name}
	err := b.read(info.part, func(root *element) error {
		err := root.eachChild(func(e *element) error {
			switch {
			case e.is("cols") && ws.lastRow == 0:
				return e.eachChildNamed("col", ws.readColumn)
			case e.is("sheetData"):
				return e.eachChildNamed("row", ws.readRow)
			case e.is("conditionalFormatting"):
				return ws.readConditionalFormat(e)
			case e.is("mergeCells"):
				return e.eachChildNamed("mergeCell", ws.readMerge)
			}
			return nil
		})
		if err != nil {
			return err
		}
		if err := ws.sortCells(); err != nil {
			return err
		}
		ws.applyStrikeRules()
		return ws.sortMerges()
	})
	return ws, err
}

func (ws *worksheet) readColumn(e *element) error {
	if ws.book.styles.isStruck(e.intAttr("style")) {
		ws.struckColumns = append(ws.struckColumns, [2]int{e.intAttr("min") - 1, e.intAttr("max") - 1})
	}
	return nil
}

// isStruckColumn reports whether the style of a column strikes text through.
func (ws *worksheet) isStruckColumn(column int) bool {
	i := sort.Search(len(ws.struckColumns), func(i int) bool { return ws.struckColumns[i][0] > column })
	return i > 0 && column <= ws.struckColumns[i-1][1]
}

// sortCells orders the cells of repeated rows, and refuses two values for one cell.
func (ws *worksheet) sortCells() error {
	slices.Sort(ws.hiddenRows)
	if !slices.IsSortedFunc(ws.cells, comparePositions) {
		slices.SortFunc(ws.cells, comparePositions)
	}
	for i := 1; i < len(ws.cells); i++ {
		if c := ws.cells[i]; comparePositions(ws.cells[i-1], c) == 0 {
			ref, _ := excelize.CoordinatesToCellName(c.column+1, c.row) // the position has been checked
			return fmt.Errorf("cell %s has two values", ref)
		}
	}
	return nil
}

func comparePositions(a, b cell) int { return cmp.Or(a.row-b.row, a.column-b.column) }

// A cellRange is a rectangle of cells, with its edges.
type cellRange struct{ top, bottom, left, right int }

// parseRange reads a reference such as A2:C9, or A2 alone.
func parseRange(ref string) (r cellRange, err error) {
	from, to, _ := strings.Cut(ref, ":")
	if r.top, r.left, err = parseCellRef(from); err == nil {
		r.bottom, r.right, err = parseCellRef(cmp.Or(to, from))
	}
	return r, err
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

// countText adds to the total of text, and returns an error once that exceeds the limit.
func (b *workbook) countText(bytes int) error {
	if b.textBytes += bytes; b.textBytes > sheet.MaxBytes {
		return errTooMuchText
	}
	return nil
}

// cellAt returns the cell at a position, or an empty one if cells does not have it.
func cellAt(cells []cell, row, column int) cell {
	want := cell{row: row, column: column}
	if i, ok := slices.BinarySearchFunc(cells, want, comparePositions); ok {
		return cells[i]
	}
	return want
}
