package access

import (
	"slices"
	"strings"

	"github.com/google/uuid"

	"github.com/bimplus-go/bimplus"
)

// Diff returns a [Difference] for each person and project whose roles, actions
// or grants differ between two snapshots, and one for each person whose
// team role or status differs. Those about the team come first, and the rest
// are in the order of [Snapshot.Rows]. Diff compares by id, so a new name or
// address is not a difference.
//
// A project that only one snapshot has counts as created or deleted, and a nil
// snapshot as an empty team. So compare snapshots of one [Snapshot.Team], and
// beware of those that are [Snapshot.Partial]. Diff says nothing about a project
// that is [Snapshot.Unread] in either snapshot.
func Diff(before, after *Snapshot) []Difference {
	c := comparison{before.orEmpty(), after.orEmpty(), idSet{}, map[string]grantChange{}, nil}
	for _, p := range slices.Concat(c.before.unread, c.after.unread) {
		c.unread[p.ID] = true
	}
	for _, m := range c.after.people {
		c.compareTeamMember(m.User)
	}
	for _, m := range c.before.people {
		if _, still := c.after.personByID[m.User.ID]; !still {
			c.compareTeamMember(m.User)
		}
	}
	aboutTeam := len(c.found)

	was, is := c.before.membersByProject(), c.after.membersByProject()
	for i, project := range c.after.projects {
		var earlier []projectMember
		if j, existed := c.before.projectIndex[project.ID]; existed {
			earlier, was[j] = was[j], nil
		}
		c.compareProject(project, earlier, is[i])
	}
	for j, project := range c.before.projects {
		c.compareProject(project, was[j], nil) // was[j] is empty unless the project is gone
	}

	for _, part := range [][]*Difference{c.found[:aboutTeam], c.found[aboutTeam:]} {
		slices.SortFunc(part, func(a, b *Difference) int {
			if a.Project != b.Project {
				return compareProjects(a.Project, b.Project)
			}
			return compareUsers(a.User, b.User)
		})
	}
	differences := make([]Difference, len(c.found))
	for i, d := range c.found {
		differences[i] = *d
	}
	return differences
}

type comparison struct {
	before, after *Snapshot
	unread        idSet                  // the projects that either snapshot could not read
	grants        map[string]grantChange // a cache by role ids, because many people hold the same roles
	found         []*Difference          // pointers, because a Difference is large to move
}

type grantChange struct{ gained, lost []bimplus.Grant }

func (c *comparison) compareTeamMember(user bimplus.User) {
	was, is := c.before.teamMember(user.ID), c.after.teamMember(user.ID)
	if was == is || (was != nil && is != nil && was.Role == is.Role && strings.EqualFold(was.Status, is.Status)) {
		return
	}
	d := Difference{User: user, Before: was, After: is}
	d.Gained, d.Lost = c.actions(user.ID, uuid.Nil)
	c.found = append(c.found, new(d))
}

// compareProject compares only those members whose roles or team access differ, to save time.
func (c *comparison) compareProject(project bimplus.Project, was, is []projectMember) {
	if c.unread[project.ID] {
		return
	}
	earlier := make(map[uuid.UUID]projectMember, len(was))
	for _, o := range was {
		earlier[c.before.people[o.person].User.ID] = o
	}
	for _, o := range is {
		user := &c.after.people[o.person].User
		if old, had := earlier[user.ID]; !had || !c.sameTeamAccess(user.ID) || !slices.EqualFunc(old.roles, o.roles, sameRole) {
			c.compareMember(*user, project)
		}
		delete(earlier, user.ID)
	}
	for _, o := range earlier {
		c.compareMember(c.after.updatedUser(c.before.people[o.person].User), project)
	}
}

func (c *comparison) sameTeamAccess(userID uuid.UUID) bool {
	was, is := c.before.personByID[userID], c.after.personByID[userID]
	return was.active == is.active && was.admin == is.admin
}

func sameRole(a, b *role) bool { return a.ref.ID == b.ref.ID && slices.Equal(a.grants, b.grants) }

func (c *comparison) compareMember(user bimplus.User, project bimplus.Project) {
	was, is := c.before.assignedRoles(user.ID, project.ID), c.after.assignedRoles(user.ID, project.ID)
	grants := c.grantChange(c.before.rolesOf(user.ID, project.ID), c.after.rolesOf(user.ID, project.ID))
	d := Difference{
		Project: project, User: user, RolesAdded: rolesNotIn(is, was), RolesRemoved: rolesNotIn(was, is),
		GrantsGained: slices.Clone(grants.gained), GrantsLost: slices.Clone(grants.lost),
	}
	d.Gained, d.Lost = c.actions(user.ID, project.ID)
	if len(d.RolesAdded)+len(d.RolesRemoved)+len(d.Gained)+len(d.Lost)+len(d.GrantsGained)+len(d.GrantsLost) > 0 {
		c.found = append(c.found, new(d))
	}
}

func (c *comparison) actions(userID, projectID uuid.UUID) (gained, lost []Action) {
	was, is := c.before.actionsOf(userID, projectID), c.after.actionsOf(userID, projectID)
	if set := is &^ was; set != 0 {
		gained = set.list()
	}
	if set := was &^ is; set != 0 {
		lost = set.list()
	}
	return gained, lost
}

func (c *comparison) grantChange(was, is []*role) grantChange {
	key := make([]byte, 0, 128)
	for _, roles := range [...][]*role{was, is} {
		for _, r := range roles {
			key = append(key, r.ref.ID[:]...)
		}
		key = append(key, uuid.Nil[:]...) // a separator, because no role has this id
	}
	change, known := c.grants[string(key)]
	if !known {
		had, has := mergeGrants(was), mergeGrants(is)
		change = grantChange{grantsNotIn(has, had), grantsNotIn(had, has)}
		c.grants[string(key)] = change
	}
	return change
}

func rolesNotIn(roles, others []*role) (extra []bimplus.RoleRef) {
	for _, r := range roles {
		if !slices.ContainsFunc(others, func(other *role) bool { return other.ref.ID == r.ref.ID }) {
			extra = append(extra, r.ref)
		}
	}
	return extra
}

func grantsNotIn(grants, others []bimplus.Grant) (extra []bimplus.Grant) {
	for _, g := range grants {
		if !containsGrant(others, g) {
			extra = append(extra, g)
		}
	}
	return extra
}

// teamMember returns a copy of a person's entry in the team's list, or nil.
func (s *Snapshot) teamMember(userID uuid.UUID) *bimplus.TeamMember {
	if info := s.personByID[userID]; info.inTeam {
		return new(s.people[info.index])
	}
	return nil
}

// assignedRoles returns a person's roles in a project, whatever their status.
func (s *Snapshot) assignedRoles(userID, projectID uuid.UUID) []*role {
	info, known := s.personByID[userID]
	project, loaded := s.projectIndex[projectID]
	if !known || !loaded {
		return nil
	}
	return s.held[memberKey{info.index, project}]
}

// updatedUser returns the user with the name and address that s has, if s knows them.
func (s *Snapshot) updatedUser(user bimplus.User) bimplus.User {
	if info, known := s.personByID[user.ID]; known {
		return s.people[info.index].User
	}
	return user
}
