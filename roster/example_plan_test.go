package roster_test

import (
	"bytes"
	"context"
	"encoding/json"
	"errors"
	"fmt"

	"github.com/bimplus-go/bimplus"
	"github.com/bimplus-go/bimplus/bimplustest"
	"github.com/bimplus-go/bimplus/roster"
)

// exampleTeam has the project Nord, with an admin and an editor.
func exampleTeam() *bimplustest.Server {
	srv := bimplustest.NewServer()
	nord := srv.AddProject("Nord")
	srv.AddMember(nord.ID, srv.AddUser("architect@example.com", bimplus.TeamRoleMember).ID, bimplus.ProjectAdminRoleID)
	srv.AddMember(nord.ID, srv.AddUser("engineer@example.com", bimplus.TeamRoleMember).ID, bimplus.ProjectEditorRoleID)
	srv.AddUser("planner@example.com", bimplus.TeamRoleMember)
	return srv
}

func ExamplePlanGrant() {
	srv := exampleTeam()
	defer srv.Close()
	client, ctx := srv.Client(), context.Background()

	plan, err := roster.PlanGrant(ctx, client, "Nord", "planner@example.com", "Project_Viewer")
	if err != nil {
		panic(err)
	}
	if _, err := plan.Apply(ctx, client, nil); err != nil {
		panic(err)
	}
	fmt.Println(plan.Changes[0])
	// Output: Nord: + planner@example.com (Project_Viewer)
}

func ExamplePlanSet() {
	srv := exampleTeam()
	defer srv.Close()

	plan, err := roster.PlanSet(context.Background(), srv.Client(), "Nord", "architect@example.com", "Project_Viewer")
	if err != nil {
		panic(err)
	}
	fmt.Println(plan)
	// Output:
	// Plan for team best-company: 0 to add, 1 to update, 0 to remove.
	//
	// Project Nord
	//   ~ architect@example.com (Project_Admin -> Project_Viewer)
	//
	// Warning: project Nord would be left with no project admin.
}

func ExamplePlanRevoke() {
	srv := exampleTeam()
	defer srv.Close()

	plan, err := roster.PlanRevoke(context.Background(), srv.Client(), "Nord", "engineer@example.com", "Project_Editor")
	if err != nil {
		panic(err)
	}
	fmt.Println(plan.Changes[0]) // it was their last role
	// Output: Nord: - engineer@example.com (Project_Editor)
}

func ExamplePlanRemove() {
	srv := exampleTeam()
	defer srv.Close()

	_, err := roster.PlanRemove(context.Background(), srv.Client(), "Nord", "owner@example.com")
	fmt.Println(err)
	// Output: roster: cannot change the roles of owner@example.com: a team owner is never changed or removed
}

func ExampleNewPlan_invite() {
	srv := exampleTeam()
	defer srv.Close()
	client, ctx := srv.Client(), context.Background()

	entries := []roster.Entry{{Project: "Nord", User: "newcomer@example.com", Role: "Project_Viewer"}}
	plan, err := roster.NewPlan(ctx, client, entries, &roster.Options{Invite: true, KeepRoles: true})
	if err != nil {
		panic(err)
	}
	fmt.Println(plan)
	// Output:
	// Plan for team best-company: 0 to add, 0 to update, 0 to remove, 1 to invite.
	//
	// Project Nord
	//   + newcomer@example.com (Project_Viewer), by invitation, as a team member
	//
	// Warning: the roster leaves out 2 people who keep access to project Nord: architect@example.com, engineer@example.com.
}

func ExampleExport() {
	srv := exampleTeam()
	defer srv.Close()

	entries, err := roster.Export(context.Background(), srv.Client(), nil)
	if err != nil {
		panic(err)
	}
	for _, e := range entries {
		fmt.Println(e.Project, e.User, e.Role)
	}
	// Output:
	// Nord architect@example.com Project_Admin
	// Nord engineer@example.com Project_Editor
}

