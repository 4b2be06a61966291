package bimplustest_test

import (
	"context"
	"errors"
	"fmt"

	"github.com/google/uuid"

	"github.com/bimplus-go/bimplus"
	"github.com/bimplus-go/bimplus/bimplustest"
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
	fmt.Println(errors.Is(err, bimplus.ErrOutcomeUnknown), len(srv.Requests()))
	// Output: true 1
}
