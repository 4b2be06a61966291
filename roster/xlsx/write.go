package xlsx

import (
	"bytes"
	"cmp"
	"errors"
	"fmt"
	"io"
	"slices"
	"strconv"
	"unicode/utf8"

	"github.com/xuri/excelize/v2"

	"github.com/bimplus-go/bimplus/internal/sheet"
	"github.com/bimplus-go/bimplus/internal/table"
	"github.com/bimplus-go/bimplus/roster"
)

const sheetName = "Roster"

// Write writes a roster as a workbook with one sheet, which has a frozen header,
// a filter and fitting column widths. Every cell is text, so no name becomes a
// number, a date or a formula. An entry that is Struck or Hidden is written so.
//
// What Write wrote reads back exactly. If an entry would not, such as one with
// an empty cell or with spaces around a name, Write writes nothing.
func Write(w io.Writer, entries []roster.Entry) error {
	if len(entries) >= sheet.MaxRows {
		return table.Invalid("%d entries do not fit on a sheet of 1,048,576 rows", len(entries))
	}
	for i, e := range entries {
		for field, cell := range cellsOf(e) {
			if cell == "" || cell != sheet.Trim(cell) {
				return lineError(cmp.Or(e.Line, i+1), fmt.Sprintf("the %s is empty, or has spaces around it", table.Fields[field]))
			}
		}
	}
	file, err := build(entries)
	if err != nil {
		return fmt.Errorf("roster: %w", err)
	}
	if err := checkReadsBack(file.Bytes(), entries); err != nil {
		return err
	}
	if _, err := file.WriteTo(w); err != nil {
		return fmt.Errorf("roster: %w", err)
	}
	return nil
}

func cellsOf(e roster.Entry) [len(table.Fields)]string {
	return [...]string{e.Project, e.User, e.Role}
}

// checkReadsBack compares the file with the entries, because excelize silently alters text
// that a cell cannot hold.
func checkReadsBack(file []byte, entries []roster.Entry) error {
	back, err := Read(bytes.NewReader(file), sheetName)
	if err != nil {
		return fmt.Errorf("roster: nothing was written, because the workbook would be refused when it is read:\n%w", err)
	}
	for i, e := range entries {
		if i == len(back.Entries) || cellsOf(back.Entries[i]) != cellsOf(e) {
			return lineError(cmp.Or(e.Line, i+1),
				"the entry would not read back: it repeats the header, or a cell is not UTF-8, has a control character or is above 32,767 characters")
		}
	}
	return nil
}

func build(entries []roster.Entry) (_ *bytes.Buffer, err error) {
	f := excelize.NewFile()
	defer func() { err = errors.Join(err, f.Close()) }()
	const asText = 49
	body, bodyErr := f.NewStyle(&excelize.Style{NumFmt: asText})
	head, headErr := f.NewStyle(&excelize.Style{NumFmt: asText, Font: &excelize.Font{Bold: true}})
	struck, struckErr := f.NewStyle(&excelize.Style{NumFmt: asText, Font: &excelize.Font{Strike: true}})
	err = errors.Join(bodyErr, headErr, struckErr,
		f.SetSheetName("Sheet1", sheetName),
		f.AutoFilter(sheetName, "A1:C"+strconv.Itoa(len(entries)+1), nil))
	if err != nil {
		return nil, err
	}
	out, err := f.NewStreamWriter(sheetName)
	if err != nil {
		return nil, err
	}
	// The column style makes the rows that a user adds text too.
	err = out.SetColStyle(1, len(table.Fields), body)
	inOrder := widths(entries)
	for i, width := range slices.Backward(inOrder[:]) { // excelize prepends each column, and Excel saves them from left to right
		err = errors.Join(err, out.SetColWidth(i+1, i+1, float64(width)))
	}
	err = errors.Join(err,
		out.SetPanes(&excelize.Panes{Freeze: true, YSplit: 1, TopLeftCell: "A2", ActivePane: "bottomLeft"}),
		writeRow(out, 1, table.Fields, head, false))
	for i := 0; i < len(entries) && err == nil; i++ {
		style := body
		if entries[i].Struck {
			style = struck
		}
		err = writeRow(out, i+2, cellsOf(entries[i]), style, entries[i].Hidden)
	}
	if err = errors.Join(err, out.Flush()); err != nil {
		return nil, err
	}
	return f.WriteToBuffer()
}

func writeRow(out *excelize.StreamWriter, row int, cells [len(table.Fields)]string, style int, hidden bool) error {
	values := make([]any, len(cells))
	for i, cell := range cells {
		values[i] = excelize.Cell{StyleID: style, Value: cell}
	}
	return out.SetRow("A"+strconv.Itoa(row), values, excelize.RowOpts{Hidden: hidden})
}

// widths returns the width of each column, in characters.
func widths(entries []roster.Entry) (widths [len(table.Fields)]int) {
	const narrowest, widest, margin = 12, 80, 3
	for i := range widths {
		widths[i] = narrowest
	}
	for _, e := range entries {
		for i, cell := range cellsOf(e) {
			widths[i] = min(max(widths[i], utf8.RuneCountInString(cell)+margin), widest)
		}
	}
	return widths
}
