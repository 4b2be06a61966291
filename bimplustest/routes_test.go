package bimplustest_test

import (
	"strings"
	"testing"

	"github.com/google/uuid"
	"github.com/stretchr/testify/assert"

	"github.com/bimplus-go/bimplus"
)

func TestBadRequestsGetErrors(t *testing.T) {
	env := newTestEnv(t)
	unknown, viewer := uuid.New(), bimplus.ProjectViewerRoleID
	good, room := memberBody(env.user.ID, viewer), env.request("related/create_role")
	role := func(fields string) string { return `{"name":"R","customRole":true,"resources":[],` + fields + `}` }
	for _, tc := range []struct {
		status                   int
		route, body, wantMessage string
	}{
		{404, "GET /other-team/roles", "", "no route"},
		{404, "GET roles/" + unknown.String(), "", "no role"},
		{404, "DELETE roles/x", "", "no role"},
		{404, "GET projects/" + unknown.String() + "/members", "", "no project"},
		{404, "GET roles?rightsandrolestemplate=" + unknown.String(), "", "no template"},
		{400, "GET projects/" + env.project.ID.String() + "/roles?rightsandrolestemplate=" + bimplus.DefaultTemplateID.String(), "", "must not"},
		{400, "POST roles", "", "body"},
		{400, "POST roles", "{", "bad body"},
		{400, "POST roles", `{"customRole":true,"resources":[]}`, "name"},
		{400, "POST roles", `{"name":"R","resources":[]}`, "customRole"},
		{400, "POST roles", `{"name":"R","customRole":true,"resources":null}`, "resources"},
		{400, "POST roles", `{"name":"R","customRole":true,"resources":[{"resource":"Layer"}]}`, "rights is"},
		{400, "POST roles", `{"name":"R","customRole":true,"resources":[{"resource":"Roof","rights":[]}]}`, "catalog"},
		{400, "POST roles", strings.Replace(room, "4e587ea1", "00000001", 1), "catalog"},
		{400, "POST roles", strings.Replace(room, "52bbc329", "00000001", 1), "no right"},
		{400, "POST roles", strings.ReplaceAll(room, "RoomModel", "MEP"), "no right"},
		{400, "POST roles", strings.Replace(room, `"Edit"`, `"Own"`, 1), "level"},
		{400, "POST roles", strings.NewReplacer("customRole", "a", "rightsAccess", "b").Replace(room), "rightsAccess"},
		{404, "POST roles", role(`"parent":"` + unknown.String() + `"`), "parent"},
		{404, "POST roles", role(`"projectRightsRolesTemplate":{}`), "template"},
		{409, "POST roles", role(`"id":"` + viewer.String() + `"`), "exists"},
		{400, "PUT roles/" + viewer.String(), role(`"id":"` + unknown.String() + `"`), "differs"},
		{400, "PUT roles/" + viewer.String(), role(`"parent":"` + viewer.String() + `"`), "ancestor"},
		{400, "POST projectrightsrolestemplates", `{}`, "name"},
		{409, "POST projectrightsrolestemplates", `{"name":"Default"}`, "exists"},
		{404, "PUT projectrightsrolestemplates/" + bimplus.DefaultTemplateID.String() + "/copyfrom", `{"id":"` + unknown.String() + `"}`, "no template"},
		{400, "POST {members}", memberBody(uuid.Nil, viewer), "member.id"},
		{400, "POST {members}", strings.Replace(good, `"role"`, `"x"`, 1), "role.id"},
		{400, "POST {members}", strings.Replace(good, `"roles"`, `"x"`, 1), "roles"},
		{400, "POST {members}", strings.Replace(good, `{`, `{"group":{},`, 1), "group.id"},
		{404, "POST {members}", memberBody(unknown, viewer), "not in the team"},
		{404, "POST {members}", memberBody(env.user.ID, unknown), "template"},
		{404, "PUT {members}", good, "not a member"},
		{404, "DELETE {members}", good, "not a member"},
		{400, "DELETE {members}", "{}", "member.id"},
	} {
		assert.Contains(t, env.expect(tc.status, tc.route, tc.body), tc.wantMessage)
	}
	assert.Len(t, env.names(200, "GET roles?rights=false"), 4, "no failed request created a role")

	env.expect(201, "POST {members}", good)
	env.expect(409, "POST {members}", good)
	env.contentType = "text/plain"
	env.expect(415, "PUT {members}", good)
	for _, env.auth = range []string{"", "BimPlus nope", env.Token(env.user.ID), "Bearer " + env.Token(env.user.ID)} {
		env.expect(401, "GET roles", "")
	}
}
