package bimplustest_test

import (
	"context"
	"errors"
	"fmt"

	"github.com/google/uuid"
	"golang.org/x/oauth2"

	"github.com/bimplus-go/bimplus"
	"github.com/bimplus-go/bimplus/bimplustest"
	"github.com/bimplus-go/bimplus/login"
)

// Lose the reply to a write that took effect.
func ExampleServer_Inject() {
	srv := bimplustest.NewServer()
	defer srv.Close()
	project := srv.AddProject("Klinikum Süd")
	user := srv.AddUser("planner@example.com", bimplus.TeamRoleMember)
	srv.Inject(bimplustest.Fault{Method: "POST", Path: "/members", AfterWrite: true})

	_, err := srv.Client().AssignProjectMember(context.Background(), project.ID, bimplus.Assignment{
		UserID:  user.ID,
		RoleIDs: []uuid.UUID{bimplus.ProjectViewerRoleID},
	})
	fmt.Println(errors.Is(err, bimplus.ErrOutcomeUnknown), len(srv.Requests())) // true 1
	// Output: true 1
}

func ExampleNewServer() {
	srv := bimplustest.NewServer()
	defer srv.Close()
	project := srv.AddProject("Klinikum Süd")
	user := srv.AddUser("planner@example.com", bimplus.TeamRoleMember)
	srv.AddMember(project.ID, user.ID, bimplus.ProjectEditorRoleID)

	client := srv.Client() // give this to the code under test
	members, err := client.ListProjectMembers(context.Background(), project.ID)
	if err != nil {
		panic(err)
	}
	fmt.Println(members[0].User.Email, members[0].Role.Name) // planner@example.com Project_Editor
	// Output: planner@example.com Project_Editor
}

func ExampleServer_AcceptInvitation() {
	srv := bimplustest.NewServer()
	defer srv.Close()
	client, ctx := srv.Client(), context.Background()
	invitation, err := client.Invite(ctx, bimplus.InvitationInput{Email: "newcomer@example.com", TeamRole: bimplus.TeamRoleGuest})
	if err != nil {
		panic(err)
	}

	newcomer := srv.AcceptInvitation(invitation.ID)
	member, err := client.FindTeamMember(ctx, newcomer.Email)
	if err != nil {
		panic(err)
	}
	fmt.Println(member.Role)
	// Output: Guest
}

// A server of this generation lists the team's owner as a member of every project.
func ExampleWithSDKPayloads() {
	srv := bimplustest.NewServer(bimplustest.WithSDKPayloads())
	defer srv.Close()

	members, err := srv.Client().ListProjectMembers(context.Background(), srv.AddProject("Klinikum Süd").ID)
	if err != nil {
		panic(err)
	}
	fmt.Println(members[0].User.Email, members[0].Role.Name)
	// Output: owner@example.com Account_Owner
}

func ExampleServer_SignIn() {
	srv := bimplustest.NewServer()
	defer srv.Close()
	ctx := context.Background()

	config := login.Config{Issuer: srv.URL, ClientID: "my-service"}
	token, err := login.Browser(ctx, config, srv.SignIn(srv.Owner().ID))
	if err != nil {
		panic(err)
	}

	me, err := srv.Client(bimplus.WithTokenSource(oauth2.StaticTokenSource(token))).CurrentUser(ctx)
	if err != nil {
		panic(err)
	}
	fmt.Println(me.Email)
	// Output: owner@example.com
}

// One person has different roles in two teams, which share an address.
func ExampleServer_AddTeam() {
	srv := bimplustest.NewServer()
	defer srv.Close()
	other := srv.AddTeam("other-company")
	planner := srv.AddUser("planner@example.com", bimplus.TeamRoleAdmin)
	other.AddUser("planner@example.com", bimplus.TeamRoleGuest)

	for _, client := range []*bimplus.Client{srv.ClientFor(planner.ID), other.ClientFor(planner.ID)} {
		member, err := client.FindTeamMember(context.Background(), planner.Email)
		if err != nil {
			panic(err)
		}
		fmt.Println(client.Team(), member.Role)
	}
	// Output:
	// best-company Admin
	// other-company Guest
}
