package roster

import (
	"context"
	"errors"
	"fmt"
	"slices"

	"github.com/google/uuid"

	"github.com/bimplus-go/bimplus"
	"github.com/bimplus-go/bimplus/internal/label"
	"github.com/bimplus-go/bimplus/internal/team"
)

var errStillOnProjects = errors.New("another change for this person failed, so they stay in the team")

// leave removes people from the team, once all the other results are final.
func (a *applier) leave(ctx context.Context, leaves []*Result, all []Result) {
	list := &teamList{a, a.teamMembers}
	var sent []*Result
	for _, r := range leaves {
		if id := r.Change.User.ID; !list.reflects(r.Change) {
			r.Err = a.checkCanLeave(ctx, id, all)
			if r.Err == nil && a.send(ctx, func() error { return a.reader.Client.RemoveTeamMember(ctx, id) }, r) {
				sent = append(sent, r)
			}
		}
		a.reportProgress()
	}
	_ = a.confirm(ctx, list, sent) // This is the last step, so a failed read has nothing to stop.
}

// checkCanLeave returns an error if a person must stay in the team.
func (a *applier) checkCanLeave(ctx context.Context, userID uuid.UUID, all []Result) error {
	if reason := a.reasonToRefuse(Leave, userID); reason != "" {
		return stale(reason)
	}
	if !a.isTeamAdmin(a.callerID) {
		return notAttempted(errNotTeamAdmin)
	}
	removedFrom := map[uuid.UUID]bool{}
	for _, r := range all {
		if r.Change.User.ID == userID {
			if r.Err != nil {
				return notAttempted(errStillOnProjects)
			}
			removedFrom[r.Change.Project.ID] = r.Change.Kind == Remove
		}
	}
	// Leaving would also end any access that was given since the plan, and nobody has approved that.
	others, err := a.readProjectsExcept(ctx, removedFrom)
	if err != nil {
		return notAttempted(a.watchRateLimit(err))
	}
	for _, p := range others {
		if byUser(p.Members)[userID] != nil {
			return stale(fmt.Sprintf("the person is on project %s, which the plan does not take them off", label.Project(p.Project)))
		}
	}
	return nil
}

func (a *applier) readProjectsExcept(ctx context.Context, skip map[uuid.UUID]bool) ([]team.Project, error) {
	if err := a.stopReason(ctx); err != nil {
		return nil, err
	}
	listed, err := a.reader.Client.ListProjects(ctx)
	if err != nil {
		return nil, fmt.Errorf("reading the team's projects: %w", err)
	}
	silent := team.Reader{Client: a.reader.Client, Concurrency: a.reader.Concurrency} // In Apply, Progress counts changes and not projects.
	return silent.Projects(ctx, slices.DeleteFunc(listed, func(p bimplus.Project) bool { return skip[p.ID] }))
}

// A teamList is the [serverList] that confirms removals from the team.
type teamList struct {
	applier *applier
	members []bimplus.TeamMember
}

func (l *teamList) read(ctx context.Context) (err error) {
	if l.members, err = l.applier.reader.Client.ListTeamMembers(ctx); err != nil {
		return fmt.Errorf("reading the team's members: %w", err)
	}
	return l.applier.checkComplete(l.members)
}

func (l *teamList) reflects(c Change) bool     { return !inTeam(l.members, c.User.ID) }
func (*teamList) describeActual(Change) string { return "is still in the team" }
