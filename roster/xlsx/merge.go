package xlsx

import (
	"cmp"
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/bimplus-go/bimplus/internal/sheet"
)

// bytesPerCell is counted for each repetition of a merged cell, so that many short
// texts reach the limit too.
const bytesPerCell = 16

// A merge is a range of merged cells.
type merge struct {
	top, bottom, left, right int
	first                    cell // the top left cell, which has the value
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
