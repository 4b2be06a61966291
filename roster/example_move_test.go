package roster_test

import (
	"context"
	"errors"
	"fmt"

	"github.com/bimplus-go/bimplus"
	"github.com/bimplus-go/bimplus/roster"
)

// move gives a person a role in one project, and then takes them off another.
// The projects must differ. It is safe to repeat.
func move(ctx context.Context, client *bimplus.Client, email, from, to, role string) error {
	grant, grantErr := roster.PlanGrant(ctx, client, to, email, role)
	removal, removalErr := roster.PlanRemove(ctx, client, from, email)
	if err := errors.Join(grantErr, removalErr); err != nil {
		return err
	}
	if _, err := grant.Apply(ctx, client, nil); err != nil {
		return err
	}
	_, err := removal.Apply(ctx, client, nil)
	return err
}

// Give a person another role, and then move them to another project.
func Example_move() {
	srv := exampleTeam()
	defer srv.Close()
	srv.AddProject("West")
	client, ctx := srv.Client(), context.Background()

	plan, err := roster.PlanSet(ctx, client, "Nord", "engineer@example.com", "Project_Viewer")
	if err != nil {
		panic(err)
	}
	fmt.Println(plan.Changes) // [Nord: ~ engineer@example.com (Project_Editor -> Project_Viewer)]
	_, err = plan.Apply(ctx, client, nil)
	if err != nil {
		panic(err)
	}

	for range 2 {
		if err := move(ctx, client, "engineer@example.com", "Nord", "West", "Project_Editor"); err != nil {
			panic(err)
		}
	}
	entries, err := roster.Export(ctx, client, nil)
	if err != nil {
		panic(err)
	}
	for _, e := range entries {
		fmt.Println(e.Project, e.User, e.Role)
	}
	// Output:
	// [Nord: ~ engineer@example.com (Project_Editor -> Project_Viewer)]
	// Nord architect@example.com Project_Admin
	// West engineer@example.com Project_Editor
}
