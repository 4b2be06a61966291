package xlsx

import (
	"cmp"
	"errors"
	"fmt"
	"slices"

	"github.com/bimplus-go/bimplus/internal/sheet"
)

// bytesPerCell is counted for each repetition of a merged cell, so that many short
// texts reach the limit too.
const bytesPerCell = 16

// A merge is a range of merged cells.
type merge struct {
	cellRange
	first cell // the top left cell, which has the value
}

func (ws *worksheet) readMerge(e *element) (err error) {
	var m merge
	if m.cellRange, err = parseRange(e.attr("ref")); err != nil {
		return err
	}
	if m.bottom < m.top || m.right < m.left {
		return fmt.Errorf("the merged cell %s ends before it starts", e.attr("ref"))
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
