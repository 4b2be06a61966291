package main

import (
	"context"
	"errors"
	"fmt"
	"runtime"
	"strconv"
	"sync"

	"github.com/spf13/cobra"
	"github.com/spf13/pflag"

	"github.com/bimplus-go/bimplus"
	"github.com/bimplus-go/bimplus/cmd/bimplus/internal/journal"
	"github.com/bimplus-go/bimplus/cmd/bimplus/internal/ui"
	"github.com/bimplus-go/bimplus/internal/label"
)

// openJournal returns the journal of the chosen team. It creates no file.
func (a *app) openJournal() (*journal.Journal, error) {
	dir, err := configPath("journal")
	if err != nil {
		return nil, journalError(err)
	}
	return journal.New(dir, a.url, a.team), nil
}

func journalError(err error) error {
	variable := "HOME"
	if runtime.GOOS == "windows" {
		variable = "%AppData%"
	}
	return ui.WithAdvice(fmt.Errorf("nothing was changed, because the journal for undo cannot be opened: %w", err),
		"Set %s to a folder that you can write to.", variable)
}

// takeTurn is called before the team is read. Without a journal it returns the zero Turn, and lock
// reports why: a plan with no changes needs none.
func (a *app) takeTurn() journal.Turn {
	if j, err := a.openJournal(); err == nil && !a.demo {
		return j.Turn()
	}
	return journal.Turn{}
}

// lock keeps other commands from changing the team until unlock is called, which may be done twice.
func (a *app) lock(ctx context.Context, turn journal.Turn) (unlock func(), overtaken bool, err error) {
	if _, err := a.openJournal(); err != nil {
		return nil, false, err
	}
	unlock, overtaken, err = turn.Lock(ctx, func() { a.Notef("Waiting for another bimplus command that is changing this team.") })
	if err != nil {
		return nil, false, journalError(err)
	}
	return sync.OnceFunc(unlock), overtaken, nil
}

// typedCommand returns the command line for the history, without the flags that say nothing about
// the changes.
func typedCommand(cmd *cobra.Command, name string, args []string) ui.Command {
	typed := ui.NewCommand(name, args...)
	cmd.Flags().Visit(func(f *pflag.Flag) {
		list, isList := f.Value.(pflag.SliceValue)
		switch flag := "--" + f.Name; {
		case f.Name == "yes" || cmd.InheritedFlags().Lookup(f.Name) != nil:
		case isList:
			for _, value := range list.GetSlice() {
				typed = typed.With(flag, value)
			}
		case f.NoOptDefVal == "":
			typed = typed.With(flag, f.Value.String())
		case f.Value.String() == "true":
			typed = typed.With(flag)
		}
	})
	return typed
}

// runHeader returns what the history says about this run.
func (a *app) runHeader(ctx context.Context, c *bimplus.Client) journal.Header {
	return journal.Header{Command: a.typed.Name, Args: a.typed.Args, Flags: a.typed.Flags, Who: callerName(ctx, c)}
}

// callerName returns the address of the person who is signed in, or "" if it cannot be read.
func callerName(ctx context.Context, c *bimplus.Client) string {
	user, err := c.CurrentUser(ctx)
	if err != nil {
		return ""
	}
	return label.User(*user)
}

func (a *app) finishRun(run *journal.Run, made []journal.Entry, failed bool) {
	if err := run.Finish(made, failed); err != nil {
		a.Notef("The journal could not be closed, so undo may check every change that was tried: %s", ui.ErrorLine(err))
	}
}

func undoCommandFor(number int) ui.Command { return ui.NewCommand("undo", strconv.Itoa(number)) }

func (a *app) undoLine(number int) string { return a.CommandLine(undoCommandFor(number)) }

// recordAction makes a change that is no plan, and keeps it in the history with the command that goes
// back. It calls write under the lock, so write should first check that the team is as it was shown.
// overtaken tells it whether another command has changed the team since the turn was taken.
func (a *app) recordAction(ctx context.Context, c *bimplus.Client, turn journal.Turn, action journal.Action, write func(overtaken bool) (wrote bool, err error)) error {
	if a.demo {
		_, err := write(false)
		return err
	}
	header := a.runHeader(ctx, c)
	unlock, overtaken, err := a.lock(ctx, turn)
	if err != nil {
		return err
	}
	defer unlock()
	defer ui.SurviveClosedPipe()()
	run := turn.Begin(header)
	if err := run.RecordAction(action); err != nil {
		return fmt.Errorf("nothing was changed, because %w", err)
	}
	wrote, err := write(overtaken)
	if !wrote && !errors.Is(err, bimplus.ErrOutcomeUnknown) {
		run.Action = nil
	}
	a.finishRun(run, nil, err != nil)
	if run.Action != nil && action.Back != nil {
		a.Notef("This is run %d. To go back, run: %s", run.Number, a.CommandLine(*action.Back))
	}
	return err
}
