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
	set, key, byRoles := s.actionsByTeamRole(userID, projectID)
	if byRoles {
		return s.allowed[key]
	}
	return set
}

// actionsByTeamRole returns what a person's team role and status allow them in a
// project. If byRoles is true, the roles that they hold there decide instead.
func (s *Snapshot) actionsByTeamRole(userID, projectID uuid.UUID) (set actionSet, key memberKey, byRoles bool) {
	info := s.personByID[userID]
	project, loaded := s.projectIndex[projectID]
	switch {
	case !info.active:
		return 0, memberKey{}, false
	case info.admin && loaded:
		return allActions, memberKey{}, false
	case info.admin && projectID == uuid.Nil:
		return CreateProject.bit(), memberKey{}, false
	}
	return 0, memberKey{info.index, project}, loaded
}

// Has reports whether an active team member holds a role in the project that
// covers the grant.
//
// Being a team owner or admin adds nothing here, so Has says no to an owner who
// holds no role in the project. To let them in too, also ask [Snapshot.Can],
// for example about [AdminProject].
//
// By their names, the rights DocumentViewDenied and DocumentDownloadDenied take
// access away. For these, a yes is a ban, and a no is not a permission.
func (s *Snapshot) Has(userID, projectID uuid.UUID, g bimplus.Grant) bool {
	return slices.ContainsFunc(s.orEmpty().rolesOf(userID, projectID), func(r *role) bool { return r.covers(g) })
}

// Grants returns the grants that [Snapshot.Has] answers from: those of all the
// roles that an active team member holds in the project. Each right comes once,
// at its highest level. A grant of an unknown level is listed too, although it
// covers nothing.
func (s *Snapshot) Grants(userID, projectID uuid.UUID) []bimplus.Grant {
	return mergeGrants(s.orEmpty().rolesOf(userID, projectID))
}

// rolesOf returns the roles of a person in a project, or nil if they are not active.
func (s *Snapshot) rolesOf(userID, projectID uuid.UUID) []*role {
	if key, ok := s.activeMember(userID, projectID); ok {
		return s.held[key]
	}
	return nil
}

// activeMember returns the key of a person in a project. It reports false
// unless the person is active and the project is known.
func (s *Snapshot) activeMember(userID, projectID uuid.UUID) (memberKey, bool) {
	info := s.personByID[userID]
	project, loaded := s.projectIndex[projectID]
	return memberKey{info.index, project}, info.active && loaded
}
