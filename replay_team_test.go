package bimplus_test

import (
	"context"
	"time"

	"github.com/bimplus-go/bimplus"
)

// teamReplays are the replays of team members, invitations and groups.
func teamReplays() []replay {
	const team, project = "/v2/best-company", "/v2/best-company/projects/b8615afc-99cc-4bcd-b0ca-ff0593ce15c6"
	type (
		ctx    = context.Context
		client = *bimplus.Client
	)
	var (
		owner   = bimplus.User{ID: id("0b6f3c1e-52a4-4d0f-8c7e-91d2a6b4e301"), Email: "owner@example.com", FirstName: "Team", LastName: "Owner"}
		planner = bimplus.User{ID: id("7c2d9e40-aa13-bb27-0c55-4f1e8d3a6b02"), Email: "planner@example.com", FirstName: "Site", LastName: "Planner"}
		input   = bimplus.TeamMemberInput{UserID: planner.ID, Role: "Member", Status: "Active"}
		added   = &bimplus.TeamMember{Role: "Member", Status: "Active", User: bimplus.User{
			ID: planner.ID, Email: planner.Email, FirstName: "Site", LastName: "Planner",
			DisplayName: "Site Planner [Example Bau]", Company: "Example Bau", Status: "Active",
		}}

		asViewer = []bimplus.InvitedProject{{ProjectID: projectID, RoleID: bimplus.ProjectViewerRoleID}}
		open     = bimplus.Invitation{
			ID: id("3e1f7a52-6c0d-4b98-a1f4-27d5c8e90b03"), Email: "newcomer@example.com", Text: "Welcome to the project.", Sender: owner, Projects: asViewer,
			Created: time.Date(2026, 3, 2, 8, 14, 5, 317e6, time.UTC), ValidTo: time.Date(2026, 3, 9, 8, 14, 5, 317e6, time.UTC),
		}
		revoked = bimplus.Invitation{
			ID: id("9a40c6d1-e27b-4f35-8d6a-b1c3f0752e04"), Email: "guest@example.com", Text: open.Text, Sender: owner, Status: "Canceled",
			Created: time.Date(2026, 2, 10, 16, 0, 0, 0, time.UTC), ValidTo: time.Date(2026, 2, 17, 16, 0, 0, 0, time.UTC),
		}

		structural   = bimplus.Group{ID: id("5d8b2f10-7c43-4e6a-9b01-c4a7e3d9f205"), RoleID: bimplus.GroupMemberRoleID}
		siteOffice   = bimplus.Group{ID: id("c71e0a94-35b8-4d27-86fc-0e92b5a4d306"), RoleID: bimplus.GroupMemberRoleID}
		accountOwner = bimplus.RoleRef{ID: id("2baca0e4-2eee-4f7c-bc56-22ed54a1859c"), Name: "Account_Owner"}
		editor       = bimplus.RoleRef{ID: bimplus.ProjectEditorRoleID, Name: "Project_Editor"}
	)
	return []replay{
		{
			"list SDK members", "GET " + project + "/members", "", "related/list_members_sdk.response", 200,
			func(ctx ctx, c client) (any, error) { return c.ListProjectMembers(ctx, projectID) },
			[]bimplus.ProjectMember{
				{User: owner, Role: accountOwner, Roles: []bimplus.RoleRef{accountOwner}, Groups: []bimplus.Group{}},
				{User: planner, Role: editor, Roles: []bimplus.RoleRef{editor}, Group: &structural, Groups: []bimplus.Group{structural, siteOffice}},
			},
		},
		{
			"look up user", "GET /v2/users/exist?email=planner%2Bsite%40example.com", "", "related/look_up_user.response", 200,
			func(ctx ctx, c client) (any, error) { return c.LookUpUser(ctx, " planner+site@example.com\n") }, planner.ID,
		},
		{
			"add team member", "POST " + team + "/members", "related/add_team_member.request", "related/add_team_member.response", 200,
			func(ctx ctx, c client) (any, error) { return c.AddTeamMember(ctx, input) }, added,
		},
		{
			"update team member", "PUT " + team + "/members/" + planner.ID.String(), "related/add_team_member.request", "related/add_team_member.response", 200,
			func(ctx ctx, c client) (any, error) {
				return c.UpdateTeamMember(ctx, bimplus.TeamMemberInput{UserID: planner.ID, Role: "member", Status: "ACTIVE"})
			}, added,
		},
		{
			"remove team member", "DELETE " + team + "/members/" + planner.ID.String(), "", "", 200,
			func(ctx ctx, c client) (any, error) { return nil, c.RemoveTeamMember(ctx, planner.ID) }, nil,
		},
		{
			"invite", "POST " + team + "/invitations", "related/invite.request", "related/invite.response", 201,
			func(ctx ctx, c client) (any, error) {
				return c.Invite(ctx, bimplus.InvitationInput{Email: open.Email, Text: open.Text, Projects: asViewer})
			}, &open,
		},
		{
			"list invitations", "GET " + team + "/invitations", "", "related/list_invitations.response", 200,
			func(ctx ctx, c client) (any, error) { return c.ListInvitations(ctx, &bimplus.ListInvitationsOptions{}) },
			[]bimplus.Invitation{open, revoked},
		},
		{
			"list a project's invitations", "GET " + team + "/invitations?projectId=" + projectID.String(), "", "related/list_invitations.response", 200,
			func(ctx ctx, c client) (any, error) {
				return c.ListInvitations(ctx, &bimplus.ListInvitationsOptions{ProjectID: projectID})
			}, []bimplus.Invitation{open, revoked},
		},
		{
			"revoke invitation", "DELETE " + team + "/invitations/" + open.ID.String(), "", "", 200,
			func(ctx ctx, c client) (any, error) { return nil, c.RevokeInvitation(ctx, open.ID) }, nil,
		},
		{
			"list groups", "GET " + project + "/usergroups", "", "related/list_groups.response", 200,
			func(ctx ctx, c client) (any, error) { return c.ListGroups(ctx, projectID) },
			[]bimplus.UserGroup{
				{ID: structural.ID, Name: "Structural", Description: "Engineers and checkers", Custom: true},
				{ID: siteOffice.ID, Name: "Site office", Custom: true},
			},
		},
		{
			"create group", "POST " + project + "/usergroups", "related/create_group.request", "related/create_group.response", 201,
			func(ctx ctx, c client) (any, error) {
				return c.CreateGroup(ctx, projectID, bimplus.UserGroupInput{Name: "Structural", Description: "Engineers and checkers"})
			}, &bimplus.UserGroup{ID: structural.ID, Name: "Structural", Description: "Engineers and checkers", Custom: true},
		},
		{
			"delete group", "DELETE " + team + "/usergroups/" + structural.ID.String(), "", "", 200,
			func(ctx ctx, c client) (any, error) { return nil, c.DeleteGroup(ctx, structural.ID) }, nil,
		},
		{
			"list my projects", "GET /v2/projects", "", "related/list_my_projects.response", 200,
			func(ctx ctx, c client) (any, error) { return c.ListMyProjects(ctx) },
			[]bimplus.MyProject{{
				Project: bimplus.Project{ID: projectID, Name: "Klinikum Süd", Description: "New east wing"}, Team: "best-company",
				Rights: bimplus.ProjectRights{Edit: true, CreateModels: true, ViewAllModels: true},
			}},
		},
	}
}
