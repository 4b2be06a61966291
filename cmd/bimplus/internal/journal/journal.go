// Package journal records what the command writes, so that it can be undone
// even after a crash.
//
// Each team at each address has a folder, and each run a file in it. The file's
// first line is a header, and every other line is a [roster.Change], as JSON.
// This is a stored format.
package journal

import (
	"bytes"
	"crypto/sha256"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/bimplus-go/bimplus/internal/safefile"
	"github.com/bimplus-go/bimplus/roster"
)

const (
	version = 1
	suffix  = ".jsonl"
)

// A Journal holds the runs for one team at one address.
type Journal struct{ dir, url, team string }

// New returns the journal of a team, in a folder below root. It neither reads nor creates a file.
func New(root, url, team string) *Journal {
	key := sha256.Sum256([]byte(url + "\n" + team))
	return &Journal{filepath.Join(root, fmt.Sprintf("%x", key[:8])), url, team}
}

// Header is the first line of a run's file.
type Header struct {
	Version int       `json:"version"`
	URL     string    `json:"url"`
	Team    string    `json:"team"`
	Command string    `json:"command"`
	Started time.Time `json:"started"`
}

// A Run is one run of the command.
type Run struct {
	Header
	Changes []roster.Change // set only in a run that was read from its file

	journal   *Journal
	number    int
	file      *os.File
	recordErr error
}

// Begin starts a run. [Journal.Last] returns the previous run until this one records a change.
func (j *Journal) Begin(command string) *Run {
	return &Run{Header: Header{version, j.url, j.team, command, time.Now().UTC().Truncate(time.Second)}, journal: j}
}

// Record appends a change, and returns once it is on the disk. After one failure it refuses all
// changes, because a line that follows a half-written line could not be read.
func (r *Run) Record(c roster.Change) error {
	if r.recordErr == nil {
		if err := r.append(c); err != nil {
			r.recordErr = fmt.Errorf("it could not be recorded for undo: %w", err)
		}
	}
	return r.recordErr
}

func (r *Run) append(c roster.Change) error {
	if r.file == nil {
		if err := r.create(); err != nil {
			return err
		}
	}
	if err := json.NewEncoder(r.file).Encode(c); err != nil {
		return err
	}
	return r.file.Sync()
}

// create creates the run's file with the next free number. Numbers keep the order even if the clock
// changes.
func (r *Run) create() error {
	if err := os.MkdirAll(r.journal.dir, 0o700); err != nil {
		return err
	}
	numbers, err := r.journal.runNumbers()
	if err != nil {
		return err
	}
	for r.number = slices.Max(append(numbers, 0)) + 1; ; r.number++ {
		file, err := os.OpenFile(r.journal.path(r.number), os.O_WRONLY|os.O_CREATE|os.O_EXCL, 0o600)
		if err == nil {
			r.file = file
			return json.NewEncoder(file).Encode(r.Header)
		}
		if !errors.Is(err, fs.ErrExist) {
			return err
		}
	}
}

// End finishes the run, and keeps only the changes that were made. If there are any, it deletes
// earlier runs.
func (r *Run) End(made []roster.Change) error {
	if r.file == nil {
		return nil
	}
	if err := r.file.Close(); err != nil {
		return err
	}
	if len(made) == 0 {
		return os.Remove(r.journal.path(r.number))
	}
	return r.Keep(made)
}

// Keep replaces the run's changes, and deletes earlier runs. With no changes, it deletes this run too.
func (r *Run) Keep(changes []roster.Change) error {
	if len(changes) == 0 {
		return r.journal.removeUpTo(r.number)
	}
	err := safefile.Replace(r.journal.path(r.number), safefile.Private, func(w io.Writer) error {
		enc := json.NewEncoder(w)
		err := enc.Encode(r.Header)
		for _, c := range changes {
			err = errors.Join(err, enc.Encode(c))
		}
		return err
	})
	if err != nil {
		return err
	}
	return r.journal.removeUpTo(r.number - 1)
}

// Last returns the newest run that recorded a change, or nil if there is none.
func (j *Journal) Last() (*Run, error) {
	numbers, err := j.runNumbers()
	if err != nil {
		return nil, err
	}
	for _, n := range slices.Backward(numbers) {
		run, err := j.read(n)
		if err != nil || len(run.Changes) > 0 {
			return run, err
		}
	}
	return nil, nil
}

func (j *Journal) read(number int) (*Run, error) {
	data, err := os.ReadFile(j.path(number))
	if err != nil {
		return nil, err
	}
	run, line := &Run{journal: j, number: number}, 0
	// A crash may have cut off the last line, whose change was then never sent.
	for content := range bytes.Lines(data[:bytes.LastIndexByte(data, '\n')+1]) {
		var change roster.Change
		if line++; line == 1 {
			if json.Unmarshal(content, &run.Header) == nil && run.Version == version && run.URL == j.url && run.Team == j.team {
				continue
			}
		} else if json.Unmarshal(content, &change) == nil && change.Kind != "" {
			run.Changes = append(run.Changes, change)
			continue
		}
		return nil, fmt.Errorf("line %d of the journal %s is damaged, or is from a newer version of this program", line, j.path(number))
	}
	return run, nil
}

func (j *Journal) path(number int) string { return filepath.Join(j.dir, strconv.Itoa(number)+suffix) }

// runNumbers returns the numbers of the stored runs, oldest first.
func (j *Journal) runNumbers() ([]int, error) {
	entries, err := os.ReadDir(j.dir)
	if err != nil && !errors.Is(err, fs.ErrNotExist) {
		return nil, err
	}
	var numbers []int
	for _, entry := range entries {
		name, isRun := strings.CutSuffix(entry.Name(), suffix)
		if n, err := strconv.Atoi(name); isRun && err == nil {
			numbers = append(numbers, n)
		}
	}
	slices.Sort(numbers)
	return numbers, nil
}

func (j *Journal) removeUpTo(last int) error {
	numbers, err := j.runNumbers()
	for _, n := range numbers {
		if n <= last {
			err = errors.Join(err, os.Remove(j.path(n)))
		}
	}
	return err
}
