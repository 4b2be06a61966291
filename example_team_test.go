package bimplus_test

import (
	"context"
	"errors"
	"fmt"
	"strings"

	"github.com/bimplus-go/bimplus"
	"github.com/bimplus-go/bimplus/bimplustest"
	"github.com/bimplus-go/bimplus/right"
)

func ExampleClient_FindProject() {
	srv := bimplustest.NewServer(bimplustest.WithDemoTeam())
	defer srv.Close()
	client, ctx := srv.Client(), context.Background()

	project, err := client.FindProject(ctx, "klinikum süd")
	if err != nil {
		panic(err)
	}
	fmt.Println(project.Name) // Klinikum Süd

	_, err = client.FindRole(ctx, "Architect")
	fmt.Println(err) // bimplus: no role "Architect" (did you mean "Architekt"?)
	// Output:
	// Klinikum Süd
	// bimplus: no role "Architect" (did you mean "Architekt"?)
}

func ExampleClient_EnsureRole() {
	srv := bimplustest.NewServer()
	defer srv.Close()
	client, ctx := srv.Client(), context.Background()

	role, changed, err := client.EnsureRole(ctx, bimplus.RoleSpec{
		Name:   "MEP planner",
		Grants: []bimplus.Grant{right.Project(bimplus.AccessView), right.Layer("MEP", bimplus.AccessEdit)},
	})
	if err != nil {
		panic(err)
	}
	fmt.Println(role.Grants(), changed) // [{Project Project View} {Layer MEP Edit}] true
	// Output: [{Project Project View} {Layer MEP Edit}] true
}

func ExampleClient_GrantRights() {
	srv := bimplustest.NewServer(bimplustest.WithDemoTeam())
	defer srv.Close()
	client, ctx := srv.Client(), context.Background()
	role, err := client.FindRole(ctx, "Architekt")
	if err != nil {
		panic(err)
	}

	role, err = client.GrantRights(ctx, role.ID, right.AllModels)
	if err != nil {
		panic(err)
	}
	fmt.Println(role.Grants())
	// Output: [{Project Project View} {Layer RoomModel Edit} {Global AllModels Edit}]
}

// Revoking Edit leaves View.
func ExampleClient_RevokeRights() {
	srv := bimplustest.NewServer(bimplustest.WithDemoTeam())
	defer srv.Close()
	client, ctx := srv.Client(), context.Background()
	role, err := client.FindRole(ctx, "Architekt")
	if err != nil {
		panic(err)
	}

	role, err = client.RevokeRights(ctx, role.ID, right.Layer("RoomModel", bimplus.AccessEdit))
	if err != nil {
		panic(err)
	}
	fmt.Println(role.Grants())
	// Output: [{Project Project View} {Layer RoomModel View}]
}

// Add a person who has an account, and invite anyone else.
func ExampleClient_AddTeamMember() {
	srv := bimplustest.NewServer()
	defer srv.Close()
	client, ctx := srv.Client(), context.Background()
	const email = "planner@example.com"
	srv.AddAccount(email)

	userID, err := client.LookUpUser(ctx, email)
	switch {
	case err == nil:
		_, err = client.AddTeamMember(ctx, bimplus.TeamMemberInput{UserID: userID, Role: bimplus.TeamRoleGuest})
	case errors.Is(err, bimplus.ErrNotFound):
		_, err = client.Invite(ctx, bimplus.InvitationInput{Email: email, Text: "Welcome.", TeamRole: bimplus.TeamRoleGuest})
	}
	if err != nil {
		panic(err)
	}

	member, err := client.FindTeamMember(ctx, email)
	if err != nil {
		panic(err)
	}
	fmt.Println(member.Role, member.Status)
	// Output: Guest Active
}

