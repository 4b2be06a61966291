package login_test

import (
	"context"
	"errors"
	"log/slog"
	"net"
	"net/http"
	"net/http/httptest"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"github.com/google/uuid"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"golang.org/x/oauth2"

	"github.com/bimplus-go/bimplus"
	"github.com/bimplus-go/bimplus/bimplustest"
	"github.com/bimplus-go/bimplus/internal/testkit/faketest"
	"github.com/bimplus-go/bimplus/login"
	"github.com/bimplus-go/bimplus/roster"
)

// startProgram returns the client of a new process, which has only its settings and the token file.
func startProgram(t *testing.T, srv *bimplustest.Server, path string) *bimplus.Client {
	source, err := login.NewSource(t.Context(), login.Config{Issuer: srv.URL, ClientID: "my-service"}, login.File(path))
	require.NoError(t, err)
	return srv.Client(bimplus.WithTokenSource(source))
}

// tokenEndpointStatuses returns the token endpoint's statuses so far.
func tokenEndpointStatuses(srv *bimplustest.Server) (statuses []int) {
	for _, r := range srv.Requests() {
		if strings.HasSuffix(r.Path, "/token") {
			statuses = append(statuses, r.Status)
		}
	}
	return statuses
}

func TestProgramSignsInRestartsAndWorksOnTheNewestGeneration(t *testing.T) {
	t.Parallel()
	srv := faketest.Start(t, bimplustest.WithSDKPayloads(), bimplustest.WithRefreshTokenRotation(), bimplustest.WithTokenLifetime(time.Second))
	ctx, path := t.Context(), filepath.Join(t.TempDir(), "token.json")
	admin, planner := srv.AddUser("admin@example.com", bimplus.TeamRoleAdmin), srv.AddUser("planner@example.com", bimplus.TeamRoleMember)
	project, groups := srv.AddProject("Tower"), []uuid.UUID{uuid.New(), uuid.New()}
	srv.AddMember(project.ID, planner.ID, bimplus.ProjectViewerRoleID)
	srv.SetGroups(project.ID, planner.ID, groups...)

	first, err := login.Browser(ctx, login.Config{Issuer: srv.URL, ClientID: "my-service"}, srv.SignIn(admin.ID))
	require.NoError(t, err)
	require.NoError(t, login.File(path).Save(ctx, first))

	time.Sleep(time.Until(first.Expiry) + 10*time.Millisecond) // real sockets need the real clock
	expired := srv.Client(bimplus.WithTokenSource(oauth2.StaticTokenSource(first)))
	require.ErrorIs(t, errOf(expired.CurrentUser(ctx)), bimplus.ErrUnauthorized)

	client := startProgram(t, srv, path)
	invitation, err := client.Invite(ctx, bimplus.InvitationInput{
		Email: "newcomer@example.com", Projects: []bimplus.InvitedProject{{ProjectID: project.ID, RoleID: bimplus.ProjectViewerRoleID}},
	})
	require.NoError(t, err)
	plan, err := roster.PlanSet(ctx, client, "Tower", planner.Email, "Project_Editor")
	require.NoError(t, err)
	require.NoError(t, errOf(plan.Apply(ctx, client, nil)))

	invitations, err := srv.Client().ListInvitations(ctx, nil)
	require.NoError(t, err)
	require.Len(t, invitations, 1)
	assert.Equal(t, admin.ID, invitations[0].Sender.ID)
	newcomer := srv.AcceptInvitation(invitation.ID)
	list, err := startProgram(t, srv, path).ListProjectMembers(ctx, project.ID)
	require.NoError(t, err)
	members := map[uuid.UUID]bimplus.ProjectMember{}
	for _, m := range list {
		members[m.User.ID] = m
	}
	assert.Equal(t, bimplus.ProjectViewerRoleID, members[newcomer.ID].Role.ID)
	assert.Equal(t, bimplus.ProjectEditorRoleID, members[planner.ID].Role.ID)
	assert.ElementsMatch(t, []bimplus.Group{
		{ID: groups[0], RoleID: bimplus.GroupMemberRoleID}, {ID: groups[1], RoleID: bimplus.GroupMemberRoleID},
	}, members[planner.ID].Groups)
	assert.NotEqual(t, first.RefreshToken, storedRefreshToken(t, login.File(path)))
	assert.NotContains(t, tokenEndpointStatuses(srv), http.StatusBadRequest)
}

