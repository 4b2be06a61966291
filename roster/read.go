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

// ReadSheet is like [Read], and also says which columns it ignored.
func ReadSheet(r io.Reader) (*Sheet, error) {
	content, err := sheet.Decode(r)
	if err != nil {
		return nil, table.PublicError(err, newLineError)
	}
	t, err := table.ReadCSV(content)
	if err != nil {
		return nil, table.PublicError(err, newLineError)
	}
	if err := t.Errors.Join(newLineError); err != nil {
		return nil, err
	}
	return &Sheet{table.Convert(t.Entries, func(e table.Entry) Entry { return Entry(e) }), t.Ignored()}, nil
}
