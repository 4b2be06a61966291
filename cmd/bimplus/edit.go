package main

import (
	"cmp"
	"context"
	"errors"
	"fmt"

	"github.com/spf13/cobra"

	"github.com/bimplus-go/bimplus"
	"github.com/bimplus-go/bimplus/cmd/bimplus/internal/journal"
	"github.com/bimplus-go/bimplus/cmd/bimplus/internal/ui"
	"github.com/bimplus-go/bimplus/internal/errs"
)

// An edit is one write that no roster plan can hold: to a role, an invitation or a team member.
type edit struct {
	Summary  string   `json:"summary"` // one line
	Details  any      `json:"details"` // each subcommand has a type of its own
	Warnings []string `json:"warnings,omitempty"`

	lines      []string    // what is shown below the summary
	needsForce bool        // because of a warning
	back       *ui.Command // the command that reverses the edit, if there is one
	uninvited  string      // the address whose invitation it revokes, if it does

	// recheck is an optional check that takes many requests. It runs only if another command has
	// changed the team since the edit was shown.
	recheck func(context.Context) error

	// All three are nil if there is nothing to change.
	check   func(context.Context) error         // fails if what was shown is out of date
	write   func(context.Context) error         // sends the change
	confirm func(context.Context) (bool, error) // reads whether the change shows
}

// An editResult is an edit with its outcome.
type editResult struct {
	*edit
	Status      string `json:"status"` // done, unknown or failed
	Wrote       bool   `json:"wrote"`
	Unconfirmed bool   `json:"unconfirmed,omitempty"`
	Error       string `json:"error,omitempty"`
}

// addYesFlag is [addConfirmFlags] for a subcommand that never needs --force.
func addYesFlag(cmd *cobra.Command) *confirmFlags {
	flags := new(confirmFlags)
	cmd.Flags().BoolVarP(&flags.yes, "yes", "y", false, "make the change without asking")
	return flags
}

// setEditAction is [app.setWriteAction] for edits. Each edit is a run of its own in the history.
func (a *app) setEditAction(cmd *cobra.Command, flags *confirmFlags, prepare func(context.Context, *bimplus.Client, []string) ([]*edit, error)) {
	cmd.RunE = func(cmd *cobra.Command, args []string) error {
		ctx := cmd.Context()
		c, err := a.connect(ctx)
		if err != nil {
			return err
		}
		turn := a.takeTurn()
		edits, err := prepare(ctx, c, args)
		if err != nil {
			return err
		}
		if err := a.confirmEdits(ctx, edits, flags); err != nil {
			return err
		}
		results := make([]editResult, len(edits))
		for i, e := range edits {
			results[i] = editResult{edit: e, Status: statusDone}
			if e.write != nil {
				err = errors.Join(err, a.applyEdit(ctx, c, turn, &results[i]))
			}
		}
		if a.JSON {
			return errors.Join(err, ui.WriteJSON(a.Out, struct {
				Demo    bool         `json:"demo,omitempty"`
				Results []editResult `json:"results"`
			}{a.demo, results}))
		}
		return err
	}
}

// confirmEdits shows the edits, and returns an error unless they may be made.
func (a *app) confirmEdits(ctx context.Context, edits []*edit, flags *confirmFlags) error {
	out := ui.Console{Out: a.previewOut()}
	writes, needsForce := 0, false
	for _, e := range edits {
		lines := append([]string{e.Summary}, e.lines...)
		for _, warning := range e.Warnings {
			lines = append(lines, "", "Warning: "+warning)
		}
		if err := out.PrintLines(lines); err != nil {
			return err
		}
		if e.write != nil {
			writes, needsForce = writes+1, needsForce || e.needsForce
		}
	}
	switch {
	case writes == 0:
		return nil
	case needsForce && !flags.force:
		return ui.WithAdvice(errors.New("nothing was changed, because of the warnings"), forceAdvice)
	}
	return a.confirm(ctx, flags, writes)
}

// applyEdit makes an edit, records it in the history, and fills in its result.
func (a *app) applyEdit(ctx context.Context, c *bimplus.Client, turn journal.Turn, r *editResult) error {
	var printErr error // the change is made all the same
	err := a.recordAction(ctx, c, turn, journal.Action{Summary: r.Summary, Back: r.back, Uninvited: r.uninvited}, func(overtaken bool) (bool, error) {
		if overtaken && r.recheck != nil {
			if err := r.recheck(ctx); err != nil {
				return false, err
			}
		}
		if err := r.send(ctx); err != nil || a.JSON {
			return r.Wrote, err
		}
		outcome := "Done, and confirmed."
		switch {
		case r.Unconfirmed:
			outcome = "Accepted, not confirmed: the server could not be read afterwards."
		case a.demo:
			outcome = "Done on the demo team; no real team was touched."
		}
		printErr = a.PrintLines([]string{"", outcome})
		return true, nil
	})
	if err != nil {
		r.Status, r.Error = statusFailed, ui.ErrorLine(err)
	}
	if errors.Is(err, bimplus.ErrOutcomeUnknown) {
		if r.Status = statusUnknown; ctx.Err() != nil { // an interrupted run prints no error
			a.Notef("The change was sent, and may have been made.")
		}
		return ui.WithAdvice(err, "The change may have been made. Run the same command again: it shows what is left to do.")
	}
	return cmp.Or(err, printErr)
}

// send checks, writes and confirms. The read also settles a write whose response was lost.
func (r *editResult) send(ctx context.Context) error {
	if err := r.check(ctx); err != nil {
		return err
	}
	err := r.write(ctx)
	if err != nil && !errors.Is(err, bimplus.ErrOutcomeUnknown) {
		return err
	}
	shows, readErr := r.confirm(ctx)
	if shows = shows && readErr == nil; err != nil && !shows {
		return err
	}
	if r.Wrote, r.Unconfirmed = true, readErr != nil; !shows && !r.Unconfirmed {
		return errs.WithMessage("the server accepted the change, but does not show it yet", bimplus.ErrOutcomeUnknown)
	}
	return nil
}

// changedMeanwhile returns the error of a check that found something out of date.
func changedMeanwhile(what string) error {
	return ui.WithAdvice(fmt.Errorf("nothing was changed, because someone else has changed %s meanwhile", what), "Run the command again, to see how it is now.")
}
