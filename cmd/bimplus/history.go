package main

import (
	"cmp"
	"errors"
	"fmt"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/spf13/cobra"

	"github.com/bimplus-go/bimplus/cmd/bimplus/internal/journal"
	"github.com/bimplus-go/bimplus/cmd/bimplus/internal/ui"
	"github.com/bimplus-go/bimplus/internal/text"
	"github.com/bimplus-go/bimplus/roster"
)

const historyNote = "This lists only the runs on this computer, and not what was changed in Bimplus itself or from elsewhere."

func (a *app) historyCommand() *cobra.Command {
	return &cobra.Command{
		Use:   "history [RUN]",
		Short: "List the runs that changed this team, or the changes of one",
		Long: fmt.Sprintf(`List the runs that changed this team, the oldest first. With a run's number, list its changes.
The newest %d runs are kept. "bimplus undo RUN" reverses one.
A run that was killed, or whose file is cut off, is shown as incomplete.

%s`, journal.Kept, historyNote),
		Example: `  bimplus history
  bimplus history 12`,
		Args: rangeArgs(0, 1),
		RunE: func(cmd *cobra.Command, args []string) error {
			number, err := runNumber(args)
			if err != nil {
				return err
			}
			if _, err := a.connect(cmd.Context()); err != nil { // this only chooses the team and the address
				return err
			}
			if a.demo {
				return a.PrintMessage(`The demo team has no history. To try it, serve a team that lasts with "bimplus fake".`)
			}
			j, err := a.openJournal()
			switch {
			case err != nil:
				return err
			case number == 0:
				return a.printHistory(j)
			}
			return a.printRun(j, number)
		},
	}
}

// runNumber returns the RUN argument, or 0 if there is none.
func runNumber(args []string) (int, error) {
	if len(args) == 0 {
		return 0, nil
	}
	number, err := strconv.Atoi(args[0])
	if err != nil || number < 1 {
		return 0, ui.Usagef("%q is not the number of a run, as in the first column of the history", args[0])
	}
	return number, nil
}

func (a *app) noSuchRun(number int) error {
	return ui.WithAdvice(fmt.Errorf("this computer has no run %d for %s", number, a.teamLabel()),
		"The newest %d runs are kept. To list them, run: %s", journal.Kept, a.CommandLine(ui.NewCommand("history")))
}

// A runView is a run as history shows it.
type runView struct {
	Number     int           `json:"number"`
	Time       time.Time     `json:"time"`
	Who        string        `json:"who,omitempty"`
	Command    string        `json:"command,omitempty"`
	Count      int           `json:"count"`  // of changes
	Undone     string        `json:"undone"` // no, partly or yes
	LastUndo   *journal.Undo `json:"lastUndo,omitempty"`
	Incomplete bool          `json:"incomplete,omitempty"`
	Failed     bool          `json:"failed,omitempty"`
	Damage     string        `json:"damage,omitempty"`
	Summary    string        `json:"summary,omitempty"` // of a change that is no plan
	Back       string        `json:"back,omitempty"`    // the command that reverses it
	Changes    []entryView   `json:"changes,omitempty"` // only when one run is shown
}

type entryView struct {
	Change roster.Change     `json:"change"`
	Status journal.Status    `json:"status"`
	Undo   journal.UndoState `json:"undo,omitempty"`
}

func (a *app) newRunView(run *journal.Run) runView {
	view := runView{
		Number: run.Number, Time: run.Started, Who: run.Who, Count: len(run.Entries), Undone: "no",
		LastUndo: run.LastUndo, Incomplete: run.IsIncomplete(), Failed: run.End != nil && run.End.Failed,
	}
	if run.Command != "" {
		view.Command = typedLine(run)
	}
	if run.Damage != nil {
		view.Damage = run.Damage.Error()
	}
	if run.Action != nil {
		if view.Count, view.Summary = 1, run.Action.Summary; run.Action.Back != nil {
			view.Back = a.CommandLine(*run.Action.Back)
		}
	}
	switch undone := hasUndoState(run, journal.Undone) || hasUndoState(run, journal.Reverted); {
	case undone && !slices.ContainsFunc(run.Entries, journal.Entry.Stands):
		view.Undone = "yes"
	case undone || hasUndoState(run, journal.UndoStarted):
		view.Undone = "partly"
	}
	return view
}

// typedLine returns a run's command without the program's name.
func typedLine(run *journal.Run) string {
	return strings.TrimPrefix(ui.NewCommand(run.Command, run.Args...).With(run.Flags...).String(), "bimplus ")
}

