package main

import (
	"context"

	"github.com/spf13/cobra"

	"github.com/bimplus-go/bimplus/roster"
)

func (a *app) applyCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use:   "apply FILE|PLAN.json",
		Short: "Make the changes that a roster or a saved plan asks for",
		Long: "Show the changes that a roster or a saved plan asks for, ask, and make them.\n\n" + rosterHelp + `

A saved plan shows the roles as they were when it was saved. A person whose roles have changed
since is left alone. A saved plan whose names do not match the team's is refused. Do not edit
one: make a new one.

A plan, also that of another command, needs --force if it:
  - leaves a project without an admin, unless it undoes a run before which the project had none;
  - removes more than two people who are also more than a quarter of a project or of the plan;
  - removes someone whom an unread part of the file lists, or from a project in which a row
    waits for an invitation;
  - gives access from text that is struck through;
  - invites or adds an address that is very like a member's;
  - was saved for another address, or adds someone whom a run has removed or uninvited since.`,
		Example: `  bimplus apply team.xlsx
  bimplus apply plan.json --yes`,
	}
	flags, confirm := addRosterFlags(cmd), addConfirmFlags(cmd)
	cmd.RunE = func(cmd *cobra.Command, args []string) error {
		w, ctx, err := a.startWrite(cmd.Context(), confirm)
		if err != nil {
			return err
		}
		if isSavedPlan(args[0]) {
			return w.applySavedPlan(ctx, args[0])
		}
		plan, err := a.planRoster(ctx, w.client, args[0], flags)
		if err != nil {
			return err
		}
		return w.run(ctx, &plan.Plan, plan.String(), w.recheck)
	}
	return cmd
}

func (w *write) applySavedPlan(ctx context.Context, path string) error {
	saved, err := readPlan(path)
	if err != nil {
		return err
	}
	if err := w.checkDestination(saved, path); err != nil {
		return err
	}
	recheck := func(ctx context.Context, _ *roster.Plan) (*roster.Plan, error) {
		return w.recheckSavedPlan(ctx, saved, path)
	}
	plan, err := recheck(ctx, nil)
	if err != nil {
		return err
	}
	return w.run(ctx, plan, savedPlan{*plan, saved.planOrigin}.String(), recheck)
}
