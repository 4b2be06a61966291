package ui

import (
	"bufio"
	"bytes"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"

	"github.com/bimplus-go/bimplus/internal/errs"
	"github.com/bimplus-go/bimplus/internal/safejson"
	"github.com/bimplus-go/bimplus/internal/sheet"
	"github.com/bimplus-go/bimplus/internal/table"
	"github.com/bimplus-go/bimplus/roster"
	"github.com/bimplus-go/bimplus/roster/xlsx"
)

// ReadRoster reads a workbook or a CSV file. The file's content decides which, not its name.
func ReadRoster(path, sheetName string, layout roster.Layout) (*roster.Sheet, error) {
	file, err := os.Open(path) //nolint:gosec // the user names their own file
	if err != nil {
		return nil, readError(path, err)
	}
	defer file.Close()
	content := bufio.NewReader(file)
	start, _ := content.Peek(4) // the next read returns the same error
	var list *roster.Sheet
	switch {
	case string(start) == "PK\x03\x04" || string(start) == "\xD0\xCF\x11\xE0": // .xlsx (a zip archive) or .xls
		list, err = xlsx.ReadWith(content, sheetName, layout)
	case sheetName != "":
		return nil, Usagef("--sheet is for a workbook, and %s is none", path)
	default:
		list, err = roster.ReadWith(content, layout)
	}
	return list, WithRosterAdvice(path, err)
}

// WithRosterAdvice adds advice that names the file to an error about a roster's rows.
func WithRosterAdvice(path string, err error) error {
	if _, ok := errors.AsType[*table.MissingColumnError](err); ok {
		return WithAdvice(err, "Nothing was changed. If %s has that column under another heading, add --column role=HEADING (or email= or project=).\n"+
			"If all its rows are for one project or one role, add --project NAME or --role NAME.", path)
	}
	if errors.Is(err, errs.ErrConsoleEncoding) {
		return WithAdvice(err, `Nothing was changed. Write %s again, with -o in place of ">".`, path)
	}
	if _, ok := errors.AsType[*roster.LineError](err); ok {
		advice := "Nothing was changed. Correct %s, and run the command again."
		if errors.Is(err, errs.ErrUnknownPerson) {
			advice += " To invite people who are not in the team, add --invite."
		}
		return WithAdvice(err, advice, path)
	}
	return err
}

// ReadJSONFile returns a file's content as UTF-8, without a byte order mark. It also reads UTF-16,
// which is what ">" writes in Windows PowerShell.
func ReadJSONFile(path string) ([]byte, error) {
	file, err := os.Open(path) //nolint:gosec // the user names their own file
	if err != nil {
		return nil, readError(path, err)
	}
	defer file.Close()
	buffered := bufio.NewReader(file)
	start, _ := buffered.Peek(512) // the next read returns the same error
	content := io.Reader(buffered)
	if utf16 := sheet.DetectUTF16(start); utf16 != nil {
		content = utf16.NewDecoder().Reader(buffered)
	}
	var data []byte
	if info, statErr := file.Stat(); statErr == nil && info.Size() > safejson.MaxBytes {
		err = safejson.ErrTooLarge
	} else {
		data, err = safejson.ReadAll(content)
	}
	if errors.Is(err, safejson.ErrTooLarge) {
		return nil, fmt.Errorf("cannot read %s: %w", path, err)
	} else if err != nil {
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
