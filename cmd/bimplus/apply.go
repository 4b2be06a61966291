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
since is left alone. It needs --force at another address than it was made for, or to add
someone whom a run has removed since. Do not edit a saved plan: make a new one.`,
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
