package main

import (
	"context"
	"fmt"
	"slices"
	"sync"

	"github.com/google/uuid"
	"github.com/spf13/cobra"

	"github.com/bimplus-go/bimplus"
	"github.com/bimplus-go/bimplus/cmd/bimplus/internal/journal"
	"github.com/bimplus-go/bimplus/cmd/bimplus/internal/ui"
	"github.com/bimplus-go/bimplus/internal/observe"
	"github.com/bimplus-go/bimplus/roster"
)

const readingProjects = "Reading projects"

// setWriteAction sets cmd's RunE to the steps of every subcommand that applies a plan.
func (a *app) setWriteAction(cmd *cobra.Command, makePlan func(context.Context, *bimplus.Client, []string) (*roster.Plan, error)) {
	flags := addConfirmFlags(cmd)
	cmd.RunE = func(cmd *cobra.Command, args []string) error {
		w, ctx, err := a.startWrite(cmd.Context(), flags)
		if err != nil {
			return err
		}
		plan, err := makePlan(ctx, w.client, args)
		if err != nil {
			return err
		}
		return w.run(ctx, plan, plan.String(), w.recheck)
	}
}

// A write is one run of a subcommand that applies a plan.
type write struct {
	*app
	client *bimplus.Client
	flags  *confirmFlags
	turn   journal.Turn // zero for the demo team, which ends with this run and so needs no journal

	mu      sync.Mutex
	noAdmin []uuid.UUID // the plan's projects that have no admin before it is applied
}

// startWrite connects to the team. Make the plan afterwards, under the context that it returns.
func (a *app) startWrite(ctx context.Context, flags *confirmFlags) (*write, context.Context, error) {
	c, err := a.connect(ctx)
	if err != nil {
		return nil, nil, err
	}
	w := &write{app: a, client: c, flags: flags, turn: a.takeTurn()}
	return w, observe.WithAdmins(ctx, func(project uuid.UUID, hasNone bool) {
		w.mu.Lock()
		defer w.mu.Unlock()
		if w.noAdmin = slices.DeleteFunc(w.noAdmin, func(id uuid.UUID) bool { return id == project }); hasNone {
			w.noAdmin = append(w.noAdmin, project)
		}
	}), nil
}

// run shows the preview, asks, applies the plan while recording each change, and prints the results. If another
// command has changed the team since startWrite, it first calls recheck for the plan as it is then.
func (w *write) run(ctx context.Context, plan *roster.Plan, preview string, recheck func(context.Context, *roster.Plan) (*roster.Plan, error)) error {
	if err := w.confirmPlan(ctx, w.client, plan, preview, w.flags); err != nil {
		return err
	}
	if w.demo || len(plan.Changes) == 0 {
		results, err := w.apply(ctx, w.client, plan, nil)
		return w.printResults(plan, results, err)
	}
	header := w.runHeader(ctx, w.client)
	unlock, overtaken, err := w.lock(ctx, w.turn)
	if err != nil {
		return err
	}
	defer unlock()
	if overtaken {
		shown := plan
		if plan, err = recheck(ctx, plan); err != nil {
			return fmt.Errorf("nothing was changed, because the plan could not be checked again after another command: %w", err)
		}
		confirmNew := func() error { return w.confirmPlan(ctx, w.client, plan, plan.String(), w.flags) }
		if err := w.confirmAgain(w.flags, shown, plan, w.typed, confirmNew); err != nil {
			return err
		}
	}
	header.NoAdmin = w.noAdmin
	run := w.turn.Begin(header)
	results, err := w.apply(observe.WithAccepted(ctx, func(project, user uuid.UUID) {
		run.Mark(journal.Member{Project: project, User: user}, func(e *journal.Entry) { e.Status = journal.Accepted })
	}), w.client, plan, run.Record)
	w.finishRun(run, madeEntries(results), err != nil || len(skipsOfKind(plan, roster.SkipUnreadable)) > 0)
	unlock() // a pager may keep the results waiting
	err = w.printResults(plan, results, err)
	if run.CanUndo() && !hasKind(roster.Made(results), roster.Leave) {
		w.Notef("This command reverses what this run changed in projects: %s", w.undoLine(run.Number))
	}
	return err
}

func (w *write) recheck(ctx context.Context, plan *roster.Plan) (*roster.Plan, error) {
	return plan.Recheck(ctx, w.client, &roster.Options{Progress: w.Progress(readingProjects)})
}

func (a *app) apply(ctx context.Context, c *bimplus.Client, plan *roster.Plan, beforeWrite func(roster.Change) error) ([]roster.Result, error) {
	defer ui.SurviveClosedPipe()()
	defer a.ClearProgress()
	return plan.Apply(ctx, c, &roster.Options{BeforeWrite: beforeWrite, Progress: a.Progress("Making changes")})
}

// madeEntries returns the changes that were made, or may have been, for the journal.
func madeEntries(results []roster.Result) (entries []journal.Entry) {
	for _, r := range results {
		status := journal.Unknown
		switch view := newResultView(r); {
		case view.Unconfirmed:
			status = journal.Accepted
		case view.Status == statusDone:
			status = journal.Done
		case view.Status == statusPartial:
			status = journal.Partial
		}
		for _, c := range roster.Made([]roster.Result{r}) {
			entries = append(entries, journal.Entry{Change: c, Status: status})
		}
	}
	return entries
}
