// Package xlsx reads and writes rosters as Excel workbooks.
//
// A workbook follows the same rules as a CSV file, which package roster reads.
// It is a package of its own so that other programs do not link a spreadsheet
// library. docs/roster-files.md describes both formats.
package xlsx

import (
	"fmt"
	"io"
	"slices"
	"strings"

	"github.com/bimplus-go/bimplus/internal/sheet"
	"github.com/bimplus-go/bimplus/internal/table"
	"github.com/bimplus-go/bimplus/internal/text"
	"github.com/bimplus-go/bimplus/roster"
)

// Read reads a roster from the named sheet of an .xlsx workbook. If sheet is
// empty, it reads the only visible sheet that has the header. Several such
// sheets are an error that names them.
//
// Hidden rows are read, and an entry's Line is its row number. A merged cell
// counts for every row that it spans, a formula gives its saved value, and a
// number reads as its cell shows it.
//
// If any row is bad, Read returns nil, and reports the bad rows together, each
// as a [*roster.LineError]. It refuses a workbook above 64 MiB when unpacked.
func Read(r io.Reader, sheet string) (*roster.Sheet, error) {
	t, err := readTable(r, sheet)
	if err != nil {
		return nil, table.PublicError(err, lineError)
	}
	if err := t.Errors.Join(lineError); err != nil {
		return nil, err
	}
	entries := table.Convert(t.Entries, func(e table.Entry) roster.Entry { return roster.Entry(e) })
	return &roster.Sheet{Entries: entries, Ignored: t.Ignored()}, nil
}

func lineError(line int, reason string) error { return &roster.LineError{Line: line, Reason: reason} }

func readTable(r io.Reader, name string) (*table.Table, error) {
	b, err := openWorkbook(r)
	if err != nil {
		return nil, err
	}
	defer b.numbers.close()
	sheets, err := b.sheetsToRead(name)
	if err != nil {
		return nil, err
	}
	var (
		chosen    *worksheet
		header    table.Header
		headerErr error
		found     []sheetInfo
	)
	for _, info := range sheets {
		ws, err := b.readWorksheet(info)
		if err != nil {
			return nil, err
		}
		h, err := table.FindHeader(ws.headerCandidates)
		if h.Line != 0 {
			found = append(found, info)
		}
		if h.Line != 0 || len(found) == 0 {
			chosen, header, headerErr = ws, h, err
		}
	}
	switch {
	case b.textBytes > sheet.MaxBytes:
		return nil, errTooMuchText
	case len(found) > 1:
		return nil, sheet.Errorf(0, "several sheets have a roster's header (%s): say which sheet to read", sheetNames(found))
	case len(found) == 0 && name == "" && len(b.sheets) != 1 || chosen == nil:
		return nil, sheet.Errorf(0, "no visible sheet has a header with the columns project, email and role (the workbook has %s)", sheetNames(b.sheets))
	case headerErr != nil:
		return nil, headerErr
	}
	return chosen.table(header)
}

// sheetsToRead returns the named sheet or, if name is empty, all visible sheets.
func (b *workbook) sheetsToRead(name string) ([]sheetInfo, error) {
	if name == "" {
		return slices.DeleteFunc(slices.Clone(b.sheets), func(t sheetInfo) bool { return t.hidden }), nil
	}
	i := slices.IndexFunc(b.sheets, func(t sheetInfo) bool { return t.name == name })
	if i < 0 {
		i = slices.IndexFunc(b.sheets, func(t sheetInfo) bool { return strings.EqualFold(sheet.Trim(t.name), sheet.Trim(name)) })
	}
	if i < 0 {
		return nil, sheet.Errorf(0, "no sheet %q in the workbook (it has %s)", text.Excerpt(name, 40), sheetNames(b.sheets))
	}
	return b.sheets[i : i+1], nil
}

func sheetNames(sheets []sheetInfo) string {
	const maxShown = 20
	var shown []string
	for _, t := range sheets[:min(len(sheets), maxShown)] {
		name := fmt.Sprintf("%q", text.Excerpt(t.name, 40))
		if t.hidden {
			name = "the hidden " + name
		}
		shown = append(shown, name)
	}
	if len(sheets) > maxShown {
		shown = append(shown, fmt.Sprintf("and %d more", len(sheets)-maxShown))
	}
	return strings.Join(shown, ", ")
}
