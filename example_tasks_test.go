package bimplus_test

import (
	"context"
	"errors"
	"fmt"

	"github.com/google/uuid"

	"github.com/bimplus-go/bimplus"
	"github.com/bimplus-go/bimplus/bimplustest"
)

// A legacy server nests roles under their parents, and AllRoles yields those too.
func ExampleAllRoles() {
	srv := bimplustest.NewServer()
	defer srv.Close()
	client, ctx := srv.Client(), context.Background()

	roles, err := client.ListRoles(ctx, &bimplus.ListRolesOptions{IncludeEmpty: true})
	check(err)
	for role := range bimplus.AllRoles(roles) {
		fmt.Println(role.Name, role.Grants())
	}
	// Unordered output:
	// Account_Owner []
	// Project_Admin [{Project Project Admin}]
	// Project_Editor [{Project Project Edit}]
	// Project_Viewer [{Project Project View}]
}

// Add a role to those that a person holds. A one-role server keeps only the first.
func ExampleProjectMember_Covers() {
	srv := bimplustest.NewServer(bimplustest.WithSDKPayloads())
	defer srv.Close()
	client, ctx, project := srv.Client(), context.Background(), srv.AddProject("Klinikum Süd")
	user := srv.AddUser("planner@example.com", bimplus.TeamRoleMember)
	srv.AddMember(project.ID, user.ID, bimplus.ProjectViewerRoleID)

	person, err := client.FindTeamMember(ctx, user.Email)
	check(err)
	member, err := client.FindProjectMember(ctx, project.ID, person.User.ID)
	check(err)
	change := member.Assignment()
	change.RoleIDs = append(change.RoleIDs, bimplus.ProjectEditorRoleID)
	member, err = client.UpdateProjectMember(ctx, project.ID, change)
	check(err)
	fmt.Println("kept both roles:", member.Covers(change))
	// Output: kept both roles: false
}

// Find out what became of an assignment whose response was lost.
func ExampleClient_FindProjectMember() {
	srv := bimplustest.NewServer()
	defer srv.Close()
	client, ctx, project := srv.Client(), context.Background(), srv.AddProject("Klinikum Süd")
	user := srv.AddUser("planner@example.com", bimplus.TeamRoleMember)
	assignment := bimplus.Assignment{UserID: user.ID, RoleIDs: []uuid.UUID{bimplus.ProjectViewerRoleID}}
	srv.Inject(bimplustest.Fault{Method: "POST", Path: "/members", AfterWrite: true})

	member, err := client.AssignProjectMember(ctx, project.ID, assignment)
	if errors.Is(err, bimplus.ErrOutcomeUnknown) {
		member, err = client.FindProjectMember(ctx, project.ID, user.ID) // ErrNotFound: assign again
	}
	check(err)
	fmt.Println(member.Covers(assignment))
	// Output: true
}
