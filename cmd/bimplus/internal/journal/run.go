package journal

import (
	"slices"
	"time"

	"github.com/google/uuid"

	"github.com/bimplus-go/bimplus/cmd/bimplus/internal/ui"
	"github.com/bimplus-go/bimplus/roster"
)

// A Run is one run of the command that changed the team, or may have.
type Run struct {
	Header
	Number  int
	Path    string
	Entries []Entry
	End     *End  // nil if the file has none
	Damage  error // why the file cannot be read; only Number, Path and Started are then set

	isCutOff bool  // the file stops in the middle of a line, or before its first change
	tooOld   []int // the runs to delete if this one is kept
	journal  *Journal
	log      appender
}

// Header is the first line of a run's file.
type Header struct {
	Version int       `json:"version"`
	URL     string    `json:"url"`
	Team    string    `json:"team"`
	Command string    `json:"command"`
	Started time.Time `json:"started"`

	// NeedsEnd means that the file is incomplete without an [End]. Early versions wrote none.
	NeedsEnd bool        `json:"needsEnd,omitempty"`
	Who      string      `json:"who,omitempty"`
	Args     []string    `json:"args,omitempty"`
	Flags    []string    `json:"flags,omitempty"`
	NoAdmin  []uuid.UUID `json:"noAdmin,omitempty"` // the projects that had no admin before the run
	Action   *Action     `json:"action,omitempty"`  // in place of entries
	LastUndo *Undo       `json:"lastUndo,omitempty"`
}

// An Action is a change that is no [roster.Change], such as one to a role.
type Action struct {
	Summary   string      `json:"summary"`             // one line
	Back      *ui.Command `json:"back,omitempty"`      // the command that reverses it, if there is one
	Uninvited string      `json:"uninvited,omitempty"` // the address whose invitation it revoked
}

// An Undo says who undid a run, or a part of it, and when.
type Undo struct {
	Who  string    `json:"who"`
	Time time.Time `json:"time"`
}

// An End shows that a run recorded all that it did.
type End struct {
	Time    time.Time `json:"time"`
	Changes int       `json:"changes"`          // to notice a line that is missing
	Failed  bool      `json:"failed,omitempty"` // the run did not do all that it was asked to
}

// An Entry is a change that was made, or may have been.
type Entry struct {
	roster.Change
	Status Status    `json:"status,omitempty"`
	Undo   UndoState `json:"undo,omitempty"`
}

// Status is what is known of the write for an [Entry].
type Status string

// The statuses of an entry.
const (
	Unknown  Status = ""         // it may have been made, or may still be
	Accepted Status = "accepted" // by the server, but not confirmed by a read
	Done     Status = "done"
	Partial  Status = "partial" // the entry holds the part that was made
)

// UndoState is how far the undo of an [Entry] has come.
type UndoState string

// The states of an undo.
const (
	NotUndone   UndoState = ""
	UndoStarted UndoState = "started" // the reverse change may have been sent
	Undone      UndoState = "undone"
	Reverted    UndoState = "reverted" // something else had reversed it already
	NoTrace     UndoState = "no-trace" // its status is unknown, and the team did not show it
	LeftAlone   UndoState = "left"     // it cannot be undone, or someone has changed the person since
)

// IsOpen reports whether an undo still has work to do for the entry.
func (e Entry) IsOpen() bool { return e.Undo == NotUndone || e.Undo == UndoStarted }

// Stands reports whether the change may still be in effect.
func (e Entry) Stands() bool { return e.IsOpen() || e.Undo == LeftAlone }

// IsReversible reports whether undo reverses changes of the entry's kind.
func (e Entry) IsReversible() bool {
	return e.Kind == roster.Add || e.Kind == roster.Update || e.Kind == roster.Remove
}

// A Member identifies one person in one project.
type Member struct{ Project, User uuid.UUID }

// MemberOf returns whom a change is about.
func MemberOf(c roster.Change) Member { return Member{c.Project.ID, c.User.ID} }

// IsIncomplete reports whether the file has no proper end. The run is then still going on, or was
// killed, or its file was cut off later.
func (r *Run) IsIncomplete() bool { return r.End == nil && (r.NeedsEnd || r.isCutOff) }

// CanUndo reports whether the run has a change that undo can still reverse.
func (r *Run) CanUndo() bool {
	return slices.ContainsFunc(r.Entries, func(e Entry) bool { return e.IsOpen() && e.IsReversible() })
}

// LastSeen returns the latest time that the run recorded.
func (r *Run) LastSeen() time.Time {
	if r.End != nil {
		return r.End.Time
	}
	return r.Started
}
