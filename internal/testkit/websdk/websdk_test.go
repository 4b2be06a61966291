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
	"regexp"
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

const account = "b+site@example.com"

// start gives the same ids each time.
func start(t *testing.T) (srv *bimplustest.Server, project, user, outsider uuid.UUID) {
	t.Helper()
	srv = faketest.Start(t)
	return srv, srv.AddProject("P").ID, srv.AddUser("a@example.com", bimplus.TeamRoleMember).ID, srv.AddAccount(account).ID
}

func example(t *testing.T, name string) string {
	t.Helper()
	data, err := os.ReadFile("../../../testdata/related/" + name + ".request.json")
	require.NoError(t, err)
	return string(data)
}

// theirs runs drive.js. The vendor's client takes bodies as given, so these
// are written after the vendor's examples and not by our client.
func theirs(t *testing.T) (requests []bimplustest.Request, replies []json.RawMessage) {
	t.Helper()
	srv, project, user, outsider := start(t)
	role := strings.Replace(example(t, "create_role"), "{", fmt.Sprintf(`{"id":%q,`, roleID), 1)
	joins := strings.Replace(example(t, "add_team_member"), "7c2d9e40-aa13-bb27-0c55-4f1e8d3a6b02", outsider.String(), 1)
	invitation := strings.Replace(example(t, "invite"), "b8615afc-99cc-4bcd-b0ca-ff0593ce15c6", project.String(), 1)
	member := func(role uuid.UUID) string {
		return fmt.Sprintf(`{"member":{"id":%q},"role":{"id":%q},"roles":[{"id":%[2]q}]}`, user, role)
	}
	node := exec.CommandContext(t.Context(), "node", "drive.js")
	node.Stderr = t.Output()
	node.Stdin = strings.NewReader(fmt.Sprintf(
		`{"url":%q,"team":%q,"token":%q,"project":%q,"role":%s,"renamed":%s,"assign":%s,"update":%s,"remove":%[8]s,`+
			`"account":%q,"joins":%s,"rests":%s,"invitation":%s,"group":%s}`,
		srv.URL, bimplustest.Team, srv.Token(srv.Owner().ID), project,
		role, strings.Replace(role, "Room editor", "Prüfer", 1), member(bimplus.ProjectViewerRoleID), member(roleID),
		account, joins, strings.Replace(joins, "Active", "Passive", 1), invitation, example(t, "create_group")))
	out, err := node.Output()
	require.NoError(t, err)
	require.NoError(t, json.Unmarshal(out, &replies))
	return srv.Requests(), replies
}

func ours(t *testing.T) (requests []bimplustest.Request, results []any) {
	t.Helper()
	srv, project, user, _ := start(t)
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

	keep(c.CurrentUser(ctx))
	keep(c.ListTeams(ctx))
	keep(c.ListProjects(ctx))
	outsider, err := c.LookUpUser(ctx, account)
	keep(struct{ ID uuid.UUID }{outsider}, err)
	keep(c.AddTeamMember(ctx, bimplus.TeamMemberInput{UserID: outsider, Role: bimplus.TeamRoleMember, Status: "Active"}))
	keep(c.UpdateTeamMember(ctx, bimplus.TeamMemberInput{UserID: outsider, Role: bimplus.TeamRoleMember, Status: "Passive"}))
	keep(c.ListTeamMembers(ctx))
	keep(nil, c.RemoveTeamMember(ctx, outsider))
	invitation := keep(c.Invite(ctx, bimplus.InvitationInput{
		Email: "newcomer@example.com", Text: "Welcome to the project.",
		Projects: []bimplus.InvitedProject{{ProjectID: project, RoleID: bimplus.ProjectViewerRoleID}},
	})).(*bimplus.Invitation)
	keep(c.ListInvitations(ctx, nil))
	keep(c.ListInvitations(ctx, &bimplus.ListInvitationsOptions{ProjectID: project}))
	keep(nil, c.RevokeInvitation(ctx, invitation.ID))
	group := keep(c.CreateGroup(ctx, project, bimplus.UserGroupInput{Name: "Structural", Description: "Engineers and checkers"})).(*bimplus.UserGroup)
	keep(c.ListGroups(ctx, project))
	keep(nil, c.DeleteGroup(ctx, group.ID))
	keep(c.ListMyProjects(ctx))
	return srv.Requests(), results
}

// essence leaves out the web client's habits: a trailing slash, a cache buster, and "undefined" for an unset filter.
func essence(r bimplustest.Request) string {
	maps.DeleteFunc(r.Query, func(name string, values []string) bool { return name == "_" || values[0] == "undefined" })
	return fmt.Sprintf("%s %s?%s, as %s %s: %d",
		r.Method, strings.TrimSuffix(r.Path, "/"), r.Query.Encode(), r.Header.Get("Authorization"), r.UserID, r.Status)
}

// undated returns a value's JSON without the dates, which differ between the two runs.
func undated(t *testing.T, value any) string {
	t.Helper()
	data, err := json.Marshal(value)
	require.NoError(t, err)
	return regexp.MustCompile(`"[0-9-]{10}T[^"]*"`).ReplaceAllString(string(data), `""`)
}

func TestVendorsClientAgreesWithOurs(t *testing.T) {
	want, replies := theirs(t)
	got, results := ours(t)
	require.Len(t, want, 29)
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
			assert.JSONEq(t, undated(t, reply.Interface()), undated(t, results[i]))
		}
	}
}
