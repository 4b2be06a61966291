package main

import (
	"context"
	"errors"

	"github.com/spf13/cobra"

	"github.com/bimplus-go/bimplus"
	"github.com/bimplus-go/bimplus/cmd/bimplus/internal/ui"
	"github.com/bimplus-go/bimplus/internal/errs"
	"github.com/bimplus-go/bimplus/roster"
)

func (a *app) copyCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use:   "copy --from EMAIL --to EMAIL | --from-project NAME --to-project NAME",
		Short: "Give a successor a person's roles, or a new project the people of another",
		Long: `Give one person the roles that another holds, in every project that you can list. Or give
the people of one project the same roles in another project. Nobody loses a role.

It copies roles in projects, and not a person's role in the team.`,
		Example: `  bimplus copy --from architect@example.com --to surveyor@example.com
  bimplus copy --from-project "Brücke Nord" --to-project "Schule West"`,
	}
	flags := cmd.Flags()
	from, to := flags.String("from", "", "the `email` address of the person whose roles are copied"), flags.String("to", "", "the `email` address of the person who gets them")
	fromProject := flags.String("from-project", "", "the `name` of the project whose people are copied")
	toProject := flags.String("to-project", "", "the `name` of the project that gets them")
	cmd.Args = func(_ *cobra.Command, args []string) error {
		forPeople := *from != "" && *to != "" && *fromProject+*toProject == ""
		forProjects := *fromProject != "" && *toProject != "" && *from+*to == ""
		if len(args) > 0 || (!forPeople && !forProjects) {
			return ui.Usagef("give either --from and --to, or --from-project and --to-project; a name with spaces needs quotes")
		}
		return nil
	}
	a.setWriteAction(cmd, func(ctx context.Context, c *bimplus.Client, _ []string) (*roster.Plan, error) {
		opts := &roster.Options{Progress: a.Progress(readingProjects)}
		if *fromProject != "" {
			return roster.PlanCopyProject(ctx, c, *fromProject, *toProject, opts)
		}
		plan, err := roster.PlanCopyPerson(ctx, c, *from, *to, opts)
		switch {
		case errors.Is(err, errs.ErrUnknownPerson):
			return nil, ui.WithAdvice(err, `Check the address. A newcomer must first join the team: use "bimplus grant" with --invite.`)
		case err != nil:
			return nil, a.adviseOnTeamAdmin(ctx, c, err, *to)
		}
		a.noteTeamMember(ctx, c, *to, "")
		return plan, nil
	})
	return cmd
}
