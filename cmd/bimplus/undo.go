package main

import (
	"context"
	"errors"
	"slices"
	"strings"

	"github.com/google/uuid"
	"github.com/spf13/cobra"

	"github.com/bimplus-go/bimplus/cmd/bimplus/internal/ui"
	"github.com/bimplus-go/bimplus/internal/team"
	"github.com/bimplus-go/bimplus/roster"
)

func (a *app) undoCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use:   "undo",
		Short: "Reverse the last run that changed this team",
		Long: `Reverse what the last run on this computer changed in this team's projects, also if that run
was interrupted or crashed. It goes back one run, and running it again only finishes what is left.

A person whom someone has changed again since is left alone. Invitations and removals from
the team are not reversed; the plan lists them.`,
		Example: "  bimplus undo",
		Args:    rangeArgs(0, 0),
	}
	flags := addConfirmFlags(cmd)
	cmd.RunE = func(cmd *cobra.Command, _ []string) error { return a.undo(cmd.Context(), flags) }
	return cmd
}

// undo reverses the last run. It is not itself recorded in the journal, because repeating an undo that
// stopped halfway would then make the unwanted changes again.
func (a *app) undo(ctx context.Context, flags *confirmFlags) error {
	c, err := a.connect(ctx)
	if err != nil {
		return err
	}
	if a.demo {
		return a.PrintMessage(`The demo team has nothing to undo. To try undo, serve one that lasts with "bimplus fake".`)
	}
	j, unlock, err := a.lockJournal(ctx)
	if err != nil {
		return err
	}
	defer unlock()
	last, err := j.Last()
	if err != nil {
		return ui.WithAdvice(err, "Nothing was changed. Check the team with \"bimplus who\", and delete that file.")
	}
	if last == nil {
		return a.PrintMessage("There is nothing to undo for team %s at %s.", a.team, a.url)
	}
	a.Notef("The last run was \"bimplus %s\", on %s.", last.Command, ui.FormatTime(last.Started))
	plan, err := roster.PlanUndo(ctx, c, last.Changes)
	if err != nil {
		return err
	}
	if err := a.confirmPlan(ctx, plan, flags); err != nil {
		return err
	}
	results, err := a.apply(ctx, c, plan, nil)
	if err := last.Keep(remainingChanges(last.Changes, plan, results)); err != nil {
		a.Notef("The journal could not be updated, so do not run undo again: %s", ui.ErrorLine(err))
	}
	return a.printResults(plan, results, err)
}

// remainingChanges returns the changes whose undo failed, or is not possible yet. The others must
// leave the journal, or a later undo would reverse an identical change that a colleague has made
// since.
func remainingChanges(made []roster.Change, plan *roster.Plan, results []roster.Result) []roster.Change {
	pending := map[[2]uuid.UUID]bool{}
	for _, r := range results {
		pending[[2]uuid.UUID{r.Change.Project.ID, r.Change.User.ID}] = r.Err != nil && !errors.Is(r.Err, roster.ErrStale)
	}
	for _, s := range plan.Skipped {
		pending[[2]uuid.UUID{s.Project.ID, s.User.ID}] = !strings.Contains(s.Reason, team.ChangedAgain)
	}
	return slices.DeleteFunc(made, func(c roster.Change) bool {
		return c.Kind == roster.Invite || c.Kind == roster.Leave || !pending[[2]uuid.UUID{c.Project.ID, c.User.ID}]
	})
}
