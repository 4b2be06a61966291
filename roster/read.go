package roster

import (
	"io"

	"github.com/bimplus-go/bimplus/internal/sheet"
	"github.com/bimplus-go/bimplus/internal/table"
)

// Sheet is what a roster file holds.
type Sheet struct {
	Entries []Entry
	// Ignored has the headings of the filled columns that were not read. Show
	// them to the user, who may think that a column such as "Disabled" counts.
	// A column with no heading is named by its letter, as in "column F".
	Ignored []string
	// Unread has the rows with an email address or an id in a cell that was not read:
	// in another column, in a title, or on another visible sheet of a workbook.
	// [Sheet.Plan] warns if it removes a person whom one of them lists.
	Unread []UnreadRow
}

// An UnreadRow is the part of a row that gave no entry.
type UnreadRow struct {
	Sheet string // empty in a CSV file
	Line  int
	// Cells are the filled cells that were not read. In a file with more than two
	// million of them, each later row has one cell, which joins them with tabs.
	Cells []string
}

// A Layout says how to read a list that was made for another purpose. Empty fields
// mean the usual headings.
type Layout struct {
	// Project and Role are the project and the role of every row. A file that has a
	// column for the same thing is refused, because the two could disagree.
	Project, Role string
	// ProjectColumn, EmailColumn and RoleColumn are headings to read in place of the
	// usual ones. Case, spaces, punctuation and accents do not matter.
	ProjectColumn, EmailColumn, RoleColumn string
}

// Read reads a roster from a CSV file, as Excel saves it in Western Europe: with
// commas, semicolons or tabs, in UTF-8, UTF-16 or Windows-1252, and with a
// title, empty rows and other columns around it. Package roster/xlsx reads
// workbooks, and docs/roster-files.md describes both formats.
//
// If any row is bad, Read returns no entries, and reports the bad rows together,
// each as a [*LineError]. It refuses a file above 64 MiB.
func Read(r io.Reader) ([]Entry, error) {
	s, err := ReadSheet(r)
	if err != nil {
		return nil, err
	}
	return s.Entries, nil
}

// ReadSheet is like [Read], and also says what it did not read.
func ReadSheet(r io.Reader) (*Sheet, error) { return ReadWith(r, Layout{}) }

// ReadWith is like [ReadSheet], for a file that has other headings, or lacks the column
// for the project or the role. A layout that gives both a value and a column for one of
// them, or one heading for two columns, is refused with [bimplus.ErrInvalidInput].
func ReadWith(r io.Reader, l Layout) (*Sheet, error) {
	if err := table.Layout(l).Check(); err != nil {
		return nil, err
	}
	content, err := sheet.Decode(r)
	if err != nil {
		return nil, table.PublicError(err, newLineError)
	}
	t, err := table.ReadCSV(content, table.Layout(l))
	if err != nil {
		return nil, table.PublicError(err, newLineError)
	}
	if err := t.Errors.Join(newLineError); err != nil {
		return nil, err
	}
	return &Sheet{
		Entries: table.Convert(t.Entries, func(e table.Entry) Entry { return Entry(e) }),
		Ignored: t.Ignored(),
		Unread:  table.Convert(t.Unread.Rows, func(u table.UnreadRow) UnreadRow { return UnreadRow(u) }),
	}, nil
}
