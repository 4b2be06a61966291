//go:build websdk

// Package websdk_test drives the fake with the vendor's own web client, and
// compares its requests with ours. It needs Node, and "npm ci" in this folder.
package websdk_test

import (
	"encoding/json"
	"fmt"
	"maps"
	"os"
	"os/exec"
	"reflect"
	"strings"
	"testing"

	"github.com/google/uuid"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/bimplus-go/bimplus"
	"github.com/bimplus-go/bimplus/bimplustest"
	"github.com/bimplus-go/bimplus/internal/testkit/faketest"
)

var roleID = uuid.MustParse("94a60a79-7c81-454b-8158-ffdb9a2bf4d6")

// start gives the same ids each time.
func start(t *testing.T) (srv *bimplustest.Server, project, user uuid.UUID) {
	t.Helper()
	srv = faketest.Start(t)
	return srv, srv.AddProject("P").ID, srv.AddUser("a@example.com", bimplus.TeamRoleMember).ID
}

// theirs runs drive.js. The vendor's client takes bodies as given, so these
// are written after the vendor's examples and not by our client.
func theirs(t *testing.T) (requests []bimplustest.Request, replies []json.RawMessage) {
	t.Helper()
	srv, project, user := start(t)
	example, err := os.ReadFile("../../../testdata/related/create_role.request.json")
	require.NoError(t, err)
	role := strings.Replace(string(example), "{", fmt.Sprintf(`{"id":%q,`, roleID), 1)
	member := func(role uuid.UUID) string {
		return fmt.Sprintf(`{"member":{"id":%q},"role":{"id":%q},"roles":[{"id":%[2]q}]}`, user, role)
	}
	node := exec.CommandContext(t.Context(), "node", "drive.js")
	node.Stderr = t.Output()
	node.Stdin = strings.NewReader(fmt.Sprintf(
		`{"url":%q,"team":%q,"token":%q,"project":%q,"role":%s,"renamed":%s,"assign":%s,"update":%s,"remove":%[8]s}`,
		srv.URL, bimplustest.Team, srv.Token(srv.Owner().ID), project,
		role, strings.Replace(role, "Room editor", "Prüfer", 1), member(bimplus.ProjectViewerRoleID), member(roleID)))
	out, err := node.Output()
	require.NoError(t, err)
	require.NoError(t, json.Unmarshal(out, &replies))
	return srv.Requests(), replies
}

func ours(t *testing.T) (requests []bimplustest.Request, results []any) {
	t.Helper()
	srv, project, user := start(t)
	c, ctx := srv.Client(), t.Context()
	keep := func(result any, err error) any {
		require.NoError(t, err)
		results = append(results, result)
		return result
	}
	catalog := keep(c.ListRights(ctx, nil)).(bimplus.Catalog)
	keep(c.ListRights(ctx, &bimplus.ListRightsOptions{ExcludeLayer: true, ExcludeDocument: true}))
	resources, err := catalog.Resources(bimplus.Grant{Resource: "Layer", Right: "RoomModel", Access: bimplus.AccessEdit})
	require.NoError(t, err)
	role := bimplus.RoleInput{ID: roleID, Name: "Room editor", TemplateID: bimplus.DefaultTemplateID, Resources: resources}
	keep(c.CreateRole(ctx, role))
	keep(c.ListRoles(ctx, nil))
	keep(c.ListRoles(ctx, &bimplus.ListRolesOptions{IncludeEmpty: true, Custom: new(true)}))
	keep(c.GetRole(ctx, roleID))
	role.Name = "Prüfer"
	keep(c.UpdateRole(ctx, roleID, role))
	keep(c.AssignProjectMember(ctx, project, bimplus.Assignment{UserID: user, RoleIDs: []uuid.UUID{bimplus.ProjectViewerRoleID}}))
	keep(c.UpdateProjectMember(ctx, project, bimplus.Assignment{UserID: user, RoleIDs: []uuid.UUID{roleID}}))
	members := keep(c.ListProjectMembers(ctx, project)).([]bimplus.ProjectMember)
	keep(nil, c.RemoveProjectMember(ctx, project, members[0]))
	assert.Empty(t, keep(c.ListProjectMembers(ctx, project)))
	keep(nil, c.DeleteRole(ctx, roleID))
	return srv.Requests(), results
}

// essence leaves out the web client's habits: a trailing slash, a cache buster, and "undefined" for an unset filter.
func essence(r bimplustest.Request) string {
	maps.DeleteFunc(r.Query, func(name string, values []string) bool { return name == "_" || values[0] == "undefined" })
	return fmt.Sprintf("%s %s?%s, as %s %s: %d",
		r.Method, strings.TrimSuffix(r.Path, "/"), r.Query.Encode(), r.Header.Get("Authorization"), r.UserID, r.Status)
}

func TestVendorsClientAgreesWithOurs(t *testing.T) {
	want, replies := theirs(t)
	got, results := ours(t)
	require.Len(t, want, 13)
	require.Len(t, got, len(want))
	for i := range want {
		assert.Equal(t, essence(want[i]), essence(got[i]))
		if len(want[i].Body)+len(got[i].Body) > 0 {
			assert.JSONEq(t, string(want[i].Body), string(got[i].Body))
			assert.Equal(t, want[i].Header.Get("Content-Type"), got[i].Header.Get("Content-Type")+"; charset=utf-8")
		}
		if results[i] != nil {
			reply := reflect.New(reflect.TypeOf(results[i]))
			require.NoError(t, json.Unmarshal(replies[i], reply.Interface()))
			assert.Equal(t, reply.Elem().Interface(), results[i])
		}
	}
}
