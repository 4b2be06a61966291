package bimplustest_test

import (
	"encoding/json"
	"fmt"
	"strings"
	"testing"

	"github.com/google/uuid"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/bimplus-go/bimplus"
	"github.com/bimplus-go/bimplus/bimplustest"
)

// shape is the set of a document's paths, each with its JSON type.
func shape(t *testing.T, document string) map[string]bool {
	t.Helper()
	paths := map[string]bool{}
	var walk func(path string, value any)
	walk = func(path string, value any) {
		paths[fmt.Sprintf("%s %T", path, value)] = true
		switch value := value.(type) {
		case []any:
			for _, item := range value {
				walk(path+"[]", item)
			}
		case map[string]any:
			for key, item := range value {
				if uuid.Validate(key) == nil {
					key = "{id}"
				}
				walk(path+"."+key, item)
			}
		}
	}
	var root any
	require.NoError(t, json.Unmarshal([]byte(document), &root))
	walk("", root)
	return paths
}

// assertSameShape lets a member or sender have more fields: the vendor's examples cut them short with "...".
func assertSameShape(t *testing.T, name, reply string) {
	t.Helper()
	want, got := shape(t, fixture(t, name)), shape(t, reply)
	for path := range got {
		if !want[path] && (strings.Contains(path, ".member.") || strings.Contains(path, ".sender.")) {
			delete(got, path)
		}
	}
	assert.Equal(t, want, got, name)
}

// These requests are raw, so that a mistake in the client cannot hide one in the fake.
func TestCurrentRepliesHaveTheFixturesShapes(t *testing.T) {
	env := newTestEnv(t)
	check := func(name, route, body string, status int) string {
		t.Helper()
		reply := env.expect(status, route, body)
		assertSameShape(t, name+".response", reply)
		return reply
	}
	check("current/list_roles", "GET roles", "", 200)
	check("current/list_rights", "GET rights", "", 200)
	check("related/current_user", "GET /user", "", 200)
	check("related/list_teams", "GET /teams", "", 200)
	check("related/list_team_members", "GET members", "", 200)
	check("related/list_projects", "GET projects", "", 200)
	template := idOf(t, check("related/create_template", "POST projectrightsrolestemplates", fixture(t, "related/create_template.request"), 201))
	check("related/list_templates", "GET projectrightsrolestemplates", "", 200)
	check("related/list_templates", "GET projectsrightsrolestemplates", "", 200)

	create := fixture(t, "related/create_role.request")
	role := idOf(t, check("current/get_role", "POST roles", create, 201))
	check("current/get_role", "GET roles/"+role.String(), "", 200)
	env.expect(201, "POST roles", strings.Replace(create, bimplus.DefaultTemplateID.String(), template.String(), 1))
	other := env.AddProject("Other", bimplustest.WithTemplate(template))
	check("current/list_project_roles", "GET projects/"+other.ID.String()+"/roles", "", 201)
	assert.Empty(t, env.expect(200, "PUT projectrightsrolestemplates/"+template.String()+"/copyfrom", fixture(t, "related/copy_template.request")))

	for _, id := range []string{
		"391fb0fc-43ec-464c-bd18-b5223b32bd14", "33078aed-0473-4714-beb9-ab989959afdd",
		"5d4eaafa-aed0-4c53-803d-2fb7fa6a208b", "72fd3336-7df5-410d-a883-98318e6337b6",
	} {
		env.expect(201, "POST roles", `{"id":"`+id+`","name":"R","customRole":true,"resources":[]}`)
	}
	check("current/assign_member", "POST {members}", env.request("current/assign_member"), 201)
	check("current/update_member", "PUT {members}", env.request("current/update_member"), 200)
	check("current/list_members", "GET {members}", "", 200)
	assert.Empty(t, env.expect(200, "DELETE {members}", env.request("related/remove_member")))
	assert.JSONEq(t, "[]", env.expect(200, "GET {members}", ""))
}

func TestLegacyRepliesHaveTheFixturesShapes(t *testing.T) {
	env := newTestEnv(t, bimplustest.WithLegacyPayloads())
	const parent = "213becc0-ad48-4cd0-aef2-b922b21bbfd7"
	env.expect(201, "POST roles", `{"id":"`+parent+`","name":"R","customRole":true,"resources":[]}`)
	assert.JSONEq(t, fixture(t, "legacy/update_role.response"), env.expect(200, "PUT roles/"+parent, env.request("legacy/update_role")))
	created := env.expect(201, "POST roles", env.request("legacy/create_role"))
	child := idOf(t, created).String()
	assert.JSONEq(t, strings.Replace(fixture(t, "legacy/create_role.response"), "118898b6-0b86-4876-bb05-bf5294e392d6", child, 1), created)
	assert.JSONEq(t, fixture(t, "legacy/list_rights.response"), env.expect(200, "GET rights", ""))

	assertSameShape(t, "legacy/get_role.response", env.expect(200, "GET roles/"+child, ""))
	assertSameShape(t, "legacy/list_roles.response", env.expect(200, "GET roles", ""))
	assertSameShape(t, "related/list_team_members_legacy.response", env.expect(200, "GET members", ""))
	assertSameShape(t, "legacy/assign_member.response", env.expect(201, "POST {members}", env.request("current/assign_member")))
	assertSameShape(t, "legacy/update_member.response", env.expect(200, "PUT {members}", env.request("legacy/update_member")))
	assertSameShape(t, "legacy/list_members.response", env.expect(200, "GET {members}", ""))
}

func TestCatalogAndBuiltInsAreTheVendors(t *testing.T) {
	env := newTestEnv(t)
	assert.JSONEq(t, fixture(t, "current/list_rights.response"), env.expect(200, "GET rights?layer=false", ""))
	assert.JSONEq(t, fixture(t, "current/list_roles.response"), fmt.Sprintf("[%s,%s]",
		env.expect(200, "GET roles/"+bimplus.ProjectAdminRoleID.String(), ""), env.expect(200, "GET roles/"+bimplus.ProjectViewerRoleID.String(), "")))
}

func TestTeamRepliesHaveTheFixturesShapes(t *testing.T) {
	env := newTestEnv(t)
	body := strings.NewReplacer(
		"7c2d9e40-aa13-bb27-0c55-4f1e8d3a6b02", env.AddAccount("b@example.com").ID.String(), "b8615afc-99cc-4bcd-b0ca-ff0593ce15c6", env.project.ID.String())
	post := func(status int, name, route string) {
		assertSameShape(t, name+".response", env.expect(status, "POST "+route, body.Replace(env.request(name))))
	}
	post(200, "related/add_team_member", "members")
	post(201, "related/invite", "invitations")
	post(201, "related/create_group", "projects/"+env.project.ID.String()+"/usergroups")
	assertSameShape(t, "related/look_up_user.response", env.expect(200, "GET /users/exist?email=b@example.com", ""))
	assertSameShape(t, "related/list_my_projects.response", env.expect(200, "GET /projects", ""))
}
