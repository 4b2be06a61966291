package access

import (
	"slices"

	"github.com/google/uuid"

	"github.com/bimplus-go/bimplus"
)

// Can reports whether a person may do something in a project. It does not
// allocate.
//
// A role counts only in the project where it is held. So with a zero projectID
// the only allowed action is [CreateProject], for team owners and admins.
func (s *Snapshot) Can(userID, projectID uuid.UUID, a Action) bool {
	return s.orEmpty().actionsOf(userID, projectID)&a.bit() != 0
}

func (s *Snapshot) actionsOf(userID, projectID uuid.UUID) actionSet {
	set, at, byRoles := s.byStanding(userID, projectID)
	if byRoles {
		return s.allowed[at]
	}
	return set
}

// byStanding returns what a person's standing in the team allows them in a
// project, or else the seat whose roles decide.
func (s *Snapshot) byStanding(userID, projectID uuid.UUID) (set actionSet, at seat, byRoles bool) {
	who := s.personAt[userID]
	project, loaded := s.projectAt[projectID]
	switch {
	case !who.active:
		return 0, seat{}, false
	case who.admin && loaded:
		return everything, seat{}, false
	case who.admin && projectID == uuid.Nil:
		return CreateProject.bit(), seat{}, false
	}
	return 0, seat{who.index, project}, loaded
}

// Has reports whether an active team member holds a role in the project that
// covers the grant. Being a team owner or admin adds nothing here.
func (s *Snapshot) Has(userID, projectID uuid.UUID, g bimplus.Grant) bool {
	return slices.ContainsFunc(s.orEmpty().rolesOf(userID, projectID), func(r *role) bool { return r.covers(g) })
}

// Grants returns the grants that [Snapshot.Has] answers from: those of all the
// roles that an active team member holds in the project. Each right comes once,
// at its highest level. A grant of an unknown level is listed too, although it
// covers nothing.
func (s *Snapshot) Grants(userID, projectID uuid.UUID) []bimplus.Grant {
	return merge(s.orEmpty().rolesOf(userID, projectID))
}

// rolesOf returns the roles that count for a person in a project.
func (s *Snapshot) rolesOf(userID, projectID uuid.UUID) []*role {
	if at, ok := s.activeSeat(userID, projectID); ok {
		return s.held[at]
	}
	return nil
}

// activeSeat is false unless the person is active and the project is known.
func (s *Snapshot) activeSeat(userID, projectID uuid.UUID) (seat, bool) {
	who := s.personAt[userID]
	project, loaded := s.projectAt[projectID]
	return seat{who.index, project}, who.active && loaded
}
