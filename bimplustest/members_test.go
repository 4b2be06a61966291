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
	w := newWorld(t)
	body := memberBody(w.user.ID, bimplus.ProjectViewerRoleID)
	assert.Contains(t, w.expect(201, "POST {members}", strings.Replace(body, "{", `{"group":{"id":"`+uuid.NewString()+`"},`, 1)), "group")
	assert.NotContains(t, w.expect(200, "PUT {members}", body), "group")
}

func TestTeamAdminRoleGoesOnlyWithTheTeamRole(t *testing.T) {
	w := newWorld(t, bimplustest.WithSDKPayloads())
	admin, teamAdmin := w.AddUser("admin@example.com", bimplus.TeamRoleAdmin), uuid.MustParse("c2200bb8-430f-456e-8cfa-d23b545c7f2e")
	w.expect(200, "PUT {members}", memberBody(admin.ID, teamAdmin))
	w.expect(404, "POST {members}", memberBody(w.user.ID, teamAdmin))
	w.expect(200, "PUT members/"+admin.ID.String(), `{"role":"Guest","member_status":"Active"}`)
	assert.Empty(t, w.rolesOf(admin))
}

func TestSDKPayloads(t *testing.T) {
	w := newWorld(t, bimplustest.WithSDKPayloads())
	admin := w.AddUser("admin@example.com", bimplus.TeamRoleAdmin)
	assert.Equal(t, []string{"Account_Owner"}, w.rolesOf(w.Owner()))
	assert.Equal(t, []string{"Team_Admin"}, w.rolesOf(admin))
	w.expect(409, "POST {members}", memberBody(admin.ID, bimplus.ProjectViewerRoleID))
	w.expect(403, "DELETE {members}", memberBody(admin.ID, bimplus.ProjectViewerRoleID))
	w.expect(200, "PUT {members}", memberBody(admin.ID, uuid.MustParse("c2200bb8-430f-456e-8cfa-d23b545c7f2e")))
	assert.Equal(t, []string{"Team_Admin"}, w.rolesOf(admin), "listed once")
	for _, route := range []string{"GET projects/" + w.project.ID.String() + "/roles", "GET projectrightsrolestemplates", "POST projectrightsrolestemplates"} {
		w.expect(404, route, "")
	}

	w.expect(201, "POST {members}", w.request("legacy/assign_member"))
	w.SetGroups(w.project.ID, w.user.ID, uuid.New(), uuid.New())
	sameShape(t, "related/list_members_sdk.response", w.expect(200, "GET {members}", ""))
	assert.Contains(t, w.expect(200, "PUT {members}", w.request("legacy/update_member")), `"group":null,"groups":[]`)
	w.expect(200, "PUT {members}", w.request("current/assign_member"))
	assert.Equal(t, []string{"Project_Editor"}, w.rolesOf(w.user), "roles is ignored")
}
