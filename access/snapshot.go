package access

import (
	"cmp"
	"slices"
	"strings"

	"github.com/google/uuid"

	"github.com/bimplus-go/bimplus"
	"github.com/bimplus-go/bimplus/internal/team"
)

// A Snapshot is a team as [Load] found it. It never changes, so it is safe for
// concurrent use. A nil Snapshot knows nobody, and says no.
type Snapshot struct {
	people   []bimplus.TeamMember
	projects []bimplus.Project
	held     map[seat][]*role

	// Can reads only these, which are small and have no pointers to follow.
	personAt  map[uuid.UUID]standing
	projectAt map[uuid.UUID]int32
	allowed   map[seat]actionSet
}

// standing is a person's place in people, and what holds for them everywhere.
type standing struct {
	index         int32
	active, admin bool
}

// A seat is a person in a project, by their places in people and projects.
type seat struct{ person, project int32 }

type role struct {
	ref     bimplus.RoleRef
	grants  []bimplus.Grant
	allowed actionSet
	gone    bool // the server knows no such role
}

func newRole(r bimplus.Role) *role {
	out := &role{ref: bimplus.RoleRef{ID: r.ID, Name: r.Name}, grants: r.Grants()}
	for _, g := range out.grants {
		out.allowed |= allowedBy(g)
	}
	return out
}

func newSnapshot(people []bimplus.TeamMember, projects []team.Project, roles map[uuid.UUID]*role) *Snapshot {
	s := &Snapshot{
		held:      map[seat][]*role{},
		personAt:  make(map[uuid.UUID]standing, len(people)),
		projectAt: make(map[uuid.UUID]int32, len(projects)),
		allowed:   map[seat]actionSet{},
	}
	for _, m := range people {
		m.Status = cmp.Or(m.Status, statusActive)
		s.add(m)
	}
	for _, p := range projects {
		index := int32(len(s.projects)) //nolint:gosec // a reply's size bounds it
		s.projectAt[p.ID] = index
		s.projects = append(s.projects, p.Project)
		for _, m := range p.Members {
			at := seat{s.add(bimplus.TeamMember{User: m.User, Status: statusOutside}), index}
			held := []*role{}
			for _, id := range m.RoleIDs() {
				held = append(held, roles[id])
				s.allowed[at] |= roles[id].allowed
			}
			s.held[at] = held
		}
	}
	return s
}

const (
	statusActive  = "Active"
	statusOutside = "Not in team"
)

// add returns the person's index, and keeps the first entry of one who is known.
func (s *Snapshot) add(p bimplus.TeamMember) int32 {
	who, known := s.personAt[p.User.ID]
	if !known {
		who = standing{int32(len(s.people)), strings.EqualFold(p.Status, statusActive), team.IsAdmin(p)} //nolint:gosec // as above
		s.personAt[p.User.ID] = who
		s.people = append(s.people, p)
	}
	return who.index
}

// Can reports whether a person may do something in a project. It allocates
// nothing, and makes three map look-ups at most. A zero projectID allows only
// [CreateProject], to team owners and admins: a role counts where it is held.
func (s *Snapshot) Can(userID, projectID uuid.UUID, a Action) bool {
	return s.actionsOf(userID, projectID)&a.bit() != 0
}

func (s *Snapshot) actionsOf(userID, projectID uuid.UUID) actionSet {
	if s == nil {
		return 0
	}
	who := s.personAt[userID]
	project, loaded := s.projectAt[projectID]
	switch {
	case !who.active:
		return 0
	case who.admin && loaded:
		return everything
	case who.admin && projectID == uuid.Nil:
		return CreateProject.bit()
	case !loaded:
		return 0
	}
	return s.allowed[seat{who.index, project}]
}

// Has reports whether one of an active person's roles in a project covers the
// grant. Being a team owner or admin counts for nothing here.
func (s *Snapshot) Has(userID, projectID uuid.UUID, g bimplus.Grant) bool {
	if s == nil {
		return false
	}
	who := s.personAt[userID]
	project, loaded := s.projectAt[projectID]
	return who.active && loaded && slices.ContainsFunc(s.held[seat{who.index, project}], func(r *role) bool {
		return slices.ContainsFunc(r.grants, func(held bimplus.Grant) bool { return held.Covers(g) })
	})
}
