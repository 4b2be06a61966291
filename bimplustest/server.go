// Package bimplustest is a fake Bimplus server on loopback, for tests and
// examples. It keeps state, and is as strict as the vendor's documentation.
// Where that is silent, it makes the choices listed in docs/testing.md.
//
// A [Server] is safe for concurrent use. Like [httptest.NewServer], its set-up
// methods panic when they are misused.
package bimplustest

import (
	"crypto/rand"
	"encoding/hex"
	"fmt"
	"net/http/httptest"
	"strconv"
	"sync"
	"time"

	"github.com/google/uuid"

	"github.com/bimplus-go/bimplus"
)

// Team is the slug of the server's one team.
const Team = "best-company"

// Server is a running fake.
type Server struct {
	URL string // ends in /v2

	http        *httptest.Server
	closing     chan struct{}
	closeOnce   sync.Once
	legacy, sdk bool // the generation of payloads; neither for the current one
	latency     time.Duration

	mu        sync.Mutex
	ids       int
	users     table[*user]
	projects  table[*project]
	roles     table[*role]
	templates table[*template]
	owner     *user
	emails    map[string]bool
	provider  provider
	allowance allowance
	faults    []Fault
	log       []Request
}

// An Option configures a [Server].
type Option func(*Server)

// WithLegacyPayloads serves the API's older generation: nested roles, rights
// without ids, and one role for each project member.
func WithLegacyPayloads() Option { return func(s *Server) { s.legacy = true } }

// WithLatency delays every request by d. Requests wait side by side.
func WithLatency(d time.Duration) Option { return func(s *Server) { s.latency = d } }

// NewServer starts a server with an owner, the catalog of rights, the default
// template and the built-in roles. The same set-up gives the same ids each time.
func NewServer(opts ...Option) *Server {
	s := &Server{
		closing:   make(chan struct{}),
		emails:    map[string]bool{},
		provider:  newProvider(),
		allowance: allowance{limit: hourlyLimit},
	}
	for _, opt := range opts {
		opt(s)
	}
	s.addBuiltIns()
	s.owner = s.users.get(s.AddUser("owner@example.com", bimplus.TeamRoleOwner, WithUserName("Team", "Owner")).ID)
	s.http = httptest.NewUnstartedServer(s.handler())
	s.URL = "http://" + s.http.Listener.Addr().String() + "/v2"
	s.http.Start()
	return s
}

// Close stops the server.
func (s *Server) Close() {
	s.closeOnce.Do(func() { close(s.closing) })
	s.http.Close()
}

// Client returns a client signed in as the owner, whose first wait between
// retries is about a millisecond.
func (s *Server) Client(opts ...bimplus.Option) *bimplus.Client {
	return s.ClientFor(s.owner.id, opts...)
}

// ClientFor is [Server.Client] for another user.
func (s *Server) ClientFor(userID uuid.UUID, opts ...bimplus.Option) *bimplus.Client {
	defaults := []bimplus.Option{bimplus.WithBaseURL(s.URL), bimplus.WithRetryWait(time.Millisecond, 30*time.Second)}
	c, err := bimplus.NewClient(Team, s.Token(userID), append(defaults, opts...)...)
	if err != nil {
		panic("bimplustest: " + err.Error())
	}
	return c
}

// Owner returns the team's owner, owner@example.com.
func (s *Server) Owner() bimplus.User { return s.owner.public() }

// Token returns a user's BimPlus token, which never runs out.
func (s *Server) Token(userID uuid.UUID) string {
	s.mu.Lock()
	defer s.mu.Unlock()
	return mustGet(&s.users, "user", userID).token
}

// A UserOption configures a user in [Server.AddUser].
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
	if s.emails[email] {
		panic(fmt.Sprintf("bimplustest: %q is in the team already", email))
	}
	u := &user{id: s.newID(), email: email, role: role, token: newToken()}
	for _, opt := range opts {
		opt(u)
	}
	s.users.put(u.id, u)
	s.emails[email] = true
	s.provider.admit(u)
	return u.public()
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

func mustGet[T any](t *table[*T], what string, id uuid.UUID) *T {
	row := t.get(id)
	if row == nil {
		panic(fmt.Sprintf("bimplustest: no %s %s", what, id))
	}
	return row
}

func (s *Server) newID() uuid.UUID {
	s.ids++
	return madeUpID(strconv.Itoa(s.ids))
}

func madeUpID(seed string) uuid.UUID { return uuid.NewSHA1(uuid.NameSpaceURL, []byte(Team+"/"+seed)) }

func newToken() string {
	var b [16]byte
	_, _ = rand.Read(b[:]) // never fails
	return hex.EncodeToString(b[:])
}
