package bimplustest_test

import (
	"fmt"
	"strings"
	"testing"
	"time"

	"github.com/google/uuid"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/bimplus-go/bimplus"
	"github.com/bimplus-go/bimplus/bimplustest"
	"github.com/bimplus-go/bimplus/internal/testkit/faketest"
)

func TestInvitations(t *testing.T) {
	faketest.Generations(t, func(t *testing.T, opts ...bimplustest.Option) {
		env := newTestEnv(t, opts...)
		invitationTo := func(project, role uuid.UUID) string {
			return fmt.Sprintf(`{"email":"new@example.com","teamRole":"Guest","projects":[{"projectId":%q,"roleId":%q}]}`, project, role)
		}
		toProject, member := invitationTo(env.project.ID, bimplus.ProjectEditorRoleID), env.as(env.user)
		env.expect(400, "POST invitations", "{}")
		env.expect(400, "POST invitations", strings.Replace(toProject, "Guest", "Boss", 1))
		env.expect(404, "POST invitations", invitationTo(uuid.New(), bimplus.ProjectEditorRoleID))
		env.expect(404, "POST invitations", invitationTo(env.project.ID, uuid.New()))
		env.as(env.AddUser("p@example.com", "Admin", bimplustest.Passive())).expect(403, "POST invitations", toProject)
		member.expect(403, "POST invitations", toProject)
		member.expect(403, "POST invitations", `{"email":"new@example.com","teamRole":"Admin"}`)

		revoked := idOf(t, member.expect(201, "POST invitations", `{"email":"other@example.com"}`))
		env.expect(403, "DELETE invitations/"+revoked.String(), "")
		member.expect(200, "DELETE invitations/"+revoked.String(), "")
		assert.Panics(t, func() { env.AcceptInvitation(revoked) })

		open := idOf(t, env.expect(201, "POST invitations", toProject))
		env.expect(404, "GET /users/exist?email=new@example.com", "")
		newcomer := env.AcceptInvitation(open)
		assert.Equal(t, []string{"Project_Editor"}, env.rolesOf(newcomer))
		joined, err := env.ClientFor(newcomer.ID).FindTeamMember(t.Context(), "new@example.com")
		require.NoError(t, err)
		assert.Equal(t, bimplus.TeamRoleGuest, joined.Role)
		env.expect(409, "DELETE invitations/"+open.String(), "")

		all, err := env.Client().ListInvitations(t.Context(), nil)
		require.NoError(t, err)
		require.Len(t, all, 2)
		assert.Equal(t, []string{"Canceled", "Accepted"}, []string{all[0].Status, all[1].Status})
		assert.Equal(t, 7*24*time.Hour, all[1].ValidTo.Sub(all[1].Created))
		some, err := env.Client().ListInvitations(t.Context(), &bimplus.ListInvitationsOptions{ProjectID: env.project.ID})
		require.NoError(t, err)
		assert.Equal(t, all[1:], some)

		assert.Equal(t, newcomer, env.AcceptInvitation(idOf(t, env.expect(201, "POST invitations", invitationTo(env.project.ID, bimplus.ProjectViewerRoleID)))))
		assert.Equal(t, []string{"Project_Editor"}, env.rolesOf(newcomer), "a member keeps their role")
	})
}

func TestAnInvitationShowsAndGivesItsTeamRoleAndGroup(t *testing.T) {
	env := newTestEnv(t)
	group := fmt.Sprintf(`"group":{"id":%q,"role":%q}`, uuid.New(), bimplus.GroupMemberRoleID)
	id := idOf(t, env.expect(201, "POST invitations", fmt.Sprintf(
		`{"email":"new@example.com","teamRole":"Admin","projects":[{"projectId":%q,"roleId":%q,%s}]}`, env.project.ID, bimplus.ProjectAdminRoleID, group)))
	list := env.expect(200, "GET invitations", "")
	assert.Contains(t, list, `"teamRole":"Admin"`)
	assert.Contains(t, list, group)
	invitations, err := env.Client().ListInvitations(t.Context(), nil)
	require.NoError(t, err)
	assert.Equal(t, bimplus.TeamRoleAdmin, invitations[0].TeamRole)
	assert.True(t, invitations[0].IsOpen())

	assert.Equal(t, []string{"Project_Admin"}, env.rolesOf(env.AcceptInvitation(id)))
	assert.Contains(t, env.expect(200, "GET {members}", ""), group)
	assert.Contains(t, env.expect(200, "GET members", ""), `"role":"Admin"`)

	sdk := newTestEnv(t, bimplustest.WithSDKPayloads())
	assert.Contains(t, sdk.expect(201, "POST invitations", `{"email":"new@example.com"}`), `"teamRole":"Member"`)
}
