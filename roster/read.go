package roster

import (
	"errors"
	"io"

	"github.com/bimplus-go/bimplus/internal/sheet"
	"github.com/bimplus-go/bimplus/internal/table"
)

// Read reads a roster as Excel saves it in Western Europe: with commas,
// semicolons or tabs, in UTF-8, UTF-16 or Windows-1252, and with a title, empty
// rows and other columns around it. It reports every bad row at once, each as a
// [*LineError], and then returns no entries. It refuses a file above 64 MiB.
func Read(r io.Reader) ([]Entry, error) {
	content, err := sheet.Decode(r)
	if err != nil {
		return nil, table.Public(err, newLineError)
	}
	rows, faults, err := table.ReadCSV(content)
	if err != nil {
		return nil, table.Public(err, newLineError)
	}
	if len(faults) > 0 {
		for i, fault := range faults {
			faults[i] = table.Public(fault, newLineError)
		}
		return nil, errors.Join(faults...)
	}
	var entries []Entry
	for _, row := range rows {
		entries = append(entries, Entry(row))
	}
	return entries, nil
}
