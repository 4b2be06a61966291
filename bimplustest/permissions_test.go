package bimplustest_test

import (
	"fmt"
	"strings"
	"testing"

	"github.com/google/uuid"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/bimplus-go/bimplus"
	"github.com/bimplus-go/bimplus/access"
	"github.com/bimplus-go/bimplus/bimplustest"
	"github.com/bimplus-go/bimplus/internal/testkit/faketest"
)

func TestWhoMayChangeMembers(t *testing.T) {
	for _, opts := range [][]bimplustest.Option{nil, {bimplustest.WithLegacyPayloads()}} {
		env := newTestEnv(t, opts...)
		env.AddMember(env.project.ID, env.user.ID, bimplus.ProjectViewerRoleID)
		body := memberBody(env.user.ID, bimplus.ProjectEditorRoleID)
		for i, tc := range []struct {
			teamRole bimplus.TeamRole
			role     uuid.UUID
			opts     []bimplustest.UserOption
			status   int
		}{
			{"Admin", uuid.Nil, nil, 200},
			{"Guest", bimplus.ProjectAdminRoleID, nil, 200},
			{"Member", bimplus.ProjectEditorRoleID, nil, 403},
			{"Member", uuid.Nil, nil, 403},
			{"Admin", uuid.Nil, []bimplustest.UserOption{bimplustest.Passive()}, 403},
		} {
			caller := env.AddUser(fmt.Sprintf("%d@example.com", i), tc.teamRole, tc.opts...)
			if tc.role != uuid.Nil {
				env.AddMember(env.project.ID, caller.ID, tc.role)
			}
			env.as(caller).expect(tc.status, "PUT {members}", body)
		}
		env.AddMember(env.project.ID, env.Owner().ID, bimplus.ProjectViewerRoleID)
		env.expect(403, "DELETE {members}", memberBody(env.Owner().ID, bimplus.ProjectViewerRoleID))

		closed := env.AddProject("Closed")
		assert.Equal(t, []string{"P"}, env.as(env.user).names(200, "GET projects"))
		env.as(env.user).expect(403, "GET projects/"+closed.ID.String()+"/members", "")
		env.as(env.user).expect(403, "POST roles", env.request("legacy/update_role"))
	}
}

func TestProjectRightsAgreeWithPackageAccess(t *testing.T) {
	faketest.Generations(t, func(t *testing.T, opts ...bimplustest.Option) {
		srv, ctx := faketest.Start(t, append(opts, bimplustest.WithDemoTeam())...), t.Context()
		assert.Empty(t, srv.Requests())
		for i, rights := range []string{"Project/Model_Create", "Project/Model_ViewAll", "Global/AllModels", "Global/Project_Delete", "Layer/MEP: 3"} {
			resource, name, _ := strings.Cut(rights, "/")
			role, err := srv.Client().CreateRole(ctx, bimplus.RoleInput{
				Name: rights, Resources: []bimplus.Resource{{Name: "UserRight" + resource, Rights: []string{name}}},
			})
			require.NoError(t, err)
			srv.AddMember(srv.AddProject(rights).ID, srv.AddUser(fmt.Sprint(i, "@example.com"), "Member").ID, role.ID)
		}
		snapshot, err := access.Load(ctx, srv.Client(), nil)
		require.NoError(t, err)
		people, err := srv.Client().ListTeamMembers(ctx)
		require.NoError(t, err)
		compared := 0
		for _, person := range people {
			mine, err := srv.ClientFor(person.User.ID).ListMyProjects(ctx)
			require.NoError(t, err)
			for _, p := range mine {
				can := func(a access.Action) bool { return snapshot.Can(person.User.ID, p.Project.ID, a) }
				assert.Equal(t, bimplus.ProjectRights{
					Admin: can(access.AdminProject), Delete: can(access.DeleteProject), Edit: can(access.EditProject),
					CreateModels: can(access.CreateModel), ViewAllModels: can(access.ViewAllModels),
				}, p.Rights, "%s in %s", person.User.Email, p.Project.Name)
				compared++
			}
		}
		assert.Equal(t, 2*8+6+5, compared, "the owner and admin in 8 projects, and 11 other memberships")
	})
}