func ExampleOffboard() {
	srv := exampleTeam()
	defer srv.Close()
	client, ctx := srv.Client(), context.Background()

	plan, err := roster.Offboard(ctx, client, "engineer@example.com", &roster.Options{FromTeam: true})
	if err != nil {
		panic(err)
	}
	fmt.Println(plan)
	// Output:
	// Plan for team best-company: 0 to add, 0 to update, 1 to remove, 1 to leave the team.
	//
	// Project Nord
	//   - engineer@example.com (Project_Editor)
	//
	// Team
	//   - engineer@example.com (leaves the team)
}

func ExamplePlanUndo() {
	srv := exampleTeam()
	defer srv.Close()
	client, ctx := srv.Client(), context.Background()
	plan, err := roster.PlanRemove(ctx, client, "Nord", "engineer@example.com")
	if err != nil {
		panic(err)
	}

	results, err := plan.Apply(ctx, client, nil)
	if err != nil {
		fmt.Println(err) // the part that was written can still be undone
	}
	undo, err := roster.PlanUndo(ctx, client, roster.Made(results))
	if err != nil {
		panic(err)
	}
	fmt.Println(undo.Changes[0])
	// Output: Nord: + engineer@example.com (Project_Editor)
}

func ExamplePlanUndo_journal() {
	srv := exampleTeam()
	defer srv.Close()
	client, ctx := srv.Client(), context.Background()
	plan, err := roster.PlanSet(ctx, client, "Nord", "engineer@example.com", "Project_Viewer")
	if err != nil {
		panic(err)
	}

	var journal bytes.Buffer // in a real program, a file opened with os.O_SYNC
	opts := &roster.Options{BeforeWrite: func(c roster.Change) error {
		return json.NewEncoder(&journal).Encode(c)
	}}
	if _, err := plan.Apply(ctx, client, opts); err != nil {
		panic(err)
	}

	var made []roster.Change
	for lines := json.NewDecoder(&journal); lines.More(); {
		var c roster.Change
		if err := lines.Decode(&c); err != nil {
			panic(err)
		}
		made = append(made, c)
	}
	undo, err := roster.PlanUndo(ctx, client, made)
	if err != nil {
		panic(err)
	}
	fmt.Println(undo.Changes[0])
	// Output: Nord: ~ engineer@example.com (Project_Viewer -> Project_Editor)
}

func ExampleOffboard_goneAlready() {
	srv := exampleTeam()
	defer srv.Close()

	for _, email := range []string{"former@example.com", "owner@example.com"} {
		switch _, err := roster.Offboard(context.Background(), srv.Client(), email, nil); {
		case errors.Is(err, bimplus.ErrNotFound) && errors.Is(err, bimplus.ErrInvalidInput): // A 404 matches only the first.
			fmt.Println(email, "is gone already")
		case errors.Is(err, roster.ErrProtected):
			fmt.Println(email, "is protected")
		}
	}
	// Output:
	// former@example.com is gone already
	// owner@example.com is protected
}

func ExamplePlanCopyPerson() {
	srv := exampleTeam()
	defer srv.Close()

	plan, err := roster.PlanCopyPerson(context.Background(), srv.Client(), "engineer@example.com", "planner@example.com", nil)
	if err != nil {
		panic(err)
	}
	fmt.Println(plan.Changes)
	// Output: [Nord: + planner@example.com (Project_Editor)]
}

func ExamplePlanCopyProject() {
	srv := exampleTeam()
	defer srv.Close()
	srv.AddProject("West")

	plan, err := roster.PlanCopyProject(context.Background(), srv.Client(), "Nord", "West", nil)
	if err != nil {
		panic(err)
	}
	fmt.Println(plan)
	// Output:
	// Plan for team best-company: 2 to add, 0 to update, 0 to remove.
	//
	// Project West
	//   + architect@example.com (Project_Admin)
	//   + engineer@example.com (Project_Editor)
}
