package roster

import (
	"context"
	"slices"

	"github.com/google/uuid"

	"github.com/bimplus-go/bimplus"
	"github.com/bimplus-go/bimplus/internal/errs"
	"github.com/bimplus-go/bimplus/internal/team"
)

// protectedUsers are the people whom a plan must leave alone: the team's owners and admins,
// and the caller. Planning and applying both check it.
type protectedUsers struct {
	callerID    uuid.UUID
	teamMembers []bimplus.TeamMember
	admins      map[uuid.UUID]bimplus.TeamRole
}

// reasonToRefuse says why a change must not be made, or returns "".
func (p protectedUsers) reasonToRefuse(kind Kind, userID uuid.UUID) string {
	switch {
	case p.admins[userID] == bimplus.TeamRoleOwner:
		return "a team owner is never changed or removed"
	case p.admins[userID] != "":
		return "a team admin is never changed or removed"
	case (kind == Remove || kind == Leave) && userID == p.callerID:
		return "the caller is never removed"
	}
	return ""
}

// refused is the error of a call that was asked to change a protected person.
func refused(action, reason string) error {
	return errs.WithMessage("roster: cannot "+action+": "+reason, bimplus.ErrInvalidInput, ErrProtected)
}

// isTeamAdmin reports whether a person is a team owner or a team admin.
func (p protectedUsers) isTeamAdmin(userID uuid.UUID) bool { return p.admins[userID] != "" }

// readProtectedUsers reads the team's members and the caller, concurrently with any other jobs.
func readProtectedUsers(ctx context.Context, r *team.Reader, others ...team.Job) (protectedUsers, error) {
	p, err := readProtectedUsersUnchecked(ctx, r, others...)
	if err != nil {
		return p, err
	}
	return p, p.checkComplete(p.teamMembers)
}

func readProtectedUsersUnchecked(ctx context.Context, r *team.Reader, others ...team.Job) (protectedUsers, error) {
	var (
		members []bimplus.TeamMember
		caller  *bimplus.User
	)
	err := r.Run(ctx, append(others,
		team.Into(&members, "the team's members", r.Client.ListTeamMembers),
		team.Into(&caller, "the current user", r.Client.CurrentUser))...)
	if err != nil {
		return protectedUsers{}, err
	}
	p := protectedUsers{caller.ID, members, map[uuid.UUID]bimplus.TeamRole{}}
	for _, m := range members {
		if team.IsAdmin(m) {
			p.admins[m.User.ID] = m.Role
		}
	}
	return p, nil
}

// checkComplete refuses a list of the team's members that is clearly incomplete.
func (p protectedUsers) checkComplete(members []bimplus.TeamMember) error {
	if inTeam(members, p.callerID) {
		return nil
	}
	problem := "does not include the caller"
	if len(members) == 0 {
		problem = "is empty"
	}
	return errs.WithMessage("the list of the team's members "+problem+", so its owners and admins cannot be protected: "+
		"check the team's name, and that you are signed in as one of its members", bimplus.ErrInvalidResponse)
}

func inTeam(members []bimplus.TeamMember, userID uuid.UUID) bool {
	return slices.ContainsFunc(members, func(m bimplus.TeamMember) bool { return m.User.ID == userID })
}
