package bimplustest_test

import (
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/bimplus-go/bimplus"
)

func TestPublicTeam(t *testing.T) {
	env := newTestEnv(t)
	stranger := env.AddAccount("stranger@example.com")
	env.SetPublic(false, true)
	assert.Contains(t, env.expect(200, "GET /teams", ""), `"public":{"read":false,"write":true}`)
	assert.Empty(t, env.as(stranger).names(200, "GET /projects"))

	env.SetPublic(true, false)
	assert.Contains(t, env.expect(200, "GET /teams", ""), `"public":{"read":true,"write":false}`)
	teams, err := env.Client().ListTeams(t.Context())
	require.NoError(t, err)
	assert.Equal(t, bimplus.PublicAccess{Read: true}, teams[0].Public)
	for _, u := range []bimplus.User{stranger, env.user} {
		mine, err := env.ClientFor(u.ID).ListMyProjects(t.Context())
		require.NoError(t, err)
		require.Len(t, mine, 1)
		assert.Equal(t, bimplus.ProjectRights{ViewAllModels: true}, mine[0].Rights)
		assert.Empty(t, env.rolesOf(u))
		env.as(u).expect(403, "POST {members}", memberBody(env.user.ID, bimplus.ProjectViewerRoleID))
	}
}