// Make a person passive, and keep their role in the team.
func ExampleClient_UpdateTeamMember() {
	srv := bimplustest.NewServer(bimplustest.WithDemoTeam())
	defer srv.Close()
	client, ctx := srv.Client(), context.Background()

	member, err := client.FindTeamMember(ctx, "admin@example.com")
	if err != nil {
		panic(err)
	}
	member, err = client.UpdateTeamMember(ctx, bimplus.TeamMemberInput{UserID: member.User.ID, Role: member.Role, Status: "Passive"})
	if err != nil {
		panic(err)
	}
	fmt.Println(member.Role, member.Status)
	// Output: Admin Passive
}

func ExampleClient_Invite() {
	srv := bimplustest.NewServer()
	defer srv.Close()
	client, ctx, project := srv.Client(), context.Background(), srv.AddProject("Klinikum Süd")

	invitation, err := client.Invite(ctx, bimplus.InvitationInput{
		Email:    "newcomer@example.com",
		Text:     "Welcome to the project.",
		Projects: []bimplus.InvitedProject{{ProjectID: project.ID, RoleID: bimplus.ProjectViewerRoleID}},
	})
	if err != nil {
		panic(err)
	}

	fmt.Println(invitation.Email, "has", invitation.ValidTo.Sub(invitation.Created), "to accept")
	// Output: newcomer@example.com has 168h0m0s to accept
}

// Revoke the open invitations to one address.
func ExampleClient_RevokeInvitation() {
	srv := bimplustest.NewServer()
	defer srv.Close()
	client, ctx := srv.Client(), context.Background()
	const email = "newcomer@example.com"
	if _, err := client.Invite(ctx, bimplus.InvitationInput{Email: email, Text: "Welcome."}); err != nil {
		panic(err)
	}

	invitations, err := client.ListInvitations(ctx, nil)
	if err != nil {
		panic(err)
	}
	for _, invitation := range invitations {
		if strings.EqualFold(invitation.Email, email) && (invitation.Status == "" || invitation.Status == "Active") {
			fmt.Println(invitation.Email, "error:", client.RevokeInvitation(ctx, invitation.ID))
		}
	}
	// Output: newcomer@example.com error: <nil>
}

func ExampleClient_ListMyProjects() {
	srv := bimplustest.NewServer()
	defer srv.Close()
	user := srv.AddUser("planner@example.com", bimplus.TeamRoleMember)
	srv.AddMember(srv.AddProject("Klinikum Süd").ID, user.ID, bimplus.ProjectEditorRoleID)
	client, ctx := srv.ClientFor(user.ID), context.Background()

	projects, err := client.ListMyProjects(ctx)
	if err != nil {
		panic(err)
	}
	for _, p := range projects {
		fmt.Println(p.Team, p.Project.Name, p.Rights.Edit) // best-company Klinikum Süd true
	}
	// Output: best-company Klinikum Süd true
}

// Put a member in one more group.
func ExampleClient_CreateGroup() {
	srv := bimplustest.NewServer(bimplustest.WithSDKPayloads())
	defer srv.Close()
	client, ctx, project := srv.Client(), context.Background(), srv.AddProject("Klinikum Süd")
	srv.AddMember(project.ID, srv.AddUser("planner@example.com", bimplus.TeamRoleMember).ID, bimplus.ProjectEditorRoleID)
	members, err := client.ListProjectMembers(ctx, project.ID)
	if err != nil {
		panic(err)
	}
	member := &members[len(members)-1]

	group, err := client.CreateGroup(ctx, project.ID, bimplus.UserGroupInput{Name: "Site office"})
	if err != nil {
		panic(err)
	}
	a := member.Assignment()
	if joined := (bimplus.Group{ID: group.ID, RoleID: bimplus.GroupMemberRoleID}); a.Group == nil {
		a.Group = &joined
	} else {
		a.OtherGroups = append(a.OtherGroups, joined)
	}
	member, err = client.UpdateProjectMember(ctx, project.ID, a)
	if err != nil {
		panic(err)
	}
	fmt.Println(member.Groups[0].ID == group.ID)
	// Output: true
}
