package main

import (
	"context"

	"github.com/spf13/cobra"

	"github.com/bimplus-go/bimplus"
	"github.com/bimplus-go/bimplus/roster"
)

func (a *app) offboardCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use:   "offboard EMAIL",
		Short: "Take a person off every project",
		Long: `Take a person off every project that you can list. They stay in the team, unless you add
--from-team. "bimplus undo" cannot bring someone back into the team.`,
		Example: `  bimplus offboard surveyor@example.com
  bimplus offboard intern@example.com --from-team`,
		Args: rangeArgs(1, 1),
	}
	fromTeam := cmd.Flags().Bool("from-team", false, "then remove them from the team; for team owners and admins")
	a.setWriteAction(cmd, func(ctx context.Context, c *bimplus.Client, args []string) (*roster.Plan, error) {
		plan, err := roster.Offboard(ctx, c, args[0], &roster.Options{FromTeam: *fromTeam, Progress: a.Progress(readingProjects)})
		if err == nil && !*fromTeam && len(plan.Skipped) > 0 {
			a.Notef("They may also be in projects that you cannot see. To be sure, ask a team owner or admin to run this.")
		}
		return plan, err
	})
	return cmd
}
