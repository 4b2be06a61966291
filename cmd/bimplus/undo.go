package main

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"time"

	"github.com/google/uuid"
	"github.com/spf13/cobra"

	"github.com/bimplus-go/bimplus"
	"github.com/bimplus-go/bimplus/cmd/bimplus/internal/journal"
	"github.com/bimplus-go/bimplus/cmd/bimplus/internal/ui"
	"github.com/bimplus-go/bimplus/internal/observe"
	"github.com/bimplus-go/bimplus/roster"
)

func (a *app) undoCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use:   "undo [RUN]",
		Short: "Reverse the last run that changed this team, or an earlier one",
		Long: `Reverse what a run on this computer changed in this team's projects, also if that run was
interrupted or crashed. RUN is a number from "bimplus history". Without it, undo takes the
last run, and running it again only finishes what is left: it never goes further back.

A person whom someone has changed again since is left alone. Invitations and changes to the
team are not reversed; the plan lists them. No change is reversed twice. Giving access to
someone whom a later run removed needs --force.

After "roles", "people set" and "uninvite", undo prints the command that goes back, if there
is one. There is none for an invitation to several projects or to none.`,
		Example: `  bimplus undo
  bimplus undo 12`,
		Args: rangeArgs(0, 1),
	}
	flags := addConfirmFlags(cmd)
	cmd.RunE = func(cmd *cobra.Command, args []string) error {
		number, err := runNumber(args)
		if err != nil {
			return err
		}
		c, err := a.connect(cmd.Context())
		if err != nil {
			return err
		}
		if a.demo {
			return a.PrintMessage(`The demo team has nothing to undo. To try undo, serve one that lasts with "bimplus fake".`)
		}
		j, err := a.openJournal()
		if err != nil {
			return err
		}
		u := &undo{app: a, client: c, flags: flags, turn: j.Turn(), number: number, isBare: number == 0}
		return u.do(cmd.Context())
	}
	return cmd
}

// An undo reverses one run. It is noted in that run's file, and is no run itself, or a second undo
// would make the unwanted changes again.
type undo struct {
	*app
	client *bimplus.Client
	flags  *confirmFlags
	turn   journal.Turn
	number int
	isBare bool // the user gave no number

	run   *journal.Run
	later *journal.Later
	plan  *roster.Plan
}

func (u *undo) do(ctx context.Context) (err error) {
	if u.isBare {
		if u.number, err = u.turn.Newest(); err != nil {
			return journalError(err)
		}
	}
	if u.run = u.turn.Read(u.number); !u.hasWork() {
		return u.explainNoWork()
	}
	u.introduce()
	if err := u.makePlan(ctx); err != nil {
		return err
	}
	if err := u.confirmUndo(ctx); err != nil {
		return err
	}
	who := callerName(ctx, u.client)
	unlock, overtaken, err := u.lock(ctx, u.turn)
	if err != nil {
		return err
	}
	defer unlock()
	if overtaken {
		if u.run = u.turn.Read(u.number); !u.hasWork() {
			return u.explainNoWork()
		}
		if err := u.planAgain(ctx); err != nil {
			return err
		}
	}
	results, err := u.applyAndRecord(ctx, who)
	unlock() // a pager may keep the results waiting
	err = u.printResults(u.plan, results, err)
	u.noteWhatIsLeft()
	return err
}

// covers reports whether this undo looks at an entry. A write that left no trace may land later, so
// it is looked for again, but only if the user names its run.
func (u *undo) covers(e journal.Entry) bool {
	return e.IsOpen() || (e.Undo == journal.NoTrace && !u.isBare)
}

func (u *undo) hasWork() bool { return u.run != nil && slices.ContainsFunc(u.run.Entries, u.covers) }

func (u *undo) makePlan(ctx context.Context) (err error) {
	if u.later, err = u.turn.Later(func(run *journal.Run) bool { return run.Number > u.number }); err != nil {
		return journalError(err)
	}
	var made []roster.Change
	var skipped []roster.Skip
	for _, e := range u.run.Entries {
		// What the person holds is then the later run's work, even if it looks like this one's. To reverse
		// a removal takes nothing away, and gets a warning in place of this.
		switch laterRun := u.later.ChangedBy[journal.MemberOf(e.Change)]; {
		case !u.covers(e):
		case laterRun != 0 && (e.Kind == roster.Add || e.Kind == roster.Update):
			skipped = append(skipped, roster.Skip{
				Project: e.Project, User: e.User, Kind: roster.SkipChangedAgain,
				Reason: fmt.Sprintf("run %d has changed them since, and would have to be undone first", laterRun),
			})
		default:
			made = append(made, e.Change)
		}
	}
	if u.plan, err = roster.PlanUndo(ctx, u.client, made); err != nil {
		return err
	}
	u.plan.Skipped = append(u.plan.Skipped, skipped...)
	u.plan.Warnings = append(readmissionWarnings(u.plan.Changes, u.later, func(roster.Change, journal.Removal) bool { return true }), u.plan.Warnings...)
	return nil
}

