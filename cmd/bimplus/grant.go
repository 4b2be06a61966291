package main

import (
	"context"

	"github.com/spf13/cobra"

	"github.com/bimplus-go/bimplus"
	"github.com/bimplus-go/bimplus/cmd/bimplus/internal/ui"
	"github.com/bimplus-go/bimplus/roster"
)

func (a *app) grantCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use:   "grant PROJECT EMAIL ROLE...",
		Short: "Give a person roles in a project",
		Long:  "Give a person roles in a project. They keep the roles that they have, unless you add --replace.",
		Example: `  bimplus grant "Klinikum Süd" surveyor@example.com Project_Viewer
  bimplus grant "Klinikum Süd" engineer@example.com Project_Editor Architekt --replace`,
		Args: rangeArgs(3, -1),
	}
	replace := cmd.Flags().Bool("replace", false, "take away their other roles in the project")
	a.setWriteAction(cmd, func(ctx context.Context, c *bimplus.Client, args []string) (*roster.Plan, error) {
		if *replace {
			return roster.PlanSet(ctx, c, args[0], args[1], args[2:]...)
		}
		return roster.PlanGrant(ctx, c, args[0], args[1], args[2:]...)
	})
	return cmd
}

func (a *app) revokeCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use:   "revoke PROJECT EMAIL ROLE...|--all",
		Short: "Take roles in a project away from a person",
		Long:  "Take roles in a project away from a person. With their last role, they leave the project.",
		Example: `  bimplus revoke "Klinikum Süd" architect@example.com Architekt
  bimplus revoke "Schule West" client@example.com --all`,
	}
	all := cmd.Flags().Bool("all", false, "take the person off the project")
	cmd.Args = func(cmd *cobra.Command, args []string) error {
		if len(args) >= 2 && *all == (len(args) > 2) {
			return ui.Usagef("give either the roles to take away, or --all")
		}
		return rangeArgs(2, -1)(cmd, args)
	}
	a.setWriteAction(cmd, func(ctx context.Context, c *bimplus.Client, args []string) (*roster.Plan, error) {
		if *all {
			return roster.PlanRemove(ctx, c, args[0], args[1])
		}
		plan, err := roster.PlanRevoke(ctx, c, args[0], args[1], args[2:]...)
		if err == nil && len(plan.Changes) == 0 {
			a.Notef(`%s does not hold that role, and keeps any others. "bimplus who" shows them.`, args[1])
		}
		return plan, err
	})
	return cmd
}
