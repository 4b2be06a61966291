// Package sheet writes CSV that is safe to open in a spreadsheet.
package sheet

import (
	"encoding/csv"
	"fmt"
	"io"
	"iter"
	"regexp"
	"strings"
	"unicode"
)

// Separators are the ones that can be written, and read back.
const Separators = ",;\t|"

// CheckSeparator refuses a separator that is not among [Separators].
func CheckSeparator(comma rune) error {
	if !strings.ContainsRune(Separators, comma) {
		return fmt.Errorf("separator %q is not a comma, semicolon, tab or |", comma)
	}
	return nil
}

// Trim drops spaces, and the invisible characters that come along with pasted text.
func Trim(s string) string {
	return strings.TrimFunc(s, func(r rune) bool { return unicode.IsSpace(r) || r == '\uFEFF' || r == '\u200B' })
}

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
