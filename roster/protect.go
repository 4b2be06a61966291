package roster

import (
	"context"
	"slices"

	"github.com/google/uuid"

	"github.com/bimplus-go/bimplus"
	"github.com/bimplus-go/bimplus/internal/errs"
	"github.com/bimplus-go/bimplus/internal/team"
)

// guards knows the team's members, and whom a plan must leave alone.
type protection struct {
	caller  uuid.UUID
	members []bimplus.TeamMember
	admins  map[uuid.UUID]bimplus.TeamRole
}

// forbids gives the reason why a change must not be made, or "".
func (g protection) reasonToRefuse(kind Kind, userID uuid.UUID) string {
	switch {
	case g.admins[userID] == bimplus.TeamRoleOwner:
		return "a team owner is never changed or removed"
	case g.admins[userID] != "":
		return "a team admin is never changed or removed"
	case (kind == Remove || kind == Leave) && userID == g.caller:
		return "the caller is never removed"
	}
	return ""
}

func (g protection) isTeamAdmin(userID uuid.UUID) bool { return g.admins[userID] != "" }

// readProtection reads the team's members and the caller, beside any other jobs.
func readProtection(ctx context.Context, r *team.Reader, others ...team.Job) (protection, error) {
	var (
		members []bimplus.TeamMember
		caller  *bimplus.User
	)
	err := r.Run(ctx, append(others,
		team.Into(&members, "the team's members", r.Client.ListTeamMembers),
		team.Into(&caller, "the current user", r.Client.CurrentUser))...)
	if err != nil {
		return protection{}, err
	}
	g := protection{caller.ID, members, map[uuid.UUID]bimplus.TeamRole{}}
	for _, m := range members {
		if team.IsAdmin(m) {
			g.admins[m.User.ID] = m.Role
		}
	}
	return g, g.checkComplete(members)
}

// checkComplete refuses a list of the team's members that cannot be the whole.
func (g protection) checkComplete(members []bimplus.TeamMember) error {
	if inTeam(members, g.caller) {
		return nil
	}
	fault := "does not include the caller"
	if len(members) == 0 {
		fault = "is empty"
	}
	return errs.WithMessage("the list of the team's members "+fault+", so its owners and admins cannot be protected: "+
		"check the team's name, and that you are signed in as one of its members", bimplus.ErrInvalidResponse)
}

func inTeam(members []bimplus.TeamMember, userID uuid.UUID) bool {
	return slices.ContainsFunc(members, func(m bimplus.TeamMember) bool { return m.User.ID == userID })
}