func TestClientReplacesARefusedTokenThroughAnOutage(t *testing.T) {
	t.Parallel()
	srv, path := faketest.Start(t, bimplustest.WithRefreshTokenRotation()), filepath.Join(t.TempDir(), "token.json")
	revoked := &oauth2.Token{AccessToken: "revoked", RefreshToken: srv.RefreshToken(srv.Owner().ID)}
	require.NoError(t, login.File(path).Save(t.Context(), revoked))
	srv.Inject(bimplustest.Fault{Path: "/openid-configuration", Status: http.StatusBadGateway})
	srv.Inject(bimplustest.Fault{Path: "/token", Status: http.StatusServiceUnavailable})
	require.NoError(t, errOf(startProgram(t, srv, path).CurrentUser(t.Context())))
	assert.Equal(t, []int{http.StatusServiceUnavailable, http.StatusOK}, tokenEndpointStatuses(srv))
}

func TestErrSignInNeededReachesTheClientsCaller(t *testing.T) {
	t.Parallel()
	srv, path := faketest.Start(t), filepath.Join(t.TempDir(), "token.json")
	require.NoError(t, login.File(path).Save(t.Context(), &oauth2.Token{RefreshToken: "revoked"}))
	err := errOf(startProgram(t, srv, path).CurrentUser(t.Context()))
	assert.ErrorIs(t, err, login.ErrSignInNeeded)
	assert.ErrorContains(t, err, login.ErrSignInNeeded.Error())
	assert.ErrorIs(t, err, bimplus.ErrUnauthorized)
	assert.Equal(t, []int{http.StatusBadRequest}, tokenEndpointStatuses(srv))
}

// inMemoryClient returns a client whose API accepts only the stub's second token.
func inMemoryClient(t *testing.T, source *login.Source, opts ...bimplus.Option) *bimplus.Client {
	api := faketest.Transport(func(r *http.Request) (*http.Response, error) {
		w, status := httptest.NewRecorder(), http.StatusUnauthorized
		if r.Header.Get("Authorization") == "Bearer access-1" {
			status = http.StatusOK
		}
		respondJSON(status, "[]")(w, r)
		return w.Result(), nil
	})
	c, err := bimplus.NewClient("acme", "", append(opts,
		bimplus.WithBaseURL("https://bimplus.invalid"), bimplus.WithHTTPClient(&http.Client{Transport: api}), bimplus.WithTokenSource(source))...)
	require.NoError(t, err)
	return c
}

func TestFailedSaveReachesTheClientsCaller(t *testing.T) {
	for _, cause := range []error{
		errors.New("disk is full"), &net.OpError{Op: "write", Err: errors.New("broken pipe")}, context.DeadlineExceeded,
		&oauth2.RetrieveError{Response: &http.Response{StatusCode: http.StatusUnauthorized}}, // The store's own credentials were rejected.
	} {
		for _, timeLeft := range []time.Duration{0, lifetime} { // the second is refreshed after a 401
			withStubProvider(t, timeLeft, func(t *testing.T, p *stubProvider, store *jsonStore) {
				var log strings.Builder
				store.saveErr = cause
				c := inMemoryClient(t, p.source(t, store), bimplus.WithLogger(slog.New(slog.NewTextHandler(&log, nil))))
				err := errOf(c.ListProjects(t.Context()))
				require.ErrorIs(t, err, cause)
				assert.ErrorContains(t, err, "a restart may need a new sign-in")
				assert.NotErrorIs(t, err, bimplus.ErrUnauthorized)
				assert.Contains(t, log.String(), "token not saved")
				assert.NoError(t, errOf(c.ListProjects(t.Context())))
			})
		}
	}
}

func TestFailedSaveIsReportedAgainIfTheCallerHadLeft(t *testing.T) {
	withStubProvider(t, 0, func(t *testing.T, p *stubProvider, store *jsonStore) {
		store.saveErr = errors.New("disk is full")
		source := p.source(t, slowStore{store})
		for range 2 {
			ctx, cancel := context.WithTimeout(t.Context(), 500*time.Millisecond)
			require.ErrorIs(t, errOf(inMemoryClient(t, source).ListProjects(ctx)), context.DeadlineExceeded)
			cancel()
			time.Sleep(2 * time.Second)
		}
		require.ErrorIs(t, errOf(inMemoryClient(t, source).ListProjects(t.Context())), store.saveErr)
		assert.NoError(t, errOf(inMemoryClient(t, source).ListProjects(t.Context())))
	})
}

func TestEveryEndOfASignInIsUnauthorized(t *testing.T) {
	withStubProvider(t, 0, func(t *testing.T, p *stubProvider, store *jsonStore) {
		c := inMemoryClient(t, p.source(t, store))
		for _, token := range []*oauth2.Token{{AccessToken: "old", Expiry: time.Now()}, nil} {
			store.put(token)
			err := errOf(c.ListProjects(t.Context()))
			assert.ErrorIs(t, err, login.ErrSignInNeeded)
			assert.ErrorIs(t, err, bimplus.ErrUnauthorized)
		}
	})
}
