package main

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/spf13/cobra"

	"github.com/bimplus-go/bimplus"
	"github.com/bimplus-go/bimplus/cmd/bimplus/internal/ui"
	"github.com/bimplus-go/bimplus/internal/errs"
	"github.com/bimplus-go/bimplus/internal/label"
	"github.com/bimplus-go/bimplus/internal/team"
	"github.com/bimplus-go/bimplus/internal/text"
	"github.com/bimplus-go/bimplus/roster"
)

func (a *app) grantCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use:   "grant PROJECT EMAIL ROLE...",
		Short: "Give a person roles in a project, or invite them to it",
		Long: `Give a person roles in a project. They keep the roles that they have, unless you add --replace.

With --invite, someone who is not in the team is sent an invitation, which carries one role.
If they have a Bimplus account and you are a team owner or admin, they are added at once.
If they have an open invitation to something else, it changes nothing and exits with status 1.`,
		Example: `  bimplus grant "Klinikum Süd" surveyor@example.com Project_Viewer
  bimplus grant "Klinikum Süd" engineer@example.com Project_Editor Architekt --replace
  bimplus grant "Schule West" new@example.com Project_Viewer --invite --team-role guest`,
	}
	replace := cmd.Flags().Bool("replace", false, "take away their other roles in the project")
	invite := cmd.Flags().Bool("invite", false, "bring them into the team if they are not in it")
	teamRole := choiceFlag(cmd, "team-role", "with --invite, a newcomer's role in the team (default member)", teamRoleChoices)
	cmd.Args = cobra.MatchAll(rangeArgs(3, -1), func(*cobra.Command, []string) error {
		if *teamRole != "" && !*invite {
			return ui.Usagef(`--team-role needs --invite; for someone who is in the team, use "bimplus people set"`)
		}
		return nil
	})
	a.setWriteAction(cmd, func(ctx context.Context, c *bimplus.Client, args []string) (*roster.Plan, error) {
		project, email, roles := args[0], args[1], args[2:]
		planGrant := roster.PlanGrant
		if *replace {
			planGrant = roster.PlanSet
		}
		plan, err := planGrant(ctx, c, project, email, roles...)
		switch {
		case errors.Is(err, errs.ErrUnknownPerson) && *invite:
			return a.planNewcomer(ctx, c, project, email, roles, *teamRole)
		case errors.Is(err, errs.ErrUnknownPerson):
			return nil, a.adviseOnStranger(ctx, c, err, args)
		case err != nil:
			return nil, a.adviseOnTeamAdmin(ctx, c, err, email)
		}
		a.noteTeamMember(ctx, c, email, *teamRole)
		return plan, nil
	})
	return cmd
}

// planNewcomer plans a roster that has only this person's rows.
func (a *app) planNewcomer(ctx context.Context, c *bimplus.Client, project, email string, roles []string, teamRole bimplus.TeamRole) (*roster.Plan, error) {
	var entries []roster.Entry
	for _, role := range roles {
		entries = append(entries, roster.Entry{Project: project, User: email, Role: role})
	}
	plan, err := roster.NewPlan(ctx, c, entries, &roster.Options{Invite: true, AddAccounts: true, KeepRoles: true, TeamRole: teamRole})
	if lineErr, ok := errors.AsType[*roster.LineError](err); ok {
		return nil, errors.New(lineErr.Reason) // the user wrote no lines
	}
	if err != nil {
		return nil, err
	}
	plan.Warnings = slices.DeleteFunc(plan.Warnings, func(w roster.Warning) bool { return w.Kind == roster.Unlisted })
	if pending := skipsOfKind(plan, roster.SkipPending); len(pending) > 0 {
		return plan, a.checkOpenInvitation(ctx, c, pending[0].Project, email, roles)
	}
	return plan, nil
}

