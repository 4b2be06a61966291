package ui

import (
	"cmp"
	"fmt"
	"strings"
	"text/tabwriter"

	"github.com/bimplus-go/bimplus/internal/text"
)

// A Table is rows of cells. The first row usually holds the headings.
type Table [][]string

// NewTable returns a table with these headings.
func NewTable(headings ...string) Table { return Table{headings} }

// Add appends a row.
func (t *Table) Add(cells ...string) { *t = append(*t, cells) }

// PrintTable prints t in aligned columns. With --json, it prints value instead.
func (c *Console) PrintTable(value any, t Table) error {
	if c.JSON {
		return WriteJSON(c.Out, value)
	}
	w := tabwriter.NewWriter(c.Out, 0, 0, 2, ' ', 0)
	for _, row := range t {
		for i, cell := range row {
			row[i] = cmp.Or(text.Line(cell), "-")
		}
		fmt.Fprintln(w, strings.Join(row, "\t"))
	}
	return w.Flush()
}
