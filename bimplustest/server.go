package bimplustest

import (
	"encoding/hex"
	"fmt"
	"net/http"
	"net/http/httptest"
	"regexp"
	"slices"
	"strconv"
	"sync"
	"time"

	"github.com/google/uuid"

	"github.com/bimplus-go/bimplus"
)

// Team is the slug of the team that [NewServer] starts with.
const Team = "best-company"

// Server is a running fake. Its methods act on one team: [Team], or the one that
// was given to [Server.AddTeam].
type Server struct {
	URL string // ends in /v2

	*shared
	slug, name string
	owner      *user
	idCount    int
	teamData
	readLag   time.Duration
	snapshots []snapshot // oldest first
}

// shared is what all teams at one address have in common.
type shared struct {
	http        *httptest.Server
	mux         *http.ServeMux
	closing     chan struct{}
	closeOnce   sync.Once
	legacy, sdk bool // Both are false for the current generation of payloads.
	demo        bool
	latency     time.Duration

	mu        sync.Mutex // It also guards the data of every team.
	teams     []*Server
	users     table[*user] // every account, in a team or not
	emails    map[string]*user
	provider  provider
	rateLimit rateLimit
	faults    []Fault
	log       []Request
}

// An Option configures a [Server].
type Option func(*Server)

// WithLegacyPayloads serves the API's first generation: nested roles, rights
// without ids, and one role for each project member. Adding or updating a team
// member gets a response with no body.
func WithLegacyPayloads() Option { return func(s *Server) { s.legacy, s.sdk = true, false } }

// WithSDKPayloads makes the fake a one-role server, as the vendor's .NET SDK expects.
// A project member has one role and a list of groups, and team owners and admins are
// listed as members of every project. There are no templates and no list of a
// project's roles, and only the BimPlus scheme is accepted.
func WithSDKPayloads() Option { return func(s *Server) { s.legacy, s.sdk = false, true } }

// WithLatency delays every request by d. Concurrent requests wait at the same time.
func WithLatency(d time.Duration) Option { return func(s *Server) { s.latency = d } }

// NewServer starts a server with an owner, the catalog of rights, the default
// template and the built-in roles. The same set-up gives the same ids each time.
func NewServer(opts ...Option) *Server {
	s := &Server{slug: Team, name: company, shared: &shared{
		mux:       http.NewServeMux(),
		closing:   make(chan struct{}),
		emails:    map[string]*user{},
		provider:  newProvider(),
		rateLimit: rateLimit{limit: hourlyLimit},
	}}
	for _, opt := range opts {
		opt(s)
	}
	s.addSharedRoutes()
	s.startTeam("owner@example.com")
	if s.demo {
		s.addDemoTeam()
	}
	s.http = httptest.NewUnstartedServer(s.mux)
	s.URL = "http://" + s.http.Listener.Addr().String() + "/v2"
	s.http.Start()
	return s
}

var validSlug = regexp.MustCompile(`^\w[\w-]*$`)

// AddTeam starts another team at the same address, with its own owner, ids and
// data. The owner is owner@SLUG.example.com. The slug must be new, and may have
// letters, digits, hyphens and underscores.
//
// All teams share the options, accounts, tokens, faults, rate limit and log. To put
// one person in several teams, give the same address to [Server.AddUser] of each.
func (s *Server) AddTeam(slug string) *Server {
	s.mu.Lock()
	defer s.mu.Unlock()
	if !validSlug.MatchString(slug) || slices.ContainsFunc(s.teams, func(t *Server) bool { return t.slug == slug }) {
		panic(fmt.Sprintf("bimplustest: the team slug %q is invalid or in use", slug))
	}
	team := &Server{URL: s.URL, shared: s.shared, slug: slug, name: slug}
	team.startTeam("owner@" + slug + ".example.com")
	return team
}

// startTeam adds what every team starts with, and serves the team's routes.
func (s *Server) startTeam(ownerEmail string) {
	s.teamMembers = map[uuid.UUID]teamMember{}
	s.addBuiltIns()
	s.owner = s.addUser(ownerEmail, bimplus.TeamRoleOwner, WithUserName("Team", "Owner"))
	s.teams = append(s.teams, s)
	s.addTeamRoutes()
}

// Close stops the server, with all its teams.
func (s *Server) Close() {
	s.closeOnce.Do(func() { close(s.closing) })
	s.http.Close()
}

// Client returns a client that is signed in as the owner. To keep tests quick,
// it waits only about a millisecond before its first retry.
func (s *Server) Client(opts ...bimplus.Option) *bimplus.Client {
	return s.ClientFor(s.owner.id, opts...)
}

// ClientFor is [Server.Client] for another user.
func (s *Server) ClientFor(userID uuid.UUID, opts ...bimplus.Option) *bimplus.Client {
	defaults := []bimplus.Option{bimplus.WithBaseURL(s.URL), bimplus.WithRetryWait(time.Millisecond, 30*time.Second)}
	c, err := bimplus.NewClient(s.slug, s.Token(userID), append(defaults, opts...)...)
	if err != nil {
		panic("bimplustest: " + err.Error())
	}
	return c
}

// Owner returns the team's owner. That of [Team] is owner@example.com.
func (s *Server) Owner() bimplus.User {
	s.mu.Lock()
	defer s.mu.Unlock()
	return s.owner.toUser()
}

// Token returns a user's BimPlus token, which never expires.
func (s *Server) Token(userID uuid.UUID) string {
	s.mu.Lock()
	defer s.mu.Unlock()
	return mustGet(&s.users, "user", userID).token
}

func mustGet[T any](t *table[*T], kind string, id uuid.UUID) *T {
	row := t.get(id)
	if row == nil {
		panic(fmt.Sprintf("bimplustest: no %s %s", kind, id))
	}
	return row
}

func (s *Server) newID() uuid.UUID {
	s.idCount++
	return stableID(s.slug, strconv.Itoa(s.idCount))
}

// stableID returns the same id for the same team and seed in every run.
func stableID(slug, seed string) uuid.UUID {
	return uuid.NewSHA1(uuid.NameSpaceURL, []byte(slug+"/"+seed))
}

// newToken returns 32 random hex digits, which is the form of a BimPlus token.
func newToken() string {
	id := uuid.New()
	return hex.EncodeToString(id[:])
}
