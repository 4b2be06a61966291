package main

import (
	"slices"

	"github.com/bimplus-go/bimplus/cmd/bimplus/internal/journal"
	"github.com/bimplus-go/bimplus/cmd/bimplus/internal/ui"
	"github.com/bimplus-go/bimplus/internal/label"
	"github.com/bimplus-go/bimplus/roster"
)

func (u *undo) introduce() {
	if u.isBare {
		u.Notef("The last run was %s.", runLabel(u.run))
	} else {
		u.Notef("This undoes %s.", runLabel(u.run))
	}
	u.noteMissingEnd(u.run)
	if hasUndoState(u.run, journal.UndoStarted) {
		u.Notef("An earlier undo of it was stopped. If it got as far as one of these changes, someone has made that change again since.")
	}
}

// explainNoWork ends an undo that has no change to look at.
func (u *undo) explainNoWork() error {
	if u.run == nil && !u.isBare {
		return u.noSuchRun(u.number)
	}
	defer u.noteWhatIsLeft()
	switch {
	case u.run == nil:
		return u.PrintMessage("There is nothing to undo for %s.", u.teamLabel())
	case u.run.Damage != nil:
		return ui.WithAdvice(u.run.Damage, "Nothing was changed. Check the team, and then delete that file.")
	case u.run.Action != nil && u.run.Action.Back != nil:
		u.Notef("Undo does not itself reverse %s.", runLabel(u.run))
		return u.PrintMessage("To go back, run: %s", u.CommandLine(*u.run.Action.Back))
	case u.run.Action != nil:
		return u.PrintMessage("No command reverses %s.", runLabel(u.run))
	}
	u.noteMissingEnd(u.run)
	if hasUndoState(u.run, journal.Undone) {
		return u.PrintMessage("There is nothing to undo for %s: run %d has been undone already.", u.teamLabel(), u.number)
	}
	return u.PrintMessage("There is nothing to undo for %s in run %d.", u.teamLabel(), u.number)
}

// noteWhatIsLeft names the commands for what this undo has not done.
func (u *undo) noteWhatIsLeft() {
	if u.plan != nil && u.run != nil {
		u.noteIrreversible()
	}
	if u.run != nil && hasUndoState(u.run, journal.NoTrace) {
		u.Notef("A change that this run may have sent does not show. If it appears later, run: %s", u.undoLine(u.number))
	}
	if !u.isBare {
		return
	}
	for _, run := range u.earlierRuns() {
		if run.Action != nil { // the history does not know whether someone has gone back
			u.Notef("If you meant %s, run: %s", runLabel(run), u.undoLine(run.Number))
		} else {
			u.Notef("The changes of %s still stand. To reverse them, run: %s", runLabel(run), u.undoLine(run.Number))
		}
	}
}

func (u *undo) noteIrreversible() {
	var invited, joined bool
	for _, e := range u.run.Entries { // one example of each is enough for a long list
		switch {
		case e.Kind == roster.Invite && !invited:
			invited = true
			u.Notef("To revoke an invitation, run: %s", u.CommandLine(ui.NewCommand("uninvite", e.User.Email)))
		case e.Kind == roster.Join && !joined:
			joined = true
			u.Notef("To take someone out of the team, run: %s", u.CommandLine(ui.NewCommand("offboard", label.User(e.User)).With("--from-team")))
		}
	}
}

// earlierRuns returns the runs that someone who typed a bare undo may have meant. One is the run
// before the last, if nothing of the last was reversed. Others are runs that stopped halfway just
// before the last, which may have finished their work.
func (u *undo) earlierRuns() (meant []*journal.Run) {
	runs, _ := u.turn.Runs() // the folder has just been read
	meantAnother := u.run == nil || !hasUndoState(u.run, journal.Undone)
	for run := range runs {
		stoppedHalfway := run.End == nil || run.End.Failed
		switch {
		case run.Number >= u.number:
		case !meantAnother && !stoppedHalfway:
			return meant
		case run.CanUndo() || (meantAnother && run.Action != nil && run.Action.Back != nil):
			meant, meantAnother = append(meant, run), false
		}
	}
	return meant
}

func hasUndoState(run *journal.Run, state journal.UndoState) bool {
	return slices.ContainsFunc(run.Entries, func(e journal.Entry) bool { return e.Undo == state })
}
