package bimplustest_test

import (
	"strings"
	"testing"

	"github.com/google/uuid"
	"github.com/stretchr/testify/assert"

	"github.com/bimplus-go/bimplus"
	"github.com/bimplus-go/bimplus/bimplustest"
)

func TestPutReplacesTheGroup(t *testing.T) {
	env := newTestEnv(t)
	body := memberBody(env.user.ID, bimplus.ProjectViewerRoleID)
	assert.Contains(t, env.expect(201, "POST {members}", strings.Replace(body, "{", `{"group":{"id":"`+uuid.NewString()+`"},`, 1)), "group")
	assert.NotContains(t, env.expect(200, "PUT {members}", body), "group")
}

func TestOnlyTeamAdminsHoldTheTeamAdminRole(t *testing.T) {
	env := newTestEnv(t, bimplustest.WithSDKPayloads())
	admin, teamAdmin := env.AddUser("admin@example.com", bimplus.TeamRoleAdmin), uuid.MustParse("c2200bb8-430f-456e-8cfa-d23b545c7f2e")
	env.expect(200, "PUT {members}", memberBody(admin.ID, teamAdmin))
	env.expect(404, "POST {members}", memberBody(env.user.ID, teamAdmin))
	env.expect(200, "PUT members/"+admin.ID.String(), `{"role":"Guest","member_status":"Active"}`)
	assert.Empty(t, env.rolesOf(admin))
}

func TestSDKPayloads(t *testing.T) {
	env := newTestEnv(t, bimplustest.WithSDKPayloads())
	admin := env.AddUser("admin@example.com", bimplus.TeamRoleAdmin)
	assert.Equal(t, []string{"Account_Owner"}, env.rolesOf(env.Owner()))
	assert.Equal(t, []string{"Team_Admin"}, env.rolesOf(admin))
	env.expect(409, "POST {members}", memberBody(admin.ID, bimplus.ProjectViewerRoleID))
	env.expect(403, "DELETE {members}", memberBody(admin.ID, bimplus.ProjectViewerRoleID))
	env.expect(200, "PUT {members}", memberBody(admin.ID, uuid.MustParse("c2200bb8-430f-456e-8cfa-d23b545c7f2e")))
	assert.Equal(t, []string{"Team_Admin"}, env.rolesOf(admin), "listed once")
	for _, route := range []string{"GET projects/" + env.project.ID.String() + "/roles", "GET projectrightsrolestemplates", "POST projectrightsrolestemplates"} {
		env.expect(404, route, "")
	}

	env.expect(201, "POST {members}", env.request("legacy/assign_member"))
	env.SetGroups(env.project.ID, env.user.ID, uuid.New(), uuid.New())
	assertSameShape(t, "related/list_members_sdk.response", env.expect(200, "GET {members}", ""))
	assert.Contains(t, env.expect(200, "PUT {members}", env.request("legacy/update_member")), `"group":null,"groups":[]`)
	env.expect(200, "PUT {members}", env.request("current/assign_member"))
	assert.Equal(t, []string{"Project_Editor"}, env.rolesOf(env.user), "roles is ignored")
}