func (u *undo) confirmUndo(ctx context.Context) error {
	plan, preview := u.planToConfirm(), u.plan.String()
	if len(plan.Warnings) < len(u.plan.Warnings) {
		preview += fmt.Sprintf("A project that had no admin before run %d is only left as it was.\n", u.number)
	}
	return u.confirmPlan(ctx, u.client, plan, preview, u.flags)
}

// planToConfirm leaves out the warning that a project loses its admin, if it had none before the run.
func (u *undo) planToConfirm() *roster.Plan {
	plan := *u.plan
	plan.Warnings = slices.DeleteFunc(slices.Clone(plan.Warnings), func(w roster.Warning) bool {
		return w.Kind == roster.NoAdmin && slices.Contains(u.run.NoAdmin, w.Project.ID)
	})
	return &plan
}

// planAgain makes a new plan after another command has had its turn. That may have been the run
// itself, or another undo of it.
func (u *undo) planAgain(ctx context.Context) error {
	shown := u.plan
	if err := u.makePlan(ctx); err != nil {
		return err
	}
	return u.confirmAgain(u.flags, shown, u.planToConfirm(), undoCommandFor(u.number), func() error { return u.confirmUndo(ctx) })
}

// applyAndRecord notes each step in the run's file as it happens, so that no change is reversed twice
// even if this undo is killed. It goes on if the file cannot be written.
func (u *undo) applyAndRecord(ctx context.Context, who string) ([]roster.Result, error) {
	mark := func(m journal.Member, state journal.UndoState) {
		u.run.Mark(m, func(e *journal.Entry) { e.Undo = state })
	}
	before := slices.Clone(u.run.Entries)
	if len(u.plan.Changes) > 0 {
		u.run.LastUndo = &journal.Undo{Who: who, Time: time.Now().UTC()}
	}
	u.settleUnplanned()
	_ = u.run.Save() // the second Save reports a failure
	results, err := u.apply(observe.WithAccepted(ctx, func(project, user uuid.UUID) {
		mark(journal.Member{Project: project, User: user}, journal.Undone)
	}), u.client, u.plan, func(c roster.Change) error {
		mark(journal.MemberOf(c), journal.UndoStarted)
		return nil
	})
	resultOf := map[journal.Member]roster.Result{}
	for _, r := range results {
		resultOf[journal.MemberOf(r.Change)] = r
	}
	for i, e := range before {
		if r, ok := resultOf[journal.MemberOf(e.Change)]; ok {
			u.run.Entries[i].Undo = stateAfter(r, e.Undo)
		}
	}
	if err := u.run.Save(); err != nil {
		u.Notef("The journal could not be updated, so do not run undo again: %s", ui.ErrorLine(err))
	}
	return results, err
}

// settleUnplanned closes the entries for which there is nothing to send, now or later. If they stayed
// open, another undo would reverse an identical change that a colleague has made in the meantime.
func (u *undo) settleUnplanned() {
	staysOpen, changedAgain := map[journal.Member]bool{}, map[journal.Member]bool{}
	for _, c := range u.plan.Changes {
		staysOpen[journal.MemberOf(c)] = true
	}
	for _, s := range u.plan.Skipped {
		member := journal.Member{Project: s.Project.ID, User: s.User.ID}
		changedAgain[member] = s.Kind == roster.SkipChangedAgain || s.Kind == roster.SkipUncertain
		staysOpen[member] = !changedAgain[member]
	}
	for i, e := range u.run.Entries {
		state := &u.run.Entries[i].Undo
		switch member := journal.MemberOf(e.Change); {
		case !u.covers(e):
		case !e.IsReversible():
			*state = journal.LeftAlone
		case staysOpen[member] || u.later.ChangedBy[member] != 0:
		case changedAgain[member]:
			*state = journal.LeftAlone
		case e.Undo == journal.UndoStarted:
			*state = journal.Undone
		case e.Status == journal.Unknown || e.Status == journal.Accepted:
			*state = journal.NoTrace
		default:
			*state = journal.Reverted
		}
	}
}

// stateAfter returns an entry's state after its reverse change has had this result.
func stateAfter(r roster.Result, before journal.UndoState) journal.UndoState {
	switch {
	case r.Err == nil:
		return journal.Undone
	case r.Wrote:
		return journal.UndoStarted
	case errors.Is(r.Err, roster.ErrStale):
		return journal.LeftAlone
	}
	return before
}
