package journal

import (
	"encoding/json"
	"errors"
	"fmt"
	"os"
	"sync"
	"time"

	"github.com/bimplus-go/bimplus/roster"
)

// An appender adds lines to a run's file. After one failure it refuses all lines, because a line that
// follows a half-written line could not be read.
type appender struct {
	mu        sync.Mutex // also guards the run's entries while changes are sent
	file      *os.File
	err       error
	positions map[Member]int
}

// Begin starts a run. It gets its number and its file when it records something.
func (j *Journal) Begin(h Header) *Run {
	h.Started, h.NeedsEnd = time.Now().UTC(), true
	return &Run{Header: h, journal: j}
}

// Record adds a change that is about to be sent, and returns once it is on the disk.
func (r *Run) Record(c roster.Change) error {
	r.log.mu.Lock()
	defer r.log.mu.Unlock()
	if r.log.err == nil {
		r.Entries = append(r.Entries, Entry{Change: c})
		if r.Number == 0 {
			r.log.err = r.create()
		} else if r.append(Entry{Change: c}); r.log.err == nil {
			r.log.err = r.log.file.Sync()
		}
		r.log.positions[MemberOf(c)] = len(r.Entries) - 1
	}
	return notRecorded(r.log.err)
}

// RecordAction records the run's one action before it is sent.
func (r *Run) RecordAction(action Action) error {
	r.Action = &action
	return notRecorded(r.create())
}

func notRecorded(err error) error {
	if err != nil {
		return fmt.Errorf("it could not be recorded for undo: %w", err)
	}
	return nil
}

// create gives the run the next number. Numbers keep the order even if the clock changes.
func (r *Run) create() error {
	r.log.positions = map[Member]int{}
	earlier, err := r.journal.runNumbers()
	if err != nil {
		return err
	}
	number := r.journal.newestOf(earlier) + 1
	r.Path, r.tooOld = r.journal.path(number), earlier[:max(len(earlier)+1-Kept, 0)]
	if err := r.write(); err != nil {
		return err
	}
	r.Number = number
	return nil
}

func (r *Run) append(line any) {
	if r.log.err == nil && r.log.file == nil {
		r.log.file, r.log.err = os.OpenFile(r.Path, os.O_WRONLY|os.O_APPEND, 0)
	}
	if r.log.err == nil {
		r.log.err = json.NewEncoder(r.log.file).Encode(line)
	}
}

// Mark changes the status or the undo state of a member's entry, and notes that in the file, where it
// outlasts a crash. If it cannot, the file keeps saying less than is known until it is next saved.
func (r *Run) Mark(m Member, change func(*Entry)) {
	r.log.mu.Lock()
	defer r.log.mu.Unlock()
	if i, ok := r.log.positions[m]; ok {
		change(&r.Entries[i])
		r.append(mark{i + 1, r.Entries[i].Status, r.Entries[i].Undo})
	}
}

// Finish ends the run, and keeps only the changes that were made or may have been. A run that has
// none, and no action, is dropped: its Number is then 0.
func (r *Run) Finish(made []Entry, failed bool) error {
	if r.Number == 0 {
		return nil
	}
	if r.Entries = made; len(made) == 0 && r.Action == nil {
		r.Number = 0
		return errors.Join(r.closeFile(), os.Remove(r.Path))
	}
	for _, n := range r.tooOld {
		_ = os.Remove(r.journal.path(n)) // the next run tries again
	}
	r.End = &End{Time: time.Now().UTC(), Changes: len(made), Failed: failed}
	return errors.Join(r.Save(), r.journal.setNewest(r.Number))
}

// Save writes the run as it is. Call it before the first [Run.Mark] on a run that was read.
func (r *Run) Save() error {
	r.log.positions = map[Member]int{}
	for i, e := range r.Entries {
		r.log.positions[MemberOf(e.Change)] = i
	}
	r.log.err = errors.Join(r.closeFile(), r.write())
	return r.log.err
}

func (r *Run) closeFile() (err error) {
	if r.log.file != nil {
		err, r.log.file = r.log.file.Close(), nil
	}
	return err
}
