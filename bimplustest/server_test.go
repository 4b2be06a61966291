package bimplustest_test

import (
	"context"
	"fmt"
	"testing"
	"time"

	"github.com/google/uuid"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/bimplus-go/bimplus"
	"github.com/bimplus-go/bimplus/bimplustest"
	"github.com/bimplus-go/bimplus/internal/testkit/faketest"
)

func TestLatency(t *testing.T) {
	ctx, cancel := context.WithTimeout(t.Context(), 20*time.Millisecond)
	defer cancel()
	_, err := newTestEnv(t, bimplustest.WithLatency(time.Hour)).Client().ListTeams(ctx)
	assert.ErrorIs(t, err, context.DeadlineExceeded)
}

func TestMisusePanics(t *testing.T) {
	env := newTestEnv(t)
	assert.Panics(t, func() { env.Token(uuid.New()) })
	assert.Panics(t, func() { env.AddUser(env.user.Email, bimplus.TeamRoleGuest) })
	assert.Panics(t, func() { env.AddProject("P", bimplustest.WithTemplate(uuid.New())) })
	assert.Panics(t, func() { env.AddMember(env.project.ID, env.user.ID) })
	assert.Panics(t, func() { env.Inject(bimplustest.Fault{Status: 42}) })
	env.expect(200, "GET roles", "")
}

func TestAddTeam(t *testing.T) {
	faketest.Generations(t, func(t *testing.T, opts ...bimplustest.Option) {
		env, ctx := newTestEnv(t, opts...), t.Context()
		other := env.AddTeam("other-company")
		project := other.AddProject("P")
		assert.Equal(t, env.URL, other.URL)
		assert.Equal(t, "other-company", other.Client().Team())
		assert.Equal(t, "owner@other-company.example.com", other.Owner().Email)
		assert.NotEqual(t, env.Owner().ID, other.Owner().ID)
		assert.NotEqual(t, env.project.ID, project.ID)

		env.expect(403, "GET /other-company/members", "")
		env.as(other.Owner()).expect(403, "GET members", "")
		env.expect(404, "GET projects/"+project.ID.String()+"/members", "")
		env.as(other.Owner()).expect(201, "POST /other-company/roles", `{"name":"Only there","customRole":true,"resources":[]}`)
		assert.NotContains(t, env.names(200, "GET roles?rights=false"), "Only there")

		assert.Equal(t, env.user, other.AddUser(env.user.Email, bimplus.TeamRoleAdmin), "one account in two teams")
		env.AddMember(env.project.ID, env.user.ID, bimplus.ProjectViewerRoleID)
		assert.Equal(t, []string{"Best Company", "other-company"}, env.as(env.user).names(200, "GET /teams"))
		mine, err := env.ClientFor(env.user.ID).ListMyProjects(ctx)
		require.NoError(t, err)
		require.Len(t, mine, 2)
		assert.Equal(t, []bool{false, true}, []bool{mine[0].Rights.Admin, mine[1].Rights.Admin})
		require.NoError(t, other.Client().RemoveTeamMember(ctx, env.user.ID))
		assert.Equal(t, []string{"Project_Viewer"}, env.rolesOf(env.user))

		env.Inject(bimplustest.Fault{Path: "/other-company/projects", Status: 418})
		env.expect(200, "GET projects", "")
		env.as(other.Owner()).expect(418, "GET /other-company/projects", "")
		assert.Equal(t, env.Requests(), other.Requests())

		for _, slug := range []string{bimplustest.Team, "other-company", "", "a/b", "{id}"} {
			assert.Panics(t, func() { other.AddTeam(slug) }, slug)
		}
	})
}

// Users' tests may have these ids in their expected output.
func TestIDsStayTheSame(t *testing.T) {
	env := newTestEnv(t)
	assert.Equal(t, "60936f5c-905b-546b-b983-9eb3f29e1aa7 dfe504be-fc26-5a70-a27f-5e08ad924d13 fd63136e-4ce3-51bd-be98-398a0203d31a", fmt.Sprint(env.Owner().ID, env.project.ID, env.user.ID))
}
