package sheet

import (
	"encoding/csv"
	"io"
	"iter"
	"strings"
	"unicode/utf8"
)

// Write writes a header and rows. The byte-order mark makes Excel read UTF-8.
func Write(w io.Writer, comma rune, header []string, rows iter.Seq[[]string]) error {
	if err := CheckSeparator(comma); err != nil {
		return err
	}
	if _, err := io.WriteString(w, "\uFEFF"); err != nil {
		return err
	}
	out := csv.NewWriter(w)
	out.Comma, out.UseCRLF = comma, true
	if err := out.Write(header); err != nil {
		return err
	}
	for row := range rows {
		for i, cell := range row {
			row[i] = escapeFormulas(cell)
		}
		if err := out.Write(row); err != nil {
			return err
		}
	}
	out.Flush()
	return out.Error()
}

// IsWritable reports whether both a CSV file and a workbook can hold a name. XML has
// no control characters, and a carriage return would be read back as a line feed.
func IsWritable(name string) bool {
	const maxCellLength = 32767 // Excel's limit
	return len(name) <= maxCellLength && utf8.ValidString(name) && !strings.ContainsFunc(name, func(r rune) bool {
		return r < ' ' && r != '\t' && r != '\n' || r == '\uFFFE' || r == '\uFFFF'
	})
}

// cellBreaks are the characters after which a new cell may start. A spreadsheet that
// expects another separator splits our cells there, so a formula can start there too.
const cellBreaks = Separators + "\r\n"

func startsWithFormula(cell string) bool { return isFormula(strings.TrimLeft(cell, "'\" \t\n\f\r")) }

func formulaAfterBreak(rest string) bool {
	return isFormula(strings.TrimLeft(strings.TrimLeft(rest, "'"), `"`))
}

func isFormula(s string) bool { return s != "" && strings.IndexByte("=+-@", s[0]) >= 0 }

// escapeFormulas puts an apostrophe before whatever could become a formula. It does so
// even if there is one already, so that [UnescapeFormulas] can always remove exactly one.
func escapeFormulas(cell string) string {
	if startsWithFormula(cell) {
		cell = "'" + cell
	}
	if !strings.ContainsAny(cell, cellBreaks) {
		return cell
	}
	var out strings.Builder
	for i := range len(cell) {
		if i > 0 && strings.IndexByte(cellBreaks, cell[i-1]) >= 0 && formulaAfterBreak(cell[i:]) {
			out.WriteByte('\'')
		}
		out.WriteByte(cell[i])
	}
	return out.String()
}

// UnescapeFormulas returns the text that [Write] was given for a cell.
func UnescapeFormulas(cell string) string {
	if !strings.Contains(cell, "'") {
		return cell
	}
	if startsWithFormula(cell) {
		cell = strings.TrimPrefix(cell, "'")
	}
	var out strings.Builder
	for i := range len(cell) {
		if i == 0 || cell[i] != '\'' || strings.IndexByte(cellBreaks, cell[i-1]) < 0 || !formulaAfterBreak(cell[i:]) {
			out.WriteByte(cell[i])
		}
	}
	return out.String()
}
