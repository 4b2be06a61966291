package bimplustest

import (
	"fmt"

	"github.com/google/uuid"

	"github.com/bimplus-go/bimplus"
)

// A UserOption configures a user in [Server.AddUser] or [Server.AddAccount].
type UserOption func(*userSetup)

type userSetup struct {
	*user
	passive bool
}

// Passive makes the user's team membership "Passive".
func Passive() UserOption { return func(u *userSetup) { u.passive = true } }

// WithUserName gives the user a first and last name.
func WithUserName(first, last string) UserOption {
	return func(u *userSetup) { u.firstName, u.lastName = first, last }
}

// AddUser puts a person in the team, and makes an account for them if their
// address has none. They must not be in the team already.
func (s *Server) AddUser(email string, role bimplus.TeamRole, opts ...UserOption) bimplus.User {
	s.mu.Lock()
	defer s.mu.Unlock()
	s.beforeChange()
	return s.addUser(email, role, opts...).toUser()
}

func (s *Server) addUser(email string, role bimplus.TeamRole, opts ...UserOption) *user {
	u := s.emails[email]
	if u == nil {
		u = s.addAccount(email)
	} else if s.isInTeam(u) {
		panic(fmt.Sprintf("bimplustest: %q is in the team already", email))
	}
	setup := userSetup{user: u}
	for _, opt := range opts {
		opt(&setup)
	}
	s.teamMembers[u.id] = teamMember{role: role, passive: setup.passive}
	return u
}

// AddAccount makes a Bimplus account for a person who is not in the team. The
// address must be new. [bimplus.Client.LookUpUser] finds the account, and
// [bimplus.Client.AddTeamMember] adds it to the team.
func (s *Server) AddAccount(email string, opts ...UserOption) bimplus.User {
	s.mu.Lock()
	defer s.mu.Unlock()
	if s.emails[email] != nil {
		panic(fmt.Sprintf("bimplustest: %q has an account already", email))
	}
	u := s.addAccount(email)
	for _, opt := range opts {
		opt(&userSetup{user: u})
	}
	return u.toUser()
}

func (s *Server) addAccount(email string) *user {
	u := &user{id: s.newID(), email: email, token: newToken()}
	s.users.put(u.id, u)
	s.emails[email] = u
	s.provider.sessions[schemeBimPlus+" "+u.token] = session{user: u}
	return u
}

// SetPublic sets what [bimplus.Client.ListTeams] reports as the team's public
// access. With read, every account is a viewer of every project, without being
// listed as its member. The server gives write no other effect.
func (s *Server) SetPublic(read, write bool) {
	s.mu.Lock()
	defer s.mu.Unlock()
	s.beforeChange()
	s.public = publicJSON{read, write}
}

// A ProjectOption configures a project in [Server.AddProject].
type ProjectOption func(*project)

// WithTemplate makes the project use a template other than the default one.
// Create it first, with [bimplus.Client.CreateTemplate].
func WithTemplate(id uuid.UUID) ProjectOption { return func(p *project) { p.template = id } }

// AddProject makes a project with no members.
func (s *Server) AddProject(name string, opts ...ProjectOption) bimplus.Project {
	s.mu.Lock()
	defer s.mu.Unlock()
	s.beforeChange()
	p := &project{id: s.newID(), name: name, template: bimplus.DefaultTemplateID}
	for _, opt := range opts {
		opt(p)
	}
	mustGet(&s.templates, "template", p.template)
	s.projects.put(p.id, p)
	return bimplus.Project{ID: p.id, Name: name}
}

// AddMember gives a user roles in a project, in place of any that they had,
// without a request. The first is the primary role.
func (s *Server) AddMember(projectID, userID uuid.UUID, roleIDs ...uuid.UUID) {
	s.mu.Lock()
	defer s.mu.Unlock()
	s.beforeChange()
	if len(roleIDs) == 0 {
		panic("bimplustest: a member needs at least one role")
	}
	m := &member{user: mustGet(&s.users, "user", userID)}
	for _, id := range roleIDs {
		m.roles = append(m.roles, mustGet(&s.roles, "role", id))
	}
	m.primary = m.roles[0]
	s.putMember(mustGet(&s.projects, "project", projectID), m)
}

// SetGroups puts a project member in these groups and no others, without a
// request. Any id will do for a group. A server keeps what its generation can
// show: all with [WithSDKPayloads], none with [WithLegacyPayloads], and
// otherwise the first.
func (s *Server) SetGroups(projectID, userID uuid.UUID, groupIDs ...uuid.UUID) {
	s.mu.Lock()
	defer s.mu.Unlock()
	s.beforeChange()
	p := mustGet(&s.projects, "project", projectID)
	m := mustGet(&p.members, "project member", userID)
	m.groups = nil
	for _, id := range groupIDs {
		m.groups = append(m.groups, groupRefJSON{id, bimplus.GroupMemberRoleID})
	}
	s.putMember(p, m)
}
