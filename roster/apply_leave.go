package roster

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"time"

	"github.com/google/uuid"

	"github.com/bimplus-go/bimplus"
	"github.com/bimplus-go/bimplus/internal/label"
	"github.com/bimplus-go/bimplus/internal/team"
)

var errStillOnProjects = errors.New("another change for this person failed, so they stay in the team")

// leave makes the Leaves among all the plan's changes, once the other results are final.
func (a *applier) leave(ctx context.Context, all []*Result) {
	leaves := ofKind(all, Leave)
	if len(leaves) == 0 {
		return
	}
	unlock, err := a.lock(ctx, wholeTeam)
	if err != nil {
		a.skipAll(leaves, err)
		return
	}
	defer unlock()
	l := &leaveApplier{applier: a}
	var sent []*Result
	for _, r := range leaves {
		if l.applyLeave(ctx, r, all) {
			sent = append(sent, r)
		}
		a.reportProgress()
	}
	_ = a.confirm(ctx, &teamList{applier: a}, sent) // This is the last step, so a failed read has nothing to stop.
}

// A leaveApplier removes people from the team. That would also end any access that
// they were given since the plan, which nobody has approved. So it reads every project.
type leaveApplier struct {
	*applier
	projectOf map[uuid.UUID]bimplus.Project // for each person on a project, one such project
	readAt    time.Time
}

// applyLeave sends one Leave if it may be made. It reports whether the result has yet to be confirmed.
func (l *leaveApplier) applyLeave(ctx context.Context, r *Result, all []*Result) bool {
	c := r.Change
	check := func(ctx context.Context) error { return l.checkOnNoProject(ctx, c) }
	switch err := l.checkInTeam(c); {
	case err != nil:
		r.Err = stoppedBy(err)
	case !l.isTeamAdmin(l.callerID):
		r.Err = notAttempted(errNotTeamAdmin)
	case slices.ContainsFunc(all, func(other *Result) bool { return other.Change.User.ID == c.User.ID && other.Err != nil }):
		r.Err = notAttempted(errStillOnProjects)
	default:
		if err := check(ctx); err != nil {
			r.Err = stoppedBy(err)
			return false
		}
		return l.sendChecked(ctx, check, func(ctx context.Context) error { return l.reader.Client.RemoveTeamMember(ctx, c.User.ID) }, r)
	}
	return false
}

// checkInTeam returns an error unless the person is an unprotected member of the team.
func (l *leaveApplier) checkInTeam(c Change) error {
	if !inTeam(l.teamMembers, c.User.ID) {
		return errAlreadyMade
	}
	return l.checkUnprotected(c)
}

// checkOnNoProject is the check of [applier.sendChecked] for a Leave.
func (l *leaveApplier) checkOnNoProject(ctx context.Context, c Change) error {
	if err := l.watchRateLimit(l.readIfOld(ctx)); err != nil {
		return err
	}
	if err := l.checkInTeam(c); err != nil {
		return err
	}
	if project, ok := l.projectOf[c.User.ID]; ok {
		return stale(fmt.Sprintf("the person is on project %s, so they stay in the team", label.Project(project)))
	}
	return nil
}

// readIfOld reads the projects, and then who is protected. The age of that look counts from its
// end, because it can itself take longer than maxListAge.
func (l *leaveApplier) readIfOld(ctx context.Context) error {
	if err := l.stopReason(ctx); err != nil || !isOld(l.readAt) {
		return err
	}
	listed, err := l.reader.Client.ListProjects(ctx)
	if err != nil {
		return fmt.Errorf("reading the team's projects: %w", err)
	}
	silent := team.Reader{Client: l.reader.Client, Concurrency: l.reader.Concurrency} // In Apply, Progress counts changes and not projects.
	projects, err := silent.Projects(ctx, listed)
	if err == nil { // The team may have changed before this call had its turn.
		err = l.refreshProtectedUsers(ctx)
	}
	if err != nil {
		return err
	}
	l.projectOf, l.readAt = map[uuid.UUID]bimplus.Project{}, time.Now()
	for _, p := range projects {
		for _, m := range p.Members {
			l.projectOf[m.User.ID] = p.Project
		}
	}
	return nil
}
