package journal

import (
	"bytes"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"slices"
	"time"

	"github.com/bimplus-go/bimplus/internal/safefile"
)

const version = 1

// A line is any line of a run's file after the [Header]. It holds one of three things, as JSON: an
// entry, a mark that updates an earlier entry, or the end.
//
// While changes are sent, lines are only appended, so a crash can cut off nothing but the last line.
// Afterwards the file is replaced by one that has no marks.
type line struct {
	Entry
	Mark int  `json:"mark"` // the entry's position, counted from 1
	End  *End `json:"end"`
}

type mark struct {
	Mark   int       `json:"mark"`
	Status Status    `json:"status,omitempty"`
	Undo   UndoState `json:"undo,omitempty"`
}

// Read returns a run, which may be damaged. It returns nil if the journal has no run of that number.
func (j *Journal) Read(number int) *Run {
	run := &Run{Number: number, Path: j.path(number), journal: j}
	var data []byte
	err := safefile.WhenFree(func() (err error) {
		data, err = os.ReadFile(run.Path)
		return err
	})
	if errors.Is(err, fs.ErrNotExist) {
		return nil
	}
	if err == nil {
		err = run.parse(data)
	}
	if err != nil {
		run = &Run{Number: number, Path: run.Path, Damage: err}
	}
	if run.Started.IsZero() {
		run.Started = modTime(run.Path)
	}
	return run
}

func modTime(path string) time.Time {
	if info, err := os.Stat(path); err == nil {
		return info.ModTime().UTC()
	}
	return time.Now().UTC()
}

func (r *Run) parse(data []byte) error {
	whole, number := data[:bytes.LastIndexByte(data, '\n')+1], 0
	for content := range bytes.Lines(whole) {
		number++
		if (number == 1 && !r.parseHeader(content)) || (number > 1 && !r.parseLine(content)) {
			return fmt.Errorf("line %d of the journal %s is damaged, or is from a newer version of this program", number, r.Path)
		}
	}
	r.isCutOff = len(whole) < len(data) || (len(r.Entries) == 0 && r.Action == nil)
	return nil
}

func (r *Run) parseHeader(content []byte) bool {
	return json.Unmarshal(content, &r.Header) == nil && r.Version == version && r.URL == r.journal.url && r.Team == r.journal.team
}

func (r *Run) parseLine(content []byte) bool {
	var l line
	switch {
	case json.Unmarshal(content, &l) != nil || !l.hasKnownStates():
		return false
	case l.End != nil && r.End == nil && l.End.Changes == len(r.Entries):
		r.End = l.End
	case l.Mark >= 1 && l.Mark <= len(r.Entries):
		r.Entries[l.Mark-1].Status, r.Entries[l.Mark-1].Undo = l.Status, l.Undo
	case l.Kind != "" && r.End == nil:
		r.Entries = append(r.Entries, l.Entry)
	default:
		return false
	}
	return true
}

func (e Entry) hasKnownStates() bool {
	return slices.Contains([]Status{Unknown, Accepted, Done, Partial}, e.Status) &&
		slices.Contains([]UndoState{NotUndone, UndoStarted, Undone, Reverted, NoTrace, LeftAlone}, e.Undo)
}

// write replaces the run's file, whole or not at all.
func (r *Run) write() error {
	r.Version, r.URL, r.Team = version, r.journal.url, r.journal.team
	r.NeedsEnd = r.NeedsEnd || r.isCutOff // so that a file that was cut off stays incomplete
	return safefile.Replace(r.Path, safefile.Private, func(w io.Writer) error {
		enc := json.NewEncoder(w)
		err := enc.Encode(r.Header)
		for _, e := range r.Entries {
			err = errors.Join(err, enc.Encode(e))
		}
		if r.End != nil {
			err = errors.Join(err, enc.Encode(map[string]*End{"end": r.End}))
		}
		return err
	})
}
