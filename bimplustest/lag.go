package bimplustest

import (
	"maps"
	"slices"
	"time"
)

// A snapshot is a team's data as it was just before a change.
type snapshot struct {
	taken time.Time
	data  teamData
}

// SetReadLag makes every GET show the team as it was d ago, as a server with a
// cache or a read replica would. A write is still checked against the current
// data, and its response is current.
//
// Changes that were made before the call show at once. Later ones lag, also those
// of the set-up methods. A lag of zero shows everything, so a test that must not
// depend on the clock can set an hour first, and zero later.
func (s *Server) SetReadLag(d time.Duration) {
	s.mu.Lock()
	defer s.mu.Unlock()
	s.readLag, s.snapshots = d, nil
}

// beforeChange keeps the current data for the reads that lag.
func (s *Server) beforeChange() {
	if s.readLag > 0 {
		s.dropOldSnapshots()
		s.snapshots = append(s.snapshots, snapshot{time.Now(), s.clone()})
	}
}

func (s *Server) dropOldSnapshots() {
	s.snapshots = slices.DeleteFunc(s.snapshots, func(old snapshot) bool { return time.Since(old.taken) >= s.readLag })
}

// rewind replaces the team's data with what a lagging read sees, until restore is called.
func (s *Server) rewind() (restore func()) {
	current := s.teamData
	if s.dropOldSnapshots(); len(s.snapshots) > 0 {
		s.teamData = s.snapshots[0].data
	}
	return func() { s.teamData = current }
}

// clone returns a copy that later changes do not affect.
func (d *teamData) clone() teamData {
	// Members point to their roles, which may have been deleted from the table.
	copies := map[*role]*role{&accountOwnerRole: &accountOwnerRole, &teamAdminRole: &teamAdminRole}
	cloneRole := func(r *role) *role {
		if copies[r] == nil {
			copies[r] = new(*r)
		}
		return copies[r]
	}
	cloneMember := func(m *member) *member {
		c := &member{user: m.user, primary: cloneRole(m.primary), groups: slices.Clone(m.groups)}
		for _, r := range m.roles {
			c.roles = append(c.roles, cloneRole(r))
		}
		return c
	}
	return teamData{
		public:      d.public,
		teamMembers: maps.Clone(d.teamMembers),
		roles:       d.roles.clone(cloneRole),
		templates:   d.templates.clone(shallowCopy),
		groups:      d.groups.clone(shallowCopy),
		invitations: d.invitations.clone(shallowCopy),
		projects: d.projects.clone(func(p *project) *project {
			c := *p
			c.members = p.members.clone(cloneMember)
			return &c
		}),
	}
}

func shallowCopy[T any](p *T) *T { return new(*p) }
