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

// A grid is the filled cells of a worksheet. Rows count from 1, and places in a row from 0.
type grid struct {
	book   *workbook
	cells  []cell  // by row, then place
	merges []merge // by left, then top
	text   []byte  // a buffer
}

type cell struct {
	text       string
	row, place int
	style      int
	kind       kind
}

type kind uint8

const (
	plain   kind = iota
	number       // its text is as it is stored, not as it is shown
	unsaved      // a formula with no saved value
	failed       // an error such as #REF!
)

type merge struct {
	top, bottom, left, right int
	first                    cell // the top left one, which has the value
}

var errPastLimits = sheet.Errorf(0, "the sheet has more than 1,048,576 rows or 16,384 columns: %s", copyOut)

func (b *workbook) readGrid(t tab) (*grid, error) {
	g, row := &grid{book: b}, 0
	err := b.read(t.part, func(root *element) error {
		err := root.each(func(e *element) error {
			switch {
			case e.is("sheetData"):
				return e.named("row", func(e *element) (err error) {
					row, err = g.readRow(e, row)
					return err
				})
			case e.is("mergeCells"):
				return e.named("mergeCell", g.readMerge)
			}
			return nil
		})
		if err != nil {
			return err
		}
		return g.sortMerges()
	})
	return g, err
}

// readRow returns the number of the row. Rows and cells may leave out their
// positions, but those that they give must rise: otherwise one would hide another.
func (g *grid) readRow(e *element, previous int) (row int, err error) {
	row = previous + 1
	if r := e.attr("r"); r != "" {
		if row, err = strconv.Atoi(r); err != nil || row <= previous {
			return 0, fmt.Errorf("row %s is out of order", r)
		}
	}
	if row > sheet.MaxRows {
		return 0, errPastLimits
	}
	next := 0
	return row, e.named("c", func(e *element) error {
		c := cell{row: row, place: next}
		if ref := e.attr("r"); ref != "" {
			var err error
			if c.row, c.place, err = position(ref); err != nil {
				return err
			}
			if c.row != row || c.place < next {
				return fmt.Errorf("cell %s is out of order", ref)
			}
		}
		if next = c.place + 1; next > sheet.MaxColumns {
			return errPastLimits
		}
		return g.readCell(e, c)
	})
}

func position(ref string) (row, place int, err error) {
	if len(ref) > len("$XFD$10485760") {
		return 0, 0, fmt.Errorf("%q is no cell", ref)
	}
	column, row, err := excelize.CellNameToCoordinates(ref)
	if errors.Is(err, excelize.ErrMaxRows) || errors.Is(err, excelize.ErrColumnNumber) {
		err = errPastLimits
	}
	return row, column - 1, err
}

func (g *grid) readCell(e *element, c cell) error {
	var formula, saved bool
	g.text = g.text[:0]
	err := e.each(func(child *element) error {
		switch {
		case child.is("f"):
			formula = true
		case child.is("v"):
			saved, g.text = true, g.text[:0]
			return child.appendText(&g.text)
		case child.is("is"):
			saved, g.text = true, g.text[:0]
			return appendRichText(child, &g.text)
		}
		return nil
	})
	if err != nil {
		return err
	}
	c.text = string(g.text)
	switch t := e.attr("t"); {
	case t == "str" && saved, t == "inlineStr" && saved:
		c.text = unescape(c.text)
	case c.text == "" && formula:
		c.text, c.kind = "=…", unsaved
	case c.text == "":
	case t == "s":
		i, err := strconv.Atoi(strings.TrimSpace(c.text))
		if err != nil || i < 0 || i >= len(g.book.strings) {
			return fmt.Errorf("the text of a cell in row %d is missing", c.row)
		}
		c.text = g.book.strings[i]
	case t == "b":
		c.text = strings.ToUpper(strconv.FormatBool(c.text != "0" && c.text != "false"))
	case t == "e":
		c.kind = failed
	case t == "" || t == "n":
		c.kind = number
		c.style, _ = strconv.Atoi(cmp.Or(e.attr("s"), "0"))
	}
	if !g.book.use(c.text) {
		return errTooMuchText
	}
	if c.text = sheet.Trim(c.text); c.text != "" {
		g.cells = append(g.cells, c)
	}
	return nil
}

// use counts a text, and reports whether the workbook is still within its limit.
func (b *workbook) use(text string) bool {
	b.textBytes += len(text)
	return b.textBytes <= sheet.MaxBytes
}

func (g *grid) readMerge(e *element) (err error) {
	from, to, _ := strings.Cut(e.attr("ref"), ":")
	var m merge
	if m.top, m.left, err = position(from); err != nil {
		return err
	}
	if m.bottom, m.right, err = position(cmp.Or(to, from)); err != nil {
		return err
	}
	if m.bottom < m.top || m.right < m.left {
		return fmt.Errorf("the merged cell %s:%s ends before it starts", from, to)
	}
	if g.merges = append(g.merges, m); len(g.merges) > sheet.MaxRows {
		return errTooComplex
	}
	return nil
}

var errOverlap = errors.New("merged cells overlap")

func (g *grid) sortMerges() error {
	slices.SortFunc(g.merges, func(a, b merge) int { return cmp.Or(a.left-b.left, a.top-b.top) })
	for i := range g.merges {
		m := &g.merges[i]
		if i > 0 && g.merges[i-1].left == m.left && g.merges[i-1].bottom >= m.top {
			return errOverlap
		}
		m.first = find(g.cells, m.top, m.left)
	}
	return nil
}

// find returns the cell at a position, which is empty if cells does not have it.
func find(cells []cell, row, place int) cell {
	want := cell{row: row, place: place}
	if i, ok := slices.BinarySearchFunc(cells, want, func(a, b cell) int { return cmp.Or(a.row-b.row, a.place-b.place) }); ok {
		return cells[i]
	}
	return want
}
