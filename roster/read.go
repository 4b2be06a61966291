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
	// Name is the sheet that was read, if the workbook has several. It is empty otherwise.
	// [Sheet.Plan] puts it in its errors and warnings about rows.
	Name string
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

// Read reads a roster from a CSV file, as Excel saves it in Western Europe. Package
// roster/xlsx reads workbooks, and docs/roster-files.md explains both formats to the
// people who edit them. To be warned when a plan removes a person whom only an unread
// part of the file lists, use [ReadSheet] and [Sheet.Plan] instead.
//
// A skipped row or role would take access away, so whatever may be one is either read
// or reported. If any row is bad, Read returns no entries, and reports the bad rows
// together, each as a [*LineError].
//
// # Format
//
// The separator is a comma, a semicolon, a tab or "|", with or without a "sep=" line.
// Lines end in CRLF, LF or CR. A whole line in quotation marks is read as a row, because
// Excel saves such lines after it opened a file with the wrong separator.
//
// The encoding is UTF-8 or UTF-16, with or without a byte-order mark, and otherwise
// Windows-1252. A mix is refused. Other code pages, such as Windows-1250, cannot be told
// from Windows-1252, so their accents come out wrong, and planning reports the name.
//
// [Write] puts an apostrophe before "=", "+", "-" and "@", at the start of a cell and
// after a separator inside one. Read takes it off again.
//
// # Headings
//
// The main headings are Project or Projekt; Email, Email address or E-Mail-Adresse; and
// Role or Rolle. Synonyms in English, German, French, Spanish, Italian and Dutch count
// too, and internal/table/headings.go lists them. Case, spaces, punctuation and accents
// do not matter. User and Name are not headings, because such a column could hold anything.
//
// The header is the first line that has the three main headings or, failing that, the
// first that has the three columns under any names. It must be among the first 100 lines
// that are not empty. A main heading wins over a synonym, whose column is then ignored.
// Two main headings for one column are an error, and so are two synonyms with no main one.
//
// A heading with a qualifier, such as "Member Role" or "Role [Required]", counts if no
// plain heading names that column and only one fits. "Old role", "Manager email" and the
// like never count.
//
// # Rows
//
// Read skips a title, other columns, a repeated header, rows whose three cells are
// empty, and spaces and invisible characters around a cell's text.
//
// A title or a note may mention addresses. It may even have the shape of a row, as
// "Site office, office@example.com, 123" has, if its line has as many cells as the header
// and it is in a column that is not read, or in a quoted cell of the title. A later line
// of a cell that is a row in the file's own separator is refused, because ditto marks
// look the same.
//
// Cells are otherwise returned as they are. Planning recognises an address after
// "mailto:" or in angle, round or square brackets. It splits a list of roles only if
// the whole cell is no role's name.
//
// # Limits
//
// Read refuses a file above 64 MiB, 96 MiB of text once it is UTF-8, 1,048,576 rows,
// 16,384 columns, 4 MiB in a row, or 2,097,152 lines including those inside cells. The
// limits are chosen so that any file is read or refused within 10 seconds and 1 GiB of
// memory; docs/performance.md has the measurements.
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
