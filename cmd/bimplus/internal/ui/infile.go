package ui

import (
	"bufio"
	"bytes"
	"errors"
	"fmt"
	"io/fs"
	"os"

	"github.com/bimplus-go/bimplus/internal/errs"
	"github.com/bimplus-go/bimplus/roster"
	"github.com/bimplus-go/bimplus/roster/xlsx"
)

// ReadRoster reads a workbook or a CSV file. The file's content decides which, not its name.
func ReadRoster(path, sheetName string) (*roster.Sheet, error) {
	file, err := os.Open(path) //nolint:gosec // the user names their own file
	if err != nil {
		return nil, readError(path, err)
	}
	defer file.Close()
	content := bufio.NewReader(file)
	start, _ := content.Peek(4) // the next read returns the same error
	var sheet *roster.Sheet
	switch {
	case string(start) == "PK\x03\x04" || string(start) == "\xD0\xCF\x11\xE0": // .xlsx (a zip archive) or .xls
		sheet, err = xlsx.Read(content, sheetName)
	case sheetName != "":
		return nil, Usagef("--sheet is for a workbook, and %s is none", path)
	default:
		sheet, err = roster.ReadSheet(content)
	}
	return sheet, WithRosterAdvice(path, err)
}

// WithRosterAdvice adds advice that names the file to an error about a roster's rows.
func WithRosterAdvice(path string, err error) error {
	if _, ok := errors.AsType[*roster.LineError](err); ok {
		advice := "Nothing was changed. Correct %s, and run the command again."
		if errors.Is(err, errs.ErrUnknownPerson) {
			advice += " To invite people who are not in the team, add --invite."
		}
		return WithAdvice(err, advice, path)
	}
	return err
}

// ReadJSONFile returns a file's content without the byte order mark that Windows editors may add.
func ReadJSONFile(path string) ([]byte, error) {
	data, err := os.ReadFile(path) //nolint:gosec // the user names their own file
	if err != nil {
		return nil, readError(path, err)
	}
	return bytes.TrimPrefix(data, []byte("\uFEFF")), nil
}

func readError(path string, err error) error {
	if pathErr, ok := errors.AsType[*fs.PathError](err); ok {
		err = pathErr.Err
	}
	return WithAdvice(fmt.Errorf("cannot read %s: %w", path, err), "Check the file's name, and the folder that you are in.")
}
