package main

import (
	"context"
	"errors"
	"fmt"
	"io"
	"slices"

	"github.com/google/uuid"
	"github.com/spf13/cobra"

	"github.com/bimplus-go/bimplus"
	"github.com/bimplus-go/bimplus/cmd/bimplus/internal/journal"
	"github.com/bimplus-go/bimplus/cmd/bimplus/internal/ui"
	"github.com/bimplus-go/bimplus/internal/text"
	"github.com/bimplus-go/bimplus/roster"
)

// confirmFlags are the flags of every subcommand that writes.
type confirmFlags struct{ yes, force bool }

func addConfirmFlags(cmd *cobra.Command) *confirmFlags {
	flags := new(confirmFlags)
	cmd.Flags().BoolVarP(&flags.yes, "yes", "y", false, "make the changes without asking")
	cmd.Flags().BoolVar(&flags.force, "force", false, "go on despite a serious warning, as when a project loses its last admin")
	return flags
}

const forceAdvice = "If this is what you want, run the command again with --force."

// seriousWarnings need --force.
var seriousWarnings = []roster.WarningKind{
	roster.NoAdmin, roster.ManyRemovals, roster.PendingRow, roster.Unread, roster.StruckOut, roster.NearMiss, readmission,
}

func isSerious(w roster.Warning) bool { return slices.Contains(seriousWarnings, w.Kind) }

// checkForce returns an error if one of the warnings needs --force, and that flag is not given.
func (f *confirmFlags) checkForce(warnings []roster.Warning) error {
	if f.force || !slices.ContainsFunc(warnings, isSerious) {
		return nil
	}
	return ui.WithAdvice(errors.New("nothing was changed, because of the plan's warnings"), forceAdvice)
}

// previewOut returns where a plan is shown before it is applied. With --json, only the result goes to
// standard output.
func (a *app) previewOut() io.Writer {
	if a.JSON {
		return a.Err
	}
	return a.Out
}

// confirmPlan shows the preview, and returns an error unless the plan may be applied.
func (a *app) confirmPlan(ctx context.Context, c *bimplus.Client, plan *roster.Plan, preview string, flags *confirmFlags) error {
	if _, err := fmt.Fprint(a.previewOut(), preview); err != nil || len(plan.Changes) == 0 {
		return err
	}
	if hasKind(plan.Changes, roster.Invite, roster.Leave) {
		a.Notef("Undo cannot take back an invitation, or bring someone back into the team and its projects.")
	}
	if hasKind(plan.Changes, roster.Join) {
		a.Notef("Undo does not take someone out of the team again.")
	}
	if limit, known := c.RateLimit(); known && requestsNeeded(plan) > limit.Remaining {
		a.Notef("This plan needs at least %d requests, and the server allows %d more in this hour. It is likely to stop part of the way; "+
			"then run the same command again in the next hour.", requestsNeeded(plan), limit.Remaining)
	}
	if err := flags.checkForce(plan.Warnings); err != nil {
		return err
	}
	return a.confirm(ctx, flags, len(plan.Changes))
}

// confirmAgain returns an error unless the current plan may be applied in place of the one that was
// shown. It is called under the lock, where a question would keep other commands waiting. So a change
// that was not shown needs --yes, and confirmNew then shows the plan. again is the command to repeat.
func (a *app) confirmAgain(flags *confirmFlags, shown, current *roster.Plan, again ui.Command, confirmNew func() error) error {
	const overtaken = "Another command has changed the team since the plan was made."
	if hasNewChange(shown, current) {
		if !flags.yes {
			return ui.WithAdvice(errors.New("nothing was changed, because another command has changed the team since the plan was made"),
				"To see the new plan, run: %s", a.CommandLine(again))
		}
		a.Notef(overtaken + " This is the new plan.")
		return confirmNew()
	}
	added := slices.DeleteFunc(slices.Clone(current.Warnings), func(w roster.Warning) bool { return slices.Contains(shown.Warnings, w) })
	if len(added) > 0 {
		a.Notef(overtaken)
	}
	for _, w := range added {
		fmt.Fprintf(a.previewOut(), "Warning: %s.\n", text.Line(w.Message))
	}
	return flags.checkForce(added)
}

func hasNewChange(shown, current *roster.Plan) bool {
	type key struct {
		member journal.Member
		line   string
	}
	wasShown := map[key]bool{}
	for _, c := range shown.Changes {
		wasShown[key{journal.MemberOf(c), c.String()}] = true
	}
	return slices.ContainsFunc(current.Changes, func(c roster.Change) bool { return !wasShown[key{journal.MemberOf(c), c.String()}] })
}

// requestsNeeded returns how many requests it takes to apply a plan if nothing goes wrong.
func requestsNeeded(plan *roster.Plan) int {
	const toBegin = 3 // the caller, for the journal and for Apply, and the team's members
	type step struct {
		project uuid.UUID
		removes bool
	}
	writes, invited, projects, steps := 0, map[string]bool{}, map[uuid.UUID]bool{}, map[step]bool{}
	for _, c := range plan.Changes {
		if c.Kind == roster.Invite {
			invited[c.User.Email] = true // one invitation has all of a person's projects
			continue
		}
		// A project is read before its changes, after those that give roles, and after the removals.
		writes++
		projects[c.Project.ID], steps[step{c.Project.ID, c.Kind == roster.Remove}] = true, true
	}
	return toBegin + writes + len(invited) + len(projects) + len(steps)
}

// confirm asks whether to make the changes that have been shown, and returns an error unless they may
// be made.
func (a *app) confirm(ctx context.Context, flags *confirmFlags, changes int) error {
	switch {
	case flags.yes:
		return nil
	case !a.InIsTerminal:
		return ui.WithAdvice(errors.New("nothing was changed, because there is no terminal to ask on"), "To apply the plan without a question, add --yes.")
	}
	yes, err := a.Confirm(ctx, fmt.Sprintf("Make %s to %s?", text.Count(changes, "change", "changes"), a.teamLabel()))
	if ctx.Err() != nil {
		a.Notef("Nothing was changed.")
	} else if !yes {
		err = errors.New("nothing was changed, because the answer was not yes")
	}
	return err
}

func (a *app) teamLabel() string {
	if a.demo {
		return "the demo team"
	}
	return fmt.Sprintf("team %s at %s", a.team, a.url)
}

func hasKind(changes []roster.Change, kinds ...roster.Kind) bool {
	return slices.ContainsFunc(changes, func(c roster.Change) bool { return slices.Contains(kinds, c.Kind) })
}
