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

// start sets up a server. Its ids are the same each time, so two runs can be compared.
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

// runVendorClient runs drive.js. The vendor's client sends bodies unchanged, so
// these come from the vendor's examples and not from our client.
func runVendorClient(t *testing.T) (requests []bimplustest.Request, replies []json.RawMessage) {
	t.Helper()
	srv, project, user, outsider := start(t)
	role := strings.Replace(example(t, "create_role"), "{", fmt.Sprintf(`{"id":%q,`, roleID), 1)
	addMember := strings.Replace(example(t, "add_team_member"), "7c2d9e40-aa13-bb27-0c55-4f1e8d3a6b02", outsider.String(), 1)
	invitation := strings.Replace(example(t, "invite"), "b8615afc-99cc-4bcd-b0ca-ff0593ce15c6", project.String(), 1)
	member := func(role uuid.UUID) string {
		return fmt.Sprintf(`{"member":{"id":%q},"role":{"id":%q},"roles":[{"id":%[2]q}]}`, user, role)
	}
	node := exec.CommandContext(t.Context(), "node", "drive.js")
	node.Stderr = t.Output()
	node.Stdin = strings.NewReader(fmt.Sprintf(
		`{"url":%q,"team":%q,"token":%q,"project":%q,"role":%s,"renamed":%s,"assign":%s,"update":%s,"remove":%[8]s,`+
			`"account":%q,"addMember":%s,"makePassive":%s,"invitation":%s,"group":%s}`,
		srv.URL, bimplustest.Team, srv.Token(srv.Owner().ID), project,
		role, strings.Replace(role, "Room editor", "Prüfer", 1), member(bimplus.ProjectViewerRoleID), member(roleID),
		account, addMember, strings.Replace(addMember, "Active", "Passive", 1), invitation, example(t, "create_group")))
	out, err := node.Output()
	require.NoError(t, err)
	require.NoError(t, json.Unmarshal(out, &replies))
	return srv.Requests(), replies
}

func runOurClient(t *testing.T) (requests []bimplustest.Request, results []any) {
	t.Helper()
	srv, project, user, _ := start(t)
	c, ctx := srv.Client(), t.Context()
	record := func(result any, err error) any {
		require.NoError(t, err)
		results = append(results, result)
		return result
	}
	catalog := record(c.ListRights(ctx, nil)).(bimplus.Catalog)
	record(c.ListRights(ctx, &bimplus.ListRightsOptions{ExcludeLayer: true, ExcludeDocument: true}))
	resources, err := catalog.Resources(bimplus.Grant{Resource: "Layer", Right: "RoomModel", Access: bimplus.AccessEdit})
	require.NoError(t, err)
	role := bimplus.RoleInput{ID: roleID, Name: "Room editor", TemplateID: bimplus.DefaultTemplateID, Resources: resources}
	record(c.CreateRole(ctx, role))
	record(c.ListRoles(ctx, nil))
	record(c.ListRoles(ctx, &bimplus.ListRolesOptions{IncludeEmpty: true, Custom: new(true)}))
	record(c.GetRole(ctx, roleID))
	role.Name = "Prüfer"
	record(c.UpdateRole(ctx, roleID, role))
	record(c.AssignProjectMember(ctx, project, bimplus.Assignment{UserID: user, RoleIDs: []uuid.UUID{bimplus.ProjectViewerRoleID}}))
	record(c.UpdateProjectMember(ctx, project, bimplus.Assignment{UserID: user, RoleIDs: []uuid.UUID{roleID}}))
	members := record(c.ListProjectMembers(ctx, project)).([]bimplus.ProjectMember)
	record(nil, c.RemoveProjectMember(ctx, project, members[0]))
	assert.Empty(t, record(c.ListProjectMembers(ctx, project)))
	record(nil, c.DeleteRole(ctx, roleID))

	record(c.CurrentUser(ctx))
	record(c.ListTeams(ctx))
	record(c.ListProjects(ctx))
	outsider, err := c.LookUpUser(ctx, account)
	record(struct{ ID uuid.UUID }{outsider}, err)
	record(c.AddTeamMember(ctx, bimplus.TeamMemberInput{UserID: outsider, Role: bimplus.TeamRoleMember, Status: "Active"}))
	record(c.UpdateTeamMember(ctx, bimplus.TeamMemberInput{UserID: outsider, Role: bimplus.TeamRoleMember, Status: "Passive"}))
	record(c.ListTeamMembers(ctx))
	record(nil, c.RemoveTeamMember(ctx, outsider))
	invitation := record(c.Invite(ctx, bimplus.InvitationInput{
		Email: "newcomer@example.com", Text: "Welcome to the project.",
		Projects: []bimplus.InvitedProject{{ProjectID: project, RoleID: bimplus.ProjectViewerRoleID}},
	})).(*bimplus.Invitation)
	record(c.ListInvitations(ctx, nil))
	record(c.ListInvitations(ctx, &bimplus.ListInvitationsOptions{ProjectID: project}))
	record(nil, c.RevokeInvitation(ctx, invitation.ID))
	group := record(c.CreateGroup(ctx, project, bimplus.UserGroupInput{Name: "Structural", Description: "Engineers and checkers"})).(*bimplus.UserGroup)
	record(c.ListGroups(ctx, project))
	record(nil, c.DeleteGroup(ctx, group.ID))
	record(c.ListMyProjects(ctx))
	return srv.Requests(), results
}

// summarize describes a request without what only the web client adds: a trailing slash, a cache buster, and "undefined" for an unset filter.
func summarize(r bimplustest.Request) string {
	maps.DeleteFunc(r.Query, func(name string, values []string) bool { return name == "_" || values[0] == "undefined" })
	return fmt.Sprintf("%s %s?%s, as %s %s: %d",
		r.Method, strings.TrimSuffix(r.Path, "/"), r.Query.Encode(), r.Header.Get("Authorization"), r.UserID, r.Status)
}

// withoutDates returns a value's JSON without the dates, which differ between the two runs.
func withoutDates(t *testing.T, value any) string {
	t.Helper()
	data, err := json.Marshal(value)
	require.NoError(t, err)
	return regexp.MustCompile(`"[0-9-]{10}T[^"]*"`).ReplaceAllString(string(data), `""`)
}

func TestVendorsClientAgreesWithOurs(t *testing.T) {
	want, replies := runVendorClient(t)
	got, results := runOurClient(t)
	require.Len(t, want, 29)
	require.Len(t, got, len(want))
	for i := range want {
		assert.Equal(t, summarize(want[i]), summarize(got[i]))
		if len(want[i].Body)+len(got[i].Body) > 0 {
			assert.JSONEq(t, string(want[i].Body), string(got[i].Body))
			assert.Equal(t, want[i].Header.Get("Content-Type"), got[i].Header.Get("Content-Type")+"; charset=utf-8")
		}
		if results[i] != nil {
			reply := reflect.New(reflect.TypeOf(results[i]))
			require.NoError(t, json.Unmarshal(replies[i], reply.Interface()))
			assert.JSONEq(t, withoutDates(t, reply.Interface()), withoutDates(t, results[i]))
		}
	}
}
