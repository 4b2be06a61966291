package access

import (
	"cmp"
	"slices"
	"strings"
	"time"

	"github.com/google/uuid"

	"github.com/bimplus-go/bimplus"
	"github.com/bimplus-go/bimplus/internal/team"
)

// A Snapshot is a team as [Load] found it. It never changes, and its methods
// return copies, so it is safe for concurrent use. A nil Snapshot knows nobody,
// and answers every question with no.
//
// Use [encoding/json] to save a snapshot and to read it back.
type Snapshot struct {
	metadata
	people   []bimplus.TeamMember // the team's members, sorted, and then people who are only on projects
	teamSize int                  // how many of people are in the team
	projects []bimplus.Project    // sorted
	unread   []bimplus.Project    // sorted, and not among projects
	roles    map[uuid.UUID]*role
	held     map[memberKey][]*role

	// For speed, Can reads only these maps, whose values are small and hold no pointers.
	personByID   map[uuid.UUID]personInfo
	projectIndex map[uuid.UUID]int32
	allowed      map[memberKey]actionSet
}

// metadata says what was read, and when.
type metadata struct {
	team     string
	loadedAt time.Time
	complete bool
}

// personInfo is a person's index in Snapshot.people, with their role and status in the team.
type personInfo struct {
	index                 int32
	inTeam, active, admin bool
}

// A memberKey identifies a person in a project, by their indexes in the snapshot.
type memberKey struct{ person, project int32 }

const (
	statusActive    = "Active"
	statusNotInTeam = "Not in team"
)

// newSnapshot returns a team in which nobody is on a project yet. If a person
// or a project is listed twice, it keeps the first entry.
func newSnapshot(meta metadata, people []bimplus.TeamMember, projects []bimplus.Project, roles map[uuid.UUID]*role) *Snapshot {
	s := &Snapshot{
		metadata:     meta,
		people:       distinct(people, func(m bimplus.TeamMember) uuid.UUID { return m.User.ID }),
		projects:     distinct(projects, func(p bimplus.Project) uuid.UUID { return p.ID }),
		roles:        roles,
		held:         map[memberKey][]*role{},
		personByID:   make(map[uuid.UUID]personInfo, len(people)),
		projectIndex: make(map[uuid.UUID]int32, len(projects)),
		allowed:      map[memberKey]actionSet{},
	}
	s.teamSize = len(s.people)
	slices.SortFunc(s.people, func(a, b bimplus.TeamMember) int { return compareUsers(a.User, b.User) })
	slices.SortFunc(s.projects, compareProjects)
	for i := range s.people {
		m := &s.people[i]
		m.Status = cmp.Or(m.Status, statusActive)
		s.personByID[m.User.ID] = personInfo{int32(i), true, team.IsActive(m.Status), team.IsAdmin(*m)}
	}
	for i, p := range s.projects {
		s.projectIndex[p.ID] = int32(i)
	}
	return s
}

// addPerson returns a person's index, and first adds them if they are not in the team.
func (s *Snapshot) addPerson(user bimplus.User) int32 {
	info, known := s.personByID[user.ID]
	if !known {
		info.index = int32(len(s.people)) //nolint:gosec // 2^31 people would not fit in memory
		s.personByID[user.ID] = info
		s.people = append(s.people, bimplus.TeamMember{User: user, Status: statusNotInTeam})
	}
	return info.index
}

// addMember puts a person on a project, with roles that must all be in s.roles.
func (s *Snapshot) addMember(key memberKey, roleIDs []uuid.UUID) {
	held := make([]*role, len(roleIDs))
	for i, id := range roleIDs {
		held[i] = s.roles[id]
		s.allowed[key] |= held[i].allowed
	}
	s.held[key] = held
}

var emptySnapshot Snapshot

func (s *Snapshot) orEmpty() *Snapshot { return cmp.Or(s, &emptySnapshot) }

// Team returns the slug of the team.
func (s *Snapshot) Team() string { return s.orEmpty().team }

// LoadedAt returns the time, in UTC, at which [Load] began to read the team.
func (s *Snapshot) LoadedAt() time.Time { return s.orEmpty().loadedAt }

// Partial reports whether the team may have projects that the snapshot lacks.
// It is true unless the snapshot was loaded with [Options.RequireAdmin] and
// without [Options.Projects], and no project is [Snapshot.Unread].
func (s *Snapshot) Partial() bool { return !s.orEmpty().complete }

// People returns the team's members, sorted by address. Someone who is on a
// project but not in the team appears only in [Snapshot.Rows].
func (s *Snapshot) People() []bimplus.TeamMember {
	s = s.orEmpty()
	return append([]bimplus.TeamMember{}, s.people[:s.teamSize]...)
}

// Projects returns the projects that were read, sorted by name.
func (s *Snapshot) Projects() []bimplus.Project {
	return append([]bimplus.Project{}, s.orEmpty().projects...)
}

// Unread returns the projects that [Options.SkipUnreadable] left out, sorted by
// name. They are not among [Snapshot.Projects] and have no rows. Every question
// about one is answered with no, which says nothing about who has access to it.
func (s *Snapshot) Unread() []bimplus.Project {
	return append([]bimplus.Project{}, s.orEmpty().unread...)
}

func compareUsers(a, b bimplus.User) int { return compareByName(a.Email, b.Email, a.ID, b.ID) }

func compareProjects(a, b bimplus.Project) int { return compareByName(a.Name, b.Name, a.ID, b.ID) }

func compareByName(nameA, nameB string, idA, idB uuid.UUID) int {
	if order := strings.Compare(nameA, nameB); order != 0 {
		return order
	}
	return slices.Compare(idA[:], idB[:])
}

// distinct returns a new list that has the first item of each id.
func distinct[T any](items []T, id func(T) uuid.UUID) []T {
	out, seen := make([]T, 0, len(items)), make(map[uuid.UUID]bool, len(items))
	for _, item := range items {
		if !seen[id(item)] {
			seen[id(item)] = true
			out = append(out, item)
		}
	}
	return out
}
