package bimplustest

import (
	"fmt"

	"github.com/google/uuid"

	"github.com/bimplus-go/bimplus"
)

// A UserOption configures a user in [Server.AddUser] or [Server.AddAccount].
type UserOption func(*user)

// Passive makes the user's team membership "Passive".
func Passive() UserOption { return func(u *user) { u.passive = true } }

// WithUserName gives the user a first and last name.
func WithUserName(first, last string) UserOption {
	return func(u *user) { u.firstName, u.lastName = first, last }
}

// AddUser puts a person in the team. The address must be new.
func (s *Server) AddUser(email string, role bimplus.TeamRole, opts ...UserOption) bimplus.User {
	s.mu.Lock()
	defer s.mu.Unlock()
	u := s.addAccount(email, opts)
	u.role, u.outside = role, false
	return u.toUser()
}

// AddAccount makes a Bimplus account for a person who is not in the team. The
// address must be new.
func (s *Server) AddAccount(email string, opts ...UserOption) bimplus.User {
	s.mu.Lock()
	defer s.mu.Unlock()
	return s.addAccount(email, opts).toUser()
}

func (s *Server) addAccount(email string, opts []UserOption) *user {
	if s.emails[email] != nil {
		panic(fmt.Sprintf("bimplustest: %q has an account already", email))
	}
	u := &user{id: s.newID(), email: email, outside: true, token: newToken()}
	for _, opt := range opts {
		opt(u)
	}
	s.users.put(u.id, u)
	s.emails[email] = u
	s.provider.sessions[schemeBimPlus+" "+u.token] = session{user: u}
	return u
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
	p := mustGet(&s.projects, "project", projectID)
	m := mustGet(&p.members, "project member", userID)
	m.groups = nil
	for _, id := range groupIDs {
		m.groups = append(m.groups, groupRefJSON{id, bimplus.GroupMemberRoleID})
	}
	s.putMember(p, m)
}
