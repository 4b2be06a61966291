package roster

import (
	"context"
	"fmt"
	"slices"

	"github.com/google/uuid"

	"github.com/bimplus-go/bimplus"
	"github.com/bimplus-go/bimplus/internal/errs"
)

var errCannotAddAccount = errs.WithMessage("only a team owner or admin can put a person in the team without an invitation", bimplus.ErrForbidden)

// join puts people who have an account in the team, and notes for whom that failed.
func (a *applier) join(ctx context.Context, joins []*Result) {
	list := &teamList{a, a.teamMembers}
	var sent []*Result
	for _, r := range joins {
		switch c := r.Change; {
		case list.reflects(c):
		case inTeam(list.members, c.User.ID):
			r.Err = stale("the person " + list.describeActual(c))
		case !a.isTeamAdmin(a.callerID):
			r.Err = notAttempted(errCannotAddAccount)
		case a.send(ctx, func() error { return a.writeJoin(ctx, c) }, r):
			sent = append(sent, r)
		}
		a.reportProgress()
	}
	_ = a.confirm(ctx, list, sent) // If the read fails, the responses decide.
	a.notJoined = map[uuid.UUID]bool{}
	for _, r := range joins {
		a.notJoined[r.Change.User.ID] = r.Err != nil
	}
}

func (a *applier) writeJoin(ctx context.Context, c Change) error {
	response, err := a.reader.Client.AddTeamMember(ctx, bimplus.TeamMemberInput{UserID: c.User.ID, Role: c.TeamRole})
	switch {
	case err != nil:
		return err
	case response.User.ID != c.User.ID:
		return errOtherPerson
	case !c.fitsTeamRole(response.Role):
		return &mismatchError{describeTeamMember(*response)}
	}
	return nil
}

// fitsTeamRole reports whether a team role is the one that the change asks for. A
// change may ask for none, and a server may not name one.
func (c Change) fitsTeamRole(role bimplus.TeamRole) bool {
	return c.TeamRole == "" || role == "" || role == c.TeamRole
}

func describeTeamMember(m bimplus.TeamMember) string {
	return "is in the team with the role " + quoteCell(string(m.Role))
}

// A teamList is the [serverList] that confirms a Join or a Leave.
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

func (l *teamList) find(userID uuid.UUID) *bimplus.TeamMember {
	if i := slices.IndexFunc(l.members, func(m bimplus.TeamMember) bool { return m.User.ID == userID }); i >= 0 {
		return &l.members[i]
	}
	return nil
}

func (l *teamList) reflects(c Change) bool {
	m := l.find(c.User.ID)
	if c.Kind == Leave {
		return m == nil
	}
	return m != nil && c.fitsTeamRole(m.Role)
}

func (l *teamList) describeActual(c Change) string {
	switch m := l.find(c.User.ID); {
	case m == nil:
		return "is not in the team"
	case c.Kind == Leave:
		return "is still in the team"
	default:
		return describeTeamMember(*m)
	}
}
