package roster_test

import (
	"context"
	"errors"
	"fmt"
	"slices"

	"github.com/bimplus-go/bimplus"
	"github.com/bimplus-go/bimplus/bimplustest"
	"github.com/bimplus-go/bimplus/roster"
)

// onboard gives anyone a role in a project: a member of the team, someone who has
// an account elsewhere, or a stranger. It is safe to repeat. It returns what it left
// undone, such as the role of someone who has yet to accept an earlier invitation.
func onboard(ctx context.Context, client *bimplus.Client, project, email, role string) ([]roster.Skip, error) {
	entries := []roster.Entry{{Project: project, User: email, Role: role}}
	plan, err := roster.NewPlan(ctx, client, entries, &roster.Options{KeepRoles: true, Invite: true, AddAccounts: true})
	if err != nil {
		return nil, err
	}
	_, err = plan.Apply(ctx, client, nil)
	return plan.Skipped, err
}

// offboard ends anyone's access, also if they are only invited. It is safe to repeat.
func offboard(ctx context.Context, client *bimplus.Client, email string) error {
	plan, err := roster.Offboard(ctx, client, email, &roster.Options{FromTeam: true, RevokeInvitations: true})
	if errors.Is(err, bimplus.ErrNotFound) && errors.Is(err, bimplus.ErrInvalidInput) {
		return nil // They are gone already.
	} else if err == nil {
		_, err = plan.Apply(ctx, client, nil)
	}
	return err
}

func Example_onboardAndOffboard() {
	srv := bimplustest.NewServer()
	defer srv.Close()
	srv.AddProject("Nord")
	srv.AddUser("member@example.com", bimplus.TeamRoleMember)
	srv.AddAccount("account@example.com")
	client, ctx := srv.Client(), context.Background()
	everyoneTwice := slices.Repeat([]string{"member@example.com", "account@example.com", "stranger@example.com"}, 2)

	for _, email := range everyoneTwice {
		skipped, err := onboard(ctx, client, "Nord", email, "Project_Viewer")
		if err != nil {
			panic(err)
		}
		for _, s := range skipped {
			fmt.Println("Skipped", s.User.Email, "as", s.Kind)
		}
	}
	printAccess(ctx, client, "After onboarding:")

	for _, email := range everyoneTwice {
		if err := offboard(ctx, client, email); err != nil {
			panic(err)
		}
	}
	printAccess(ctx, client, "After offboarding:")
	// Output:
	// Skipped stranger@example.com as pending
	// After onboarding:
	// account@example.com holds Project_Viewer
	// member@example.com holds Project_Viewer
	// stranger@example.com is invited
	// After offboarding:
}

func printAccess(ctx context.Context, client *bimplus.Client, title string) {
	entries, exportErr := roster.Export(ctx, client, nil)
	invitations, listErr := client.ListInvitations(ctx, nil)
	if err := errors.Join(exportErr, listErr); err != nil {
		panic(err)
	}
	fmt.Println(title)
	for _, e := range entries {
		fmt.Println(e.User, "holds", e.Role)
	}
	for _, inv := range invitations {
		if inv.IsOpen() {
			fmt.Println(inv.Email, "is invited")
		}
	}
}
