package bimplustest_test

import (
	"fmt"
	"testing"

	"github.com/google/uuid"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/bimplus-go/bimplus"
	"github.com/bimplus-go/bimplus/bimplustest"
	"github.com/bimplus-go/bimplus/internal/testkit/faketest"
)

func TestTeamMembers(t *testing.T) {
	faketest.Generations(t, func(t *testing.T, opts ...bimplustest.Option) {
		env := newTestEnv(t, opts...)
		guest := env.AddAccount("guest@example.com")
		add, guestPath, owner := fmt.Sprintf(`{"user":{"id":%q}}`, guest.ID), "members/"+guest.ID.String(), "members/"+env.Owner().ID.String()
		assertNotInTeam := func() {
			assert.Equal(t, guest.ID, idOf(t, env.as(guest).expect(200, "GET /users/exist?email=GUEST@example.com", "")))
			assert.NotContains(t, env.expect(200, "GET members", ""), guest.Email)
			assert.Empty(t, env.rolesOf(guest))
			assert.Empty(t, env.as(guest).names(200, "GET /teams"))
			assert.Empty(t, env.as(guest).names(200, "GET /projects"))
			env.as(guest).expect(403, "GET members", "")
			env.expect(404, "POST {members}", memberBody(guest.ID, bimplus.ProjectViewerRoleID))
			env.expect(404, "DELETE "+guestPath, "")
		}
		roleAndStatus := func() string {
			m, err := env.Client().FindTeamMember(t.Context(), guest.Email)
			require.NoError(t, err)
			return string(m.Role) + " " + m.Status
		}
		assertNotInTeam()
		env.expect(404, "GET /users/exist?email=nobody@example.com", "")
		env.expect(400, "POST members", "{}")
		env.expect(404, "POST members", fmt.Sprintf(`{"user":{"id":%q}}`, uuid.New()))
		env.as(env.user).expect(403, "POST members", add)
		env.expect(200, "POST members", add)
		env.expect(409, "POST members", add)
		assert.Equal(t, "Member Active", roleAndStatus())
		env.expect(201, "POST {members}", memberBody(guest.ID, bimplus.ProjectViewerRoleID))

		env.expect(200, "PUT "+guestPath, `{"role":"Admin","member_status":"Active"}`)
		env.expect(400, "PUT "+guestPath, `{"role":"Guest"}`)
		env.expect(400, "PUT "+guestPath, `{"role":"Boss","member_status":"Active"}`)
		env.expect(403, "PUT "+guestPath, `{"role":"Owner","member_status":"Active"}`)
		env.as(env.user).expect(403, "PUT "+guestPath, `{"member_status":"Active"}`)
		env.as(guest).expect(403, "PUT "+owner, `{"role":"Owner","member_status":"Passive"}`)
		env.as(guest).expect(403, "DELETE "+owner, "")
		assert.Equal(t, "Admin Active", roleAndStatus())
		env.expect(200, "PUT "+guestPath, `{"member_status":"Passive"}`)
		assert.Equal(t, "Member Passive", roleAndStatus(), "a role that is left out becomes Member")

		env.as(env.user).expect(403, "DELETE "+guestPath, "")
		env.expect(200, "DELETE "+guestPath, "")
		assertNotInTeam()
	})
}

func TestALegacyServerAnswersAWriteToATeamMemberWithNoBody(t *testing.T) {
	env := newTestEnv(t, bimplustest.WithLegacyPayloads())
	id := env.AddAccount("guest@example.com").ID
	assert.Empty(t, env.expect(200, "POST members", fmt.Sprintf(`{"user":{"id":%q}}`, id)))
	assert.Empty(t, env.expect(200, "PUT members/"+id.String(), `{"member_status":"Passive"}`))
}
