package bimplus_test

import (
	"context"
	"fmt"
	"net/http"
	"testing"

	"github.com/google/uuid"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/bimplus-go/bimplus"
	"github.com/bimplus-go/bimplus/bimplustest"
	"github.com/bimplus-go/bimplus/internal/testkit/faketest"
)

func TestBadTeamInputSendsNothing(t *testing.T) {
	c, ctx := stub(t, func(_ http.ResponseWriter, r *http.Request) { t.Errorf("sent %s %s", r.Method, r.URL) }), t.Context()
	const email = "a@example.com"
	invite := func(in bimplus.InvitationInput) error { return errOf(c.Invite(ctx, in)) }
	inviteTo := func(projects ...bimplus.InvitedProject) error {
		return invite(bimplus.InvitationInput{Email: email, Projects: projects})
	}
	both := bimplus.InvitedProject{ProjectID: projectID, RoleID: roleID}
	cases := map[string]error{
		"TeamMemberInput.UserID":            errOf(c.AddTeamMember(ctx, bimplus.TeamMemberInput{})),
		"UserID is zero":                    errOf(c.UpdateTeamMember(ctx, bimplus.TeamMemberInput{Role: "Admin", Status: "Active"})),
		"Role is empty":                     errOf(c.UpdateTeamMember(ctx, bimplus.TeamMemberInput{UserID: userID, Status: "Passive"})),
		"Status is empty":                   errOf(c.UpdateTeamMember(ctx, bimplus.TeamMemberInput{UserID: userID, Role: "Admin"})),
		"one of Owner, Admin, Member, Gues": errOf(c.AddTeamMember(ctx, bimplus.TeamMemberInput{UserID: userID, Role: "Gast"})),
		"one of Active, Passive":            errOf(c.AddTeamMember(ctx, bimplus.TeamMemberInput{UserID: userID, Status: "Off"})),
		"user id":                           c.RemoveTeamMember(ctx, uuid.Nil),
		"email is empty":                    errOf(c.LookUpUser(ctx, " ")),
		"InvitationInput.Text":              invite(bimplus.InvitationInput{Email: email, Text: "S\xfcd"}),
		"InvitationInput.TeamRole":          invite(bimplus.InvitationInput{Email: email, TeamRole: "Boss"}),
		"Projects[0].ProjectID":             inviteTo(bimplus.InvitedProject{RoleID: roleID}),
		"Projects[1].RoleID":                inviteTo(both, bimplus.InvitedProject{ProjectID: userID}),
		"twice":                             inviteTo(both, both),
		"invitation id":                     c.RevokeInvitation(ctx, uuid.Nil),
		"project id":                        errOf(c.ListGroups(ctx, uuid.Nil)),
		"project id is zero":                errOf(c.CreateGroup(ctx, uuid.Nil, bimplus.UserGroupInput{Name: "G"})),
		"UserGroupInput.Name":               errOf(c.CreateGroup(ctx, projectID, bimplus.UserGroupInput{})),
		"UserGroupInput.Description":        errOf(c.CreateGroup(ctx, projectID, bimplus.UserGroupInput{Name: "G", Description: "\xfc"})),
		"group id":                          c.DeleteGroup(ctx, uuid.Nil),
		"OtherGroups[0].ID": errOf(c.UpdateProjectMember(ctx, projectID,
			bimplus.Assignment{UserID: userID, RoleIDs: viewer.RoleIDs, OtherGroups: []bimplus.Group{{RoleID: roleID}}})),
	}
	for _, bad := range []string{"a", "a@", "A <a@example.com>", "a@example.com;b@example.com", "a@example.com\r\nBcc: b", "a\u200b@example.com"} {
		cases[fmt.Sprintf("Email is %q", bad)] = invite(bimplus.InvitationInput{Email: bad})
	}
	for says, err := range cases {
		assert.ErrorIs(t, err, bimplus.ErrInvalidInput, says)
		assert.ErrorContains(t, err, says)
	}
}

