package main

import (
	"context"
	"fmt"

	"github.com/spf13/cobra"

	"github.com/bimplus-go/bimplus/roster"
)

func (a *app) undoCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use:   "undo",
		Short: "Reverse the last run that changed this team",
		Long: `Reverse what the last run on this computer changed in this team's projects, also if that run
was interrupted or crashed. It goes back one run, and running it twice changes nothing more.

A person whom someone has changed again since is left alone. Invitations and removals from
the team are not reversed; the plan lists them.`,
		Example: "  bimplus undo",
		Args:    arguments(0, 0),
	}
	given := newConsent(cmd)
	cmd.RunE = func(cmd *cobra.Command, _ []string) error { return a.undo(cmd.Context(), given) }
	return cmd
}

// undo keeps no journal of its own. If it did, repeating one that stopped
// halfway would make the unwanted changes again.
func (a *app) undo(ctx context.Context, given *consent) error {
	c, err := a.connect(ctx)
	if err != nil {
		return err
	}
	if a.demo {
		return a.say(`The demo team has nothing to undo. To try undo, serve one that lasts with "bimplus fake".`)
	}
	j, err := a.journal()
	if err != nil {
		return err
	}
	last, err := j.Last()
	if err != nil {
		return advise(err, "Nothing was changed. Check the team with \"bimplus who\", and delete that file.")
	}
	if last == nil {
		return a.say("There is nothing to undo for team %s at %s.", a.team, a.url)
	}
	a.notef("The last run was \"bimplus %s\", on %s.", last.Command, clock(last.Started))
	plan, err := roster.PlanUndo(ctx, c, last.Changes)
	if err != nil {
		return err
	}
	if err := a.approve(ctx, plan, given); err != nil {
		return err
	}
	results, err := a.apply(ctx, c, plan, nil)
	if err == nil && len(results) > 0 {
		if err := last.Forget(); err != nil {
			a.notef("%s", oneLine(fmt.Errorf("the journal could not be removed: %w", err)))
		}
	}
	return a.report(plan, results, err)
}
