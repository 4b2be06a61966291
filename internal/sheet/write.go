package sheet

import (
	"encoding/csv"
	"io"
	"iter"
	"regexp"
	"strings"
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
			row[i] = guard(cell)
		}
		if err := out.Write(row); err != nil {
			return err
		}
	}
	out.Flush()
	return out.Error()
}

// A formula can start a cell, or follow a separator inside one: a spreadsheet
// that expects another separator splits the cell there. Apostrophes that are
// there already count too, so that Unguard can tell ours from the user's.
var (
	formulaAtStart = regexp.MustCompile(`^['"\s]*[=+\-@]`)
	formulaWithin  = regexp.MustCompile(`([,;\t|\r\n])('*"*[=+\-@])`)
	guardedWithin  = regexp.MustCompile(`([,;\t|\r\n])'('*"*[=+\-@])`)
)

func guard(cell string) string {
	if formulaAtStart.MatchString(cell) {
		cell = "'" + cell
	}
	if !strings.ContainsAny(cell, Separators+"\r\n") {
		return cell
	}
	return formulaWithin.ReplaceAllString(cell, "$1'$2")
}

// Unguard gives back the text that [Write] was given for a cell.
func Unguard(cell string) string {
	if !strings.Contains(cell, "'") {
		return cell
	}
	if formulaAtStart.MatchString(cell) {
		cell = strings.TrimPrefix(cell, "'")
	}
	return guardedWithin.ReplaceAllString(cell, "$1$2")
}
