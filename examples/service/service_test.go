package main

import (
	"fmt"
	"log"
	"net/http"
	"net/http/httptest"
	"os"
	"strings"
	"testing"

	"github.com/google/uuid"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/bimplus-go/bimplus"
	"github.com/bimplus-go/bimplus/bimplustest"
)

const secret = "the webhook's secret"

// A testService serves the teams best-company and other. Each has a project "Nord".
type testService struct {
	t           *testing.T
	handler     http.Handler
	fake, other *bimplustest.Server
	drawings    map[string]string // the path, by team
}

func start(t *testing.T, opts ...bimplustest.Option) *testService {
	fake := bimplustest.NewServer(opts...)
	t.Cleanup(fake.Close)
	s := &testService{t: t, fake: fake, other: fake.AddTeam("other"), drawings: map[string]string{}}
	s.other.AddUser(fake.Owner().Email, bimplus.TeamRoleAdmin)
	for slug, srv := range map[string]*bimplustest.Server{bimplustest.Team: fake, "other": s.other} {
		s.drawings[slug] = fmt.Sprintf("/%s/projects/%s/drawings", slug, srv.AddProject("Nord").ID)
	}
	var err error
	s.handler, err = newService(t.Context(), fake.Client(), []string{bimplustest.Team, "other"}, secret)
	require.NoError(t, err)
	return s
}

// expect makes a request, checks its status, and returns its body.
func (s *testService) expect(status int, method, path, body, header, value string) string {
	s.t.Helper()
	req, w := httptest.NewRequestWithContext(s.t.Context(), method, path, strings.NewReader(body)), httptest.NewRecorder()
	req.Header.Set(header, value)
	s.handler.ServeHTTP(w, req)
	assert.Equal(s.t, status, w.Code, "%s %s %s: %s", method, path, body, w.Body)
	return w.Body.String()
}

func (s *testService) get(status int, token, path string) string {
	s.t.Helper()
	return s.expect(status, "GET", path, "", "Authorization", token)
}

func (s *testService) send(status int, slug, kind, email string) string {
	s.t.Helper()
	body := fmt.Sprintf(`{"type":%q,"email":%q,"project":"Nord"}`, kind, email)
	return s.expect(status, "POST", "/"+slug+"/webhook", body, "X-Webhook-Secret", secret)
}

func (s *testService) writes() (n int) {
	for _, r := range s.fake.Requests() {
		if r.Method != http.MethodGet {
			n++
		}
	}
	return n
}

func TestWebhookOpensAndClosesTheRouteInOneTeam(t *testing.T) {
	for name, opts := range map[string][]bimplustest.Option{"current": nil, "one-role": {bimplustest.WithSDKPayloads()}} {
		t.Run(name, func(t *testing.T) {
			s := start(t, opts...)
			token := s.fake.Token(s.fake.AddAccount("new@example.com").ID)
			s.get(403, token, s.drawings["other"])

			assert.Contains(t, s.send(200, "other", "joined", "new@example.com"), "Site engineer")
			s.get(200, token, s.drawings["other"])
			s.get(403, token, s.drawings[bimplustest.Team])
			before := s.writes()
			s.send(200, "other", "joined", "new@example.com")
			assert.Equal(t, before, s.writes(), "a repeated event writes nothing")

			s.send(200, "other", "left", "new@example.com")
			s.get(403, token, s.drawings["other"])
			before = s.writes()
			s.send(200, "other", "left", "new@example.com")
			assert.Equal(t, before, s.writes())
		})
	}
}

func TestStrangerIsInvitedAndUninvited(t *testing.T) {
	s := start(t)
	for _, kind := range []string{"joined", "left"} {
		s.send(200, bimplustest.Team, kind, "stranger@example.com")
		invitations, err := s.fake.Client().ListInvitations(t.Context(), nil)
		require.NoError(t, err)
		assert.Equal(t, kind == "joined", len(invitations) == 1 && invitations[0].IsOpen())
	}
}

func TestProjectsAreListedAsTheCaller(t *testing.T) {
	s := start(t)
	member := s.fake.AddUser("member@example.com", bimplus.TeamRoleMember)
	s.fake.AddMember(s.fake.AddProject("Süd").ID, member.ID, bimplus.ProjectViewerRoleID)
	list := s.get(200, s.fake.Token(member.ID), "/best-company/projects")
	assert.Contains(t, list, "Süd")
	assert.NotContains(t, list, "Nord")
	assert.NotContains(t, s.get(403, s.fake.Token(member.ID), "/other/projects"), "Nord")
}

func TestRefusedRequestsWriteNothing(t *testing.T) {
	s := start(t)
	before, owner := s.writes(), s.fake.Token(s.fake.Owner().ID)
	for _, path := range []string{"/other/projects", s.drawings["other"]} {
		s.get(401, "", path)
		s.get(401, "made-up-token", path)
	}
	for _, project := range []string{"Nord", uuid.NewString(), uuid.Nil.String()} {
		s.get(403, owner, "/other/projects/"+project+"/drawings")
	}
	s.get(404, owner, "/unknown/projects")
	s.expect(401, "POST", "/other/webhook", `{"type":"joined","email":"a@example.com","project":"Nord"}`, "X-Webhook-Secret", "wrong")
	s.expect(400, "POST", "/other/webhook", "{", "X-Webhook-Secret", secret)
	s.send(400, "other", "promoted", "a@example.com")
	s.send(422, "other", "joined", "no address")
	s.send(422, "other", "left", "a@example.com; b@example.com")
	s.send(422, "other", "left", s.other.Owner().Email)
	assert.Equal(t, before, s.writes())
}

func TestGuardAsksOnlyWhoTheCallerIs(t *testing.T) {
	s := start(t)
	owner := s.fake.Token(s.fake.Owner().ID)
	s.get(200, owner, s.drawings["other"])
	before := len(s.fake.Requests())
	s.get(200, owner, s.drawings["other"])
	assert.Len(t, s.fake.Requests(), before+1)
}

func TestFailureAtBimplusKeepsTheRouteShutAndIsLogged(t *testing.T) {
	var logged strings.Builder
	log.SetOutput(&logged)
	t.Cleanup(func() { log.SetOutput(os.Stderr) })
	for _, status := range []int{http.StatusUnauthorized, http.StatusNotFound, http.StatusServiceUnavailable} {
		s := start(t)
		logged.Reset()
		s.fake.Inject(bimplustest.Fault{Path: "/members", Times: -1, Status: status, Message: "out of order"})
		assert.NotContains(t, s.get(502, s.fake.Token(s.fake.Owner().ID), s.drawings["other"]), "out of order")
		assert.Contains(t, logged.String(), "out of order")
		s.send(502, "other", "left", "a@example.com")
	}
}

func TestSecondStartWritesNothing(t *testing.T) {
	s := start(t)
	_, err := newService(t.Context(), s.fake.Client(), []string{bimplustest.Team, "other"}, secret)
	require.NoError(t, err)
	assert.Equal(t, 2, s.writes(), "one role for each team")
}

func TestStartNeedsAnAdmin(t *testing.T) {
	fake := bimplustest.NewServer()
	defer fake.Close()
	member := fake.AddUser("member@example.com", bimplus.TeamRoleMember)
	_, err := newService(t.Context(), fake.ClientFor(member.ID), []string{bimplustest.Team}, secret)
	assert.ErrorIs(t, err, bimplus.ErrForbidden)
}
