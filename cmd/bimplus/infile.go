package main

import (
	"bufio"
	"bytes"
	"encoding/json"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"strings"

	"github.com/bimplus-go/bimplus/access"
	"github.com/bimplus-go/bimplus/roster"
	"github.com/bimplus-go/bimplus/roster/xlsx"
)

// The files that the command reads: rosters and saved snapshots.

// readRoster tells a workbook by its content, whatever its name.
func readRoster(path, sheetName string) (*roster.Sheet, error) {
	file, err := os.Open(path) //nolint:gosec // the user names their own file
	if err != nil {
		return nil, cannotRead(path, err)
	}
	defer file.Close()
	content := bufio.NewReader(file)
	start, _ := content.Peek(4) // a failure shows again in reading
	var sheet *roster.Sheet
	switch {
	case string(start) == "PK\x03\x04" || string(start) == "\xD0\xCF\x11\xE0":
		sheet, err = xlsx.Read(content, sheetName)
	case sheetName != "":
		return nil, usagef("--sheet is for a workbook, and %s is none", path)
	default:
		sheet, err = roster.ReadSheet(content)
	}
	return sheet, inFile(path, err)
}

// inFile says which file the lines in an error belong to.
func inFile(path string, err error) error {
	if _, ok := errors.AsType[*roster.LineError](err); ok {
		next := "Nothing was changed. Correct %s, and run the command again."
		if strings.Contains(err.Error(), "no person ") {
			next += " To invite people who are not in the team, add --invite."
		}
		return advise(err, next, path)
	}
	return err
}

func readSnapshot(path string) (*access.Snapshot, error) {
	data, err := readJSONFile(path)
	if err != nil {
		return nil, err
	}
	const advice = `A team owner or admin can save one with "bimplus audit -o FILE.json".`
	snapshot := new(access.Snapshot)
	if err := json.Unmarshal(data, snapshot); err != nil {
		if _, notJSON := errors.AsType[*json.SyntaxError](err); notJSON {
			err = errors.New("it is another kind of file, or is cut off")
		}
		return nil, advise(fmt.Errorf("%s is not a whole saved audit: %w", path, err), advice)
	}
	if snapshot.Partial() {
		return nil, advise(fmt.Errorf("%s is a partial audit, so a project that it lacks would look like a change", path), advice)
	}
	return snapshot, nil
}

func readJSONFile(path string) ([]byte, error) {
	data, err := os.ReadFile(path) //nolint:gosec // the user names their own file
	if err != nil {
		return nil, cannotRead(path, err)
	}
	return bytes.TrimPrefix(data, []byte("\uFEFF")), nil
}

func cannotRead(path string, err error) error {
	if pathErr, ok := errors.AsType[*fs.PathError](err); ok {
		err = pathErr.Err
	}
	return advise(fmt.Errorf("cannot read %s: %w", path, err), "Check the file's name, and the folder that you are in.")
}
