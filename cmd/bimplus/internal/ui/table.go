package ui

import (
	"cmp"
	"fmt"
	"io"
	"strings"
	"text/tabwriter"

	"github.com/bimplus-go/bimplus/internal/text"
)

// A Table is its headings, and then its rows.
type Table [][]string

func NewTable(headings ...string) Table { return Table{headings} }

func (t *Table) Add(cells ...string) { *t = append(*t, cells) }

func (t Table) write(out io.Writer) error {
	w := tabwriter.NewWriter(out, 0, 0, 2, ' ', 0)
	for _, row := range t {
		for i, cell := range row {
			row[i] = cmp.Or(text.Line(cell), "-")
		}
		fmt.Fprintln(w, strings.Join(row, "\t"))
	}
	return w.Flush()
}

// PrintTable prints the table or, with --json, the value behind it.
func (c *Console) PrintTable(value any, t Table) error {
	if c.JSON {
		return WriteJSON(c.Out, value)
	}
	return t.write(c.Out)
}
