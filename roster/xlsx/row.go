package xlsx

import (
	"cmp"
	"fmt"
	"slices"
	"strconv"
	"strings"

	"github.com/bimplus-go/bimplus/internal/sheet"
)

// readRow reads a row element. Rows and cells may omit their positions. Some programs
// write one row as several elements, each of which adds cells to it.
func (ws *worksheet) readRow(e *element) (err error) {
	previous := ws.lastRow
	if previous == 0 {
		slices.SortFunc(ws.struckColumns, func(a, b [2]int) int { return cmp.Compare(a[0], b[0]) })
	}
	row, ref := previous+1, e.attr("r")
	if ref != "" {
		if row, err = strconv.Atoi(ref); err != nil || row < 1 {
			return fmt.Errorf("%q is no row", ref)
		}
	}
	if ws.lastRow = row; row > sheet.MaxRows {
		return errSheetTooLarge
	}
	if isHiddenRow(e) {
		ws.hiddenRows = append(ws.hiddenRows, row)
	}
	hasStyle := e.boolAttr("customFormat", false)
	isStruck := ws.book.styles.isStruck(e.intAttr("s"))
	next := 0
	err = e.eachChildNamed("c", func(e *element) (err error) {
		c := cell{row: row, column: next}
		if ref := e.attr("r"); ref != "" {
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
		// A cell with no style of its own has that of its row, or else that of its column.
		c.style = e.intAttr("s")
		switch {
		case e.attr("s") != "":
			c.struck = ws.book.styles.isStruck(c.style)
		case hasStyle:
			c.struck = isStruck
		default:
			c.struck = ws.book.styles.isStruck(0) || ws.isStruckColumn(c.column)
		}
		return ws.readCell(e, c)
	})
	if err == nil && row <= previous && next == 0 {
		return fmt.Errorf("row %s is out of order", ref)
	}
	return err
}

// isHiddenRow reports whether a row is hidden, filtered out, in a collapsed group, or
// too low to show any text. The first three are stored alike.
func isHiddenRow(e *element) bool {
	const lowestVisible = 2 // points
	if height := e.attr("ht"); height != "" {
		if points, err := strconv.ParseFloat(height, 64); err == nil && points < lowestVisible {
			return true
		}
	}
	return e.boolAttr("hidden", false)
}

func (ws *worksheet) readCell(e *element, c cell) error {
	var formula, saved bool
	fonts := textFonts{cellFont: true}
	ws.text = ws.text[:0]
	err := e.eachChild(func(child *element) (err error) {
		switch {
		case child.is("f"):
			formula = true
		case child.is("v"):
			saved, ws.text = true, ws.text[:0]
			return child.appendText(&ws.text)
		case child.is("is"):
			saved, ws.text = true, ws.text[:0]
			fonts, err = appendRichText(child, &ws.text)
		}
		return err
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
		c.text, fonts = ws.book.strings[i], ws.book.stringFonts[i]
	case t == "b":
		c.text = strings.ToUpper(strconv.FormatBool(c.text != "0" && c.text != "false"))
	case t == "e":
		c.kind = errorCell
	case t == "" || t == "n":
		c.kind = numberCell
	}
	c.struck = fonts.struck || fonts.cellFont && c.struck
	size := len(c.text)
	if c.text = sheet.Trim(c.text); c.text != "" {
		ws.cells = append(ws.cells, c)
	}
	return ws.book.countText(size)
}