// checkOpenInvitation fails unless the person is invited to the project with one of the roles. A grant
// that sends nothing must not pass for done if they would get something else.
func (a *app) checkOpenInvitation(ctx context.Context, c *bimplus.Client, project bimplus.Project, email string, roles []string) error {
	list, err := c.ListInvitations(ctx, nil)
	if err != nil {
		return err
	}
	views, err := viewInvitations(ctx, c, openInvitationsTo(list, email))
	if err != nil {
		return err
	}
	var offers []offerView
	for _, v := range views {
		offers = append(offers, v.Projects...)
	}
	isAskedFor := func(o offerView) bool {
		return o.Project.ID == project.ID && slices.ContainsFunc(roles, func(role string) bool {
			return text.FoldName(role) == text.FoldName(o.Role.Name) || text.FoldName(role) == o.Role.ID.String()
		})
	}
	if slices.ContainsFunc(offers, isAskedFor) {
		a.Notef("To send another invitation, first run: %s", a.CommandLine(ui.NewCommand("uninvite", email)))
		return nil
	}
	return a.adviseOnInvitee(fmt.Errorf("nothing was changed, because the open invitation of %s is to %s", email, describeOffers(offers)), email)
}

func (a *app) adviseOnInvitee(err error, email string) error {
	return ui.WithAdvice(err, "They are invited. Grant this once they have accepted, or first revoke the invitation: %s", a.CommandLine(ui.NewCommand("uninvite", email)))
}

// adviseOnStranger names the next step for a grant to someone who is not in the team.
func (a *app) adviseOnStranger(ctx context.Context, c *bimplus.Client, err error, args []string) error {
	if invitations, _ := c.ListInvitations(ctx, nil); len(openInvitationsTo(invitations, args[1])) > 0 {
		return a.adviseOnInvitee(err, args[1])
	}
	return ui.WithAdvice(err, "If the address is right, invite them: %s", a.CommandLine(ui.NewCommand("grant", args...).With("--invite")))
}

// adviseOnTeamAdmin names the next step if err is the refusal to change a team admin.
func (a *app) adviseOnTeamAdmin(ctx context.Context, c *bimplus.Client, err error, email string) error {
	if !errors.Is(err, roster.ErrProtected) {
		return err
	}
	if m, _ := c.FindTeamMember(ctx, email); m == nil || m.Role != bimplus.TeamRoleAdmin {
		return err
	}
	return ui.WithAdvice(err, "A team admin is an admin of every project. To limit them to their roles, first run: %s",
		a.CommandLine(ui.NewCommand("people set", email).With("--role", "member")))
}

// noteTeamMember says what a grant leaves as it is, and the user may not expect. These are only
// notes, so a failed read is no error.
func (a *app) noteTeamMember(ctx context.Context, c *bimplus.Client, email string, teamRole bimplus.TeamRole) {
	m, err := c.FindTeamMember(ctx, email)
	if err != nil {
		return
	}
	set := peopleSetFor(m.User)
	if !team.IsActive(m.Status) {
		a.Notef("%s is passive in the team, and stays so. To change that, run: %s", label.User(m.User), a.CommandLine(set.With("--status", "active")))
	}
	if teamRole != "" && teamRole != m.Role {
		a.Notef("%s is in the team already, and keeps their role in it. To change that, run: %s",
			label.User(m.User), a.CommandLine(set.With("--role", strings.ToLower(string(teamRole)))))
	}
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
			plan, err := roster.PlanRemove(ctx, c, args[0], args[1])
			return plan, a.adviseOnTeamAdmin(ctx, c, err, args[1])
		}
		plan, err := roster.PlanRevoke(ctx, c, args[0], args[1], args[2:]...)
		if err == nil && len(plan.Changes) == 0 {
			a.Notef(`%s does not hold that role, and keeps any others. To see them, run: %s`, args[1], a.CommandLine(ui.NewCommand("who").With("--user", args[1])))
		}
		return plan, a.adviseOnTeamAdmin(ctx, c, err, args[1])
	})
	return cmd
}
