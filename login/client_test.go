package login_test

import (
	"net/http"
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

// start is a program's start: it knows nothing but its settings and the token file.
func start(t *testing.T, srv *bimplustest.Server, path string) *bimplus.Client {
	source, err := login.NewSource(t.Context(), login.Config{Issuer: srv.URL, ClientID: "my-service"}, login.File(path))
	require.NoError(t, err)
	return srv.Client(bimplus.WithTokenSource(source))
}

// exchanges returns the token endpoint's statuses so far.
func exchanges(srv *bimplustest.Server) (statuses []int) {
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

	client := start(t, srv, path)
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
	list, err := start(t, srv, path).ListProjectMembers(ctx, project.ID)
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
	assert.NotContains(t, exchanges(srv), http.StatusBadRequest)
}

func TestClientReplacesARefusedTokenThroughAnOutage(t *testing.T) {
	t.Parallel()
	srv, path := faketest.Start(t, bimplustest.WithRefreshTokenRotation()), filepath.Join(t.TempDir(), "token.json")
	revoked := &oauth2.Token{AccessToken: "revoked", RefreshToken: srv.RefreshToken(srv.Owner().ID)}
	require.NoError(t, login.File(path).Save(t.Context(), revoked))
	srv.Inject(bimplustest.Fault{Path: "/openid-configuration", Status: http.StatusBadGateway})
	srv.Inject(bimplustest.Fault{Path: "/token", Status: http.StatusServiceUnavailable})
	require.NoError(t, errOf(start(t, srv, path).CurrentUser(t.Context())))
	assert.Equal(t, []int{http.StatusServiceUnavailable, http.StatusOK}, exchanges(srv))
}

func TestErrSignInNeededReachesTheClientsCaller(t *testing.T) {
	t.Parallel()
	srv, path := faketest.Start(t), filepath.Join(t.TempDir(), "token.json")
	require.NoError(t, login.File(path).Save(t.Context(), &oauth2.Token{RefreshToken: "revoked"}))
	err := errOf(start(t, srv, path).CurrentUser(t.Context()))
	assert.ErrorIs(t, err, login.ErrSignInNeeded)
	assert.ErrorContains(t, err, login.ErrSignInNeeded.Error())
	assert.ErrorIs(t, err, bimplus.ErrUnauthorized)
	assert.Equal(t, []int{http.StatusBadRequest}, exchanges(srv))
}