func TestLookUpUserWithNoAccount(t *testing.T) {
	for _, tc := range []struct {
		status int
		body   string
		want   error
	}{
		{404, "", bimplus.ErrNotFound},
		{404, `{"Message":"no"}`, bimplus.ErrNotFound},
		{204, "", bimplus.ErrNotFound},
		{200, "null", bimplus.ErrNotFound},
		{200, "{}", bimplus.ErrNotFound},
		{200, `{"id":""}`, bimplus.ErrNotFound},
		{200, fmt.Sprintf(`{"id":%q}`, uuid.Nil), bimplus.ErrNotFound},
		{200, `{"id":"7"}`, bimplus.ErrInvalidResponse},
		{200, "<html>", bimplus.ErrInvalidResponse},
		{403, "", bimplus.ErrForbidden},
	} {
		got, err := stub(t, answer(tc.status, tc.body, "Content-Type", "application/json")).LookUpUser(t.Context(), "a@example.com")
		assert.ErrorIs(t, err, tc.want, tc)
		assert.Zero(t, got)
	}
}

func TestCallsThatNeedNoTeam(t *testing.T) {
	srv := faketest.Start(t, bimplustest.WithDemoTeam())
	c, err := bimplus.NewClient("", srv.Token(srv.Owner().ID), bimplus.WithBaseURL(srv.URL))
	require.NoError(t, err)
	mine, err := c.ListMyProjects(t.Context())
	require.NoError(t, err)
	require.Len(t, mine, 3)
	assert.Equal(t, bimplustest.Team, mine[0].Team)
	found, err := c.LookUpUser(t.Context(), "Owner@example.com")
	require.NoError(t, err)
	assert.Equal(t, srv.Owner().ID, found)
}

func TestTeamRoles(t *testing.T) {
	for wire, want := range map[string]bimplus.TeamRole{
		`"roles":["Member","Admin"]`: "Admin", `"role":"owner"`: "Owner", `"role":"Guest","roles":["Owner"]`: "Guest",
		`"roles":["Auditor"]`: "Auditor", `"role":null,"roles":[]`: "",
	} {
		got, err := stub(t, answer(200, fmt.Sprintf(`[{"user":{"id":%q},%s}]`, userID, wire))).ListTeamMembers(t.Context())
		require.NoError(t, err)
		assert.Equal(t, want, got[0].Role, wire)
	}
}

func TestTeamMemberWritesAcceptAnEmptyResponse(t *testing.T) {
	in := bimplus.TeamMemberInput{UserID: userID, Role: "admin", Status: "active"}
	sent := bimplus.TeamMember{User: bimplus.User{ID: userID}, Role: "Admin", Status: "Active"}
	listed := sent
	listed.User.Email = "a@example.com"
	list := answer(200, fmt.Sprintf(`[{"user":{"id":%q}},{"user":{"id":%q,"email":"a@example.com"},"role":"Admin","member_status":"Active"}]`, roleID, userID))
	for _, write := range []func(*bimplus.Client, context.Context, bimplus.TeamMemberInput) (*bimplus.TeamMember, error){
		(*bimplus.Client).AddTeamMember, (*bimplus.Client).UpdateTeamMember,
	} {
		for name, tc := range map[string]struct {
			write, read http.HandlerFunc
			want        bimplus.TeamMember
		}{
			"read back":  {answer(200, ""), list, listed},
			"status 204": {answer(204, ""), list, listed},
			"read fails": {answer(200, ""), answer(403, ""), sent},
			"read lags":  {answer(200, "null"), answer(200, "[]"), sent},
		} {
			h, requests := script(tc.write, tc.read)
			got, err := write(stub(t, h), t.Context(), in)
			require.NoError(t, err, name)
			assert.Equal(t, tc.want, *got, name)
			assert.EqualValues(t, 2, requests.Load(), name)
		}
		assert.True(t, isUnknown(errOf(write(stub(t, answer(200, "<html>Sign in</html>")), t.Context(), in))))
	}
}

func TestPublicAccess(t *testing.T) {
	for sent, want := range map[string]bimplus.PublicAccess{
		`null`: {}, `{}`: {}, `[]`: {}, `0`: {}, `true`: {Read: true},
		`{"read":null,"write":true}`: {Write: true}, `{"read":1,"write":0}`: {Read: true}, `{"read":"true","write":"false"}`: {Read: true},
	} {
		teams, err := stub(t, answer(200, fmt.Sprintf(`[{"id":%q,"public":%s}]`, roleID, sent))).ListTeams(t.Context())
		require.NoError(t, err, sent)
		assert.Equal(t, want, teams[0].Public, sent)
	}
}
