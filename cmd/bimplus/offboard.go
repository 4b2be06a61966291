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
	"github.com/bimplus-go/bimplus/roster"
)

func (a *app) offboardCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use:   "offboard EMAIL",
		Short: "Take a person off every project",
		Long: `Take a person off every project that you can list. They stay in the team, unless you add
--from-team, which also revokes their open invitations. Undo cannot bring someone back into
the team.

If a project cannot be read, or an invitation stays open, it does the rest, says what is left,
and exits with status 1.`,
		Example: `  bimplus offboard surveyor@example.com
  bimplus offboard intern@example.com --from-team`,
		Args: rangeArgs(1, 1),
	}
	flags := addConfirmFlags(cmd)
	fromTeam := cmd.Flags().Bool("from-team", false, "also revoke their invitations, and remove them from the team; for team owners and admins")
	cmd.RunE = func(cmd *cobra.Command, args []string) error {
		w, ctx, err := a.startWrite(cmd.Context(), flags)
		if err != nil {
			return err
		}
		return w.offboard(ctx, args[0], &roster.Options{
			FromTeam: *fromTeam, RevokeInvitations: *fromTeam, SkipUnreadable: true, Progress: a.Progress(readingProjects),
		})
	}
	return cmd
}

// offboard makes its plan anew after another command, which may have put the person on more projects.
func (w *write) offboard(ctx context.Context, email string, opts *roster.Options) error {
	plan, err := roster.Offboard(ctx, w.client, email, opts)
	if err == nil && len(plan.Changes) == 0 && w.turn.IsOvertaken() { // run takes no lock for such a plan
		unlock, _, lockErr := w.lock(ctx, w.turn)
		if lockErr != nil {
			return lockErr
		}
		plan, err = roster.Offboard(ctx, w.client, email, opts)
		unlock()
	}
	if err != nil {
		return w.withOffboardAdvice(ctx, strings.TrimSpace(email), err)
	}
	if len(skipsOfKind(plan, roster.SkipNotVisible)) > 0 {
		w.Notef("They may also be in projects that you cannot see. To be sure, ask a team owner or admin to run this.")
	}
	unread := skipsOfKind(plan, roster.SkipUnreadable)
	err = w.run(ctx, plan, plan.String(), func(ctx context.Context, shown *roster.Plan) (*roster.Plan, error) {
		current, err := roster.Offboard(ctx, w.client, email, opts)
		switch {
		case errors.Is(err, errs.ErrUnknownPerson) && errors.Is(err, bimplus.ErrNotFound): // they are gone already
		case err != nil:
			return nil, err
		default:
			if unread = skipsOfKind(current, roster.SkipUnreadable); hasNewChange(shown, current) {
				return current, nil
			}
		}
		return w.recheck(ctx, shown) // so that each change that was shown gets a result
	})
	if err != nil || len(unread) == 0 {
		return err
	}
	projects := ui.Join(unread, func(s roster.Skip) string { return label.Project(s.Project) })
	return ui.WithAdvice(fmt.Errorf("%s may still be on what could not be read: %s", label.User(unread[0].User), projects),
		"When the cause is fixed, run: %s", w.CommandLine(w.typed))
}

func skipsOfKind(plan *roster.Plan, kind roster.SkipKind) []roster.Skip {
	return slices.DeleteFunc(slices.Clone(plan.Skipped), func(s roster.Skip) bool { return s.Kind != kind })
}

// withOffboardAdvice names the next step for a team admin, and for someone who is only invited.
func (w *write) withOffboardAdvice(ctx context.Context, email string, err error) error {
	switch {
	case errors.Is(err, roster.ErrProtected):
		member, findErr := w.client.FindTeamMember(ctx, email)
		if findErr != nil || member.Role != bimplus.TeamRoleAdmin {
			return err
		}
		advice := "First make them an ordinary member: %s"
		if callerName(ctx, w.client) == label.User(member.User) {
			advice = "Ask the team's owner or another admin. They first make you an ordinary member: %s"
		}
		return ui.WithAdvice(err, advice, w.CommandLine(ui.NewCommand("people set", member.User.Email).With("--role", "member")))
	case errors.Is(err, errs.ErrUnknownPerson):
		invitations, _ := w.client.ListInvitations(ctx, nil) // without them, the error stands as it is
		if len(openInvitationsTo(invitations, email)) > 0 {
			return ui.WithAdvice(err, "They are only invited. To revoke the invitation, run: %s", w.CommandLine(ui.NewCommand("uninvite", email)))
		}
	}
	return err
}
