package main

import (
	"context"
	"errors"
	"fmt"
	"slices"

	"github.com/spf13/cobra"

	"github.com/bimplus-go/bimplus"
	"github.com/bimplus-go/bimplus/cmd/bimplus/internal/journal"
	"github.com/bimplus-go/bimplus/cmd/bimplus/internal/ui"
	"github.com/bimplus-go/bimplus/internal/text"
	"github.com/bimplus-go/bimplus/roster"
)

const readingProjects = "Reading projects"

// confirmFlags are the flags of every subcommand that writes.
type confirmFlags struct{ yes, force bool }

func addConfirmFlags(cmd *cobra.Command) *confirmFlags {
	flags := new(confirmFlags)
	cmd.Flags().BoolVarP(&flags.yes, "yes", "y", false, "make the changes without asking")
	cmd.Flags().BoolVar(&flags.force, "force", false, "go on even if many people are removed, or a project loses its last admin")
	return flags
}

// setWriteAction sets cmd's RunE to the steps of every subcommand that writes: make the plan, show it,
// ask, apply it while recording each change in the journal, and print the results.
func (a *app) setWriteAction(cmd *cobra.Command, makePlan func(context.Context, *bimplus.Client, []string) (*roster.Plan, error)) {
	flags := addConfirmFlags(cmd)
	cmd.RunE = func(cmd *cobra.Command, args []string) error {
		ctx := cmd.Context()
		c, err := a.connect(ctx)
		if err != nil {
			return err
		}
		plan, err := makePlan(ctx, c, args)
		if err != nil {
			return err
		}
		if err := a.confirmPlan(ctx, plan, flags); err != nil {
			return err
		}
		return a.applyWithJournal(ctx, c, plan)
	}
}

// confirmPlan shows the plan, and returns an error unless it may be applied.
func (a *app) confirmPlan(ctx context.Context, plan *roster.Plan, flags *confirmFlags) error {
	out := a.Out
	if a.JSON {
		out = a.Err
	}
	if _, err := fmt.Fprint(out, plan); err != nil || len(plan.Changes) == 0 {
		return err
	}
	if hasKind(plan.Changes, roster.Invite, roster.Leave) {
		a.Notef(`"bimplus undo" cannot take back an invitation, or bring someone back into the team and its projects.`)
	}
	needsForce := slices.ContainsFunc(plan.Warnings, func(w roster.Warning) bool {
		return w.Kind == roster.ManyRemovals || w.Kind == roster.NoAdmin
	})
	if needsForce && !flags.force {
		return ui.WithAdvice(errors.New("nothing was changed, because of the plan's warnings"), "If this is what you want, run the command again with --force.")
	}
	return a.confirm(ctx, flags, len(plan.Changes))
}

// confirm asks whether to make the changes that have been shown, and returns an error unless they may
// be made.
func (a *app) confirm(ctx context.Context, flags *confirmFlags, changes int) error {
	switch {
	case flags.yes:
		return nil
	case !a.InIsTerminal:
		return ui.WithAdvice(errors.New("nothing was changed, because there is no terminal to ask on"), "To apply the plan without a question, add --yes.")
	}
	where := fmt.Sprintf("team %s at %s", a.team, a.url)
	if a.demo {
		where = "the demo team"
	}
	yes, err := a.Confirm(ctx, fmt.Sprintf("Make %s to %s?", text.Count(changes, "change", "changes"), where))
	if ctx.Err() != nil {
		a.Notef("Nothing was changed.")
	} else if !yes {
		err = errors.New("nothing was changed, because the answer was not yes")
	}
	return err
}

func hasKind(changes []roster.Change, kinds ...roster.Kind) bool {
	return slices.ContainsFunc(changes, func(c roster.Change) bool { return slices.Contains(kinds, c.Kind) })
}

// lockJournal returns the team's journal, and locks it against other runs until unlock is called.
func (a *app) lockJournal(ctx context.Context) (j *journal.Journal, unlock func(), err error) {
	dir, err := configPath("journal")
	if err == nil {
		j = journal.New(dir, a.url, a.team)
		unlock, err = j.Lock(ctx, func() { a.Notef("Waiting for another bimplus command that is changing this team.") })
	}
	if err != nil {
		err = ui.WithAdvice(fmt.Errorf("nothing was changed, because the journal for undo cannot be opened: %w", err), "Set HOME to a folder that you can write to.")
	}
	return j, unlock, err
}

func (a *app) applyWithJournal(ctx context.Context, c *bimplus.Client, plan *roster.Plan) error {
	if a.demo || len(plan.Changes) == 0 { // the demo team ends with this run, so it needs no journal
		results, err := a.apply(ctx, c, plan, nil)
		return a.printResults(plan, results, err)
	}
	j, unlock, err := a.lockJournal(ctx)
	if err != nil {
		return err
	}
	defer unlock()
	run := j.Begin(a.command)
	results, err := a.apply(ctx, c, plan, run.Record)
	made := roster.Made(results)
	if err := run.End(made); err != nil {
		a.Notef("The journal could not be closed, so undo will check every change that was tried: %s", ui.ErrorLine(err))
	}
	if err = a.printResults(plan, results, err); hasKind(made, roster.Add, roster.Update, roster.Remove) && !hasKind(made, roster.Leave) {
		a.Notef(`"bimplus undo" reverses what this run changed in projects.`)
	}
	return err
}

func (a *app) apply(ctx context.Context, c *bimplus.Client, plan *roster.Plan, record func(roster.Change) error) ([]roster.Result, error) {
	defer a.ClearProgress()
	return plan.Apply(ctx, c, &roster.Options{BeforeWrite: record, Progress: a.Progress("Making changes")})
}
