// Package xlsx reads and writes rosters as Excel workbooks.
//
// A workbook follows the same rules as a CSV file, which package roster reads.
// It is a package of its own so that other programs do not link a spreadsheet
// library. docs/roster-files.md explains both formats to the people who edit them.
package xlsx

import (
	"errors"
	"fmt"
	"io"
	"slices"
	"strconv"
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
// An entry's Line is its row number. Rows that are hidden or struck through are read,
// and their entries say so. A merged cell counts for every row that it spans, a formula
// gives its saved value, and a number reads as its cell shows it. If sheet is empty, the
// result's Unread covers the other visible sheets too.
//
// If any row is bad, Read returns nil, and reports the bad rows together, each
// as a [*roster.LineError]. Headings and rows follow the rules of [roster.Read].
//
// # Cells
//
// Nothing is calculated, so in the three columns a formula with no saved value, or with
// one such as #N/A, is an error. So is a different value hidden under a merged cell. Text
// that begins with "=" stays text, and a link gives its text and not its target.
//
// Strike-through from a conditional format is seen if the rule compares one cell with a
// constant, as $D2="left" does. Other rules, such as those on dates, are not seen. Colours,
// comments and the hiding of columns have no effect, and a hidden sheet is read only if it
// is named. A note in the shape of a row is refused in column A, where a pasted line lands.
//
// # Limits
//
// A workbook with broken XML is refused as a whole, so that no rows are lost. So is one
// above 64 MiB, packed or unpacked, 64 MiB of text in its cells, 1 MiB in one cell, 5 million
// XML elements, or about 10,000 different formatted numbers in the three columns.
func Read(r io.Reader, sheet string) (*roster.Sheet, error) {
	return ReadWith(r, sheet, roster.Layout{})
}

// ReadWith is like [Read], for a list that has other headings, or lacks the column for
// the project or the role. See [roster.ReadWith].
func ReadWith(r io.Reader, sheet string, l roster.Layout) (*roster.Sheet, error) {
	if err := table.Layout(l).Check(); err != nil {
		return nil, err
	}
	b, err := openWorkbook(r)
	if err != nil {
		return nil, table.PublicError(err, lineError)
	}
	defer b.numbers.close()
	return b.readRoster(sheet, table.Layout(l))
}

func lineError(line int, reason string) error { return &roster.LineError{Line: line, Reason: reason} }

// A candidate is a sheet, with the result of the search for its header.
type candidate struct {
	*worksheet
	header table.Header
	err    error
}

func (b *workbook) readRoster(name string, l table.Layout) (*roster.Sheet, error) {
	sheets, err := b.readCandidates(name, l)
	if err != nil {
		return nil, table.PublicError(err, lineError)
	}
	chosen, err := b.choose(sheets, name != "", l)
	if err != nil {
		return nil, table.PublicError(err, lineError)
	}
	lineErrorOnSheet := func(line int, reason string) error {
		return lineError(line, fmt.Sprintf("%s (sheet %s)", reason, quoteName(chosen.name)))
	}
	if chosen.err != nil {
		return nil, table.PublicError(chosen.err, lineErrorOnSheet)
	}
	t, err := chosen.table(chosen.header)
	if err != nil {
		return nil, table.PublicError(err, lineErrorOnSheet)
	}
	if err := t.Errors.Join(lineErrorOnSheet); err != nil {
		return nil, err
	}
	for _, s := range sheets {
		isChosen := s.worksheet == chosen.worksheet
		s.collectUnread(&t.Unread, func(c cell) bool { return isChosen && c.row >= t.Line && t.Reads(c.column) })
	}
	result := &roster.Sheet{
		Entries: table.Convert(t.Entries, func(e table.Entry) roster.Entry { return roster.Entry(e) }),
		Ignored: t.Ignored(),
		Unread:  table.Convert(t.Unread.Rows, func(u table.UnreadRow) roster.UnreadRow { return roster.UnreadRow(u) }),
	}
	if len(b.sheets) > 1 {
		result.Name = chosen.name
	}
	return result, nil
}

func (b *workbook) readCandidates(name string, l table.Layout) (sheets []candidate, err error) {
	infos, err := b.sheetsToRead(name)
	if err != nil {
		return nil, err
	}
	finder := table.HeaderFinder{Layout: l}
	for _, info := range infos {
		ws, err := b.readWorksheet(info)
		if err != nil {
			return nil, err
		}
		h, err := finder.Find(ws.headerCandidates)
		sheets = append(sheets, candidate{ws, h, err})
	}
	return sheets, b.countText(0) // headerCandidates cannot return this error itself
}

// choose returns the only sheet that has a header. Plain headings beat qualified ones.
func (b *workbook) choose(sheets []candidate, byName bool, l table.Layout) (candidate, error) {
	found := slices.DeleteFunc(slices.Clone(sheets), func(c candidate) bool { return c.header.Line == 0 })
	if plain := slices.DeleteFunc(slices.Clone(found), func(c candidate) bool { return c.header.InexactHeading }); len(plain) > 0 {
		found = plain
	}
	switch {
	case len(found) == 1:
		return found[0], nil
	case len(found) > 1:
		infos := table.Convert(found, func(c candidate) sheetInfo { return sheetInfo{name: c.name} })
		return candidate{}, sheet.Errorf(0, "several sheets have a roster's header (%s): say which sheet to read", sheetNames(infos))
	}
	noSheet := sheet.Errorf(0, "no visible sheet has a header with the %s (the workbook has %s)", l.Columns(), sheetNames(b.sheets))
	if len(sheets) == 0 {
		return candidate{}, noSheet
	}
	nearest := slices.MaxFunc(sheets, func(a, b candidate) int { return table.HeaderScore(a.err) - table.HeaderScore(b.err) })
	missing, hasLines := errors.AsType[*table.MissingColumnError](nearest.err)
	isOnlyChoice := byName || len(b.sheets) == 1
	switch {
	case hasLines && isOnlyChoice:
		missing.Reason = fmt.Sprintf("sheet %s has %s", quoteName(nearest.name), missing.Reason)
	case hasLines:
		missing.Reason = fmt.Sprintf("%v. Sheet %s has %s", noSheet, quoteName(nearest.name), missing.Reason)
	case !isOnlyChoice:
		return candidate{}, noSheet
	}
	return candidate{}, nearest.err
}

func quoteName(sheetName string) string { return strconv.Quote(text.Excerpt(sheetName, 40)) }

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
		name := quoteName(t.name)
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