// runLabel names a run in a sentence.
func runLabel(run *journal.Run) string {
	return fmt.Sprintf("run %d (%s, on %s)", run.Number, typedLine(run), ui.FormatTime(run.Started))
}

func runState(run *journal.Run, view runView) string {
	var words []string
	switch {
	case run.Damage != nil:
		return "damaged"
	case view.Incomplete:
		words = append(words, "incomplete")
	case view.Failed:
		words = append(words, "had errors")
	}
	switch {
	case view.Undone == "yes":
		words = append(words, "undone")
	case view.Undone == "partly":
		words = append(words, "partly undone")
	case len(run.Entries) > 0 && !slices.ContainsFunc(run.Entries, journal.Entry.Stands):
		words = append(words, "left no trace")
	}
	return strings.Join(words, ", ")
}

// printHistory lists every run. It returns an error afterwards if one is damaged.
func (a *app) printHistory(j *journal.Journal) error {
	runs, err := j.Runs()
	if err != nil {
		return fmt.Errorf("the journal cannot be read: %w", err)
	}
	views, rows, damage := []runView{}, ui.Table{}, error(nil)
	for run := range runs {
		view, count := a.newRunView(run), ""
		if run.Damage == nil {
			count = strconv.Itoa(view.Count)
		}
		views, damage = append(views, view), errors.Join(run.Damage, damage)
		rows.Add(strconv.Itoa(run.Number), run.Started.Local().Format("2006-01-02 15:04"), view.Who, count, runState(run, view), view.Command)
		a.noteMissingEnd(run)
	}
	rows.Add("RUN", "TIME", "WHO", "CHANGES", "STATE", "COMMAND")
	slices.Reverse(views)
	slices.Reverse(rows)
	if len(views) == 0 && !a.JSON {
		err = a.Printf("No run has changed %s.", a.teamLabel())
	} else {
		err = a.PrintTable(views, rows)
	}
	a.Notef(historyNote)
	if damage != nil {
		return ui.WithAdvice(damage, "The other runs can still be undone. Check the team, and then delete what is damaged.")
	}
	return err
}

// noteMissingEnd keeps a part of a run from being taken for the whole.
func (a *app) noteMissingEnd(run *journal.Run) {
	if run.IsIncomplete() {
		a.Notef("Run %d is incomplete: it is still going on, or was killed, or its file was cut off. The file has %s: %s",
			run.Number, text.Count(a.newRunView(run).Count, "change", "changes"), run.Path)
	} else if run.End == nil && run.Damage == nil {
		a.Notef("An earlier version of this program wrote run %d, and did not record whether it ended or which changes were confirmed.", run.Number)
	}
}

// undoWords explain an entry's undo state.
var undoWords = map[journal.UndoState]string{
	journal.UndoStarted: "an undo was begun, and not confirmed",
	journal.Undone:      "undone",
	journal.Reverted:    "reversed by something else",
	journal.NoTrace:     "undo found no trace of it",
	journal.LeftAlone:   "undo left it alone",
}

func (a *app) printRun(j *journal.Journal, number int) error {
	run := j.Read(number)
	if run == nil {
		return a.noSuchRun(number)
	} else if run.Damage != nil {
		return run.Damage
	}
	view, about := a.newRunView(run), ui.Table{}
	about.Add("Run", strconv.Itoa(number))
	about.Add("Time", ui.FormatTime(run.Started))
	about.Add("Who", view.Who)
	about.Add("Command", view.Command)
	about.Add("State", runState(run, view))
	if run.LastUndo != nil {
		about.Add("Last undo", fmt.Sprintf("%s, by %s", ui.FormatTime(run.LastUndo.Time), cmp.Or(run.LastUndo.Who, "an unknown account")))
	}
	lines := []string{""}
	for _, e := range run.Entries {
		status := cmp.Or(e.Status, statusUnknown)
		view.Changes = append(view.Changes, entryView{e.Change, status, e.Undo})
		line := fmt.Sprintf("%-9s%v", status, e.Change)
		if words := undoWords[e.Undo]; words != "" {
			line += ": " + words
		}
		lines = append(lines, line)
	}
	if view.Summary != "" {
		lines = append(lines, view.Summary)
	}
	if view.Back != "" {
		lines = append(lines, "To go back, run: "+view.Back)
	}
	a.noteMissingEnd(run)
	if err := a.PrintTable(view, about); err != nil || a.JSON {
		return err
	}
	return a.PrintLines(lines)
}
