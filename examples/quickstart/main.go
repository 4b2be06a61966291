// Quickstart walks through the client's main job on a fake server. It needs no
// account, and never touches a real team.
package main

import (
	"context"
	"errors"
	"fmt"
	"io"
	"log"
	"os"
	"strings"
	"text/tabwriter"

	"github.com/google/uuid"

	"github.com/bimplus-go/bimplus"
	"github.com/bimplus-go/bimplus/bimplustest"
)

func main() {
	if err := run(context.Background(), os.Stdout); err != nil {
		log.Fatal(err)
	}
}

func run(ctx context.Context, out io.Writer) error {
	srv := bimplustest.NewServer()
	defer srv.Close()
	project := srv.AddProject("Klinikum Süd")
	planner := srv.AddUser("planner@example.com", bimplus.TeamRoleMember)
	srv.AddMember(project.ID, srv.Owner().ID, bimplus.ProjectAdminRoleID)

	client := srv.Client() // for a real team: bimplus.NewClient(team, token)

	fmt.Fprintln(out, "This is a demo on a fake server: no real team is changed.")
	fmt.Fprintln(out, "1. Read the rights")
	catalog, err := client.ListRights(ctx, nil)
	if err != nil {
		return err
	}
	for _, resource := range catalog {
		fmt.Fprintf(out, "   %s: %d at %v\n", resource.Name, len(resource.Rights), resource.Access)
	}

	fmt.Fprintln(out, "2. Create a role from names")
	resources, err := catalog.Resources(bimplus.Grant{Resource: "Layer", Right: "RoomModel", Access: bimplus.AccessEdit})
	if err != nil {
		return err
	}
	role, err := client.CreateRole(ctx, bimplus.RoleInput{Name: "Room editor", TemplateID: bimplus.DefaultTemplateID, Resources: resources})
	if err != nil {
		return err
	}
	fmt.Fprintf(out, "   %s grants %v\n", role.Name, role.Grants())

	fmt.Fprintln(out, "3. Assign a person")
	member, err := client.AssignProjectMember(ctx, project.ID, bimplus.Assignment{
		UserID:  planner.ID,
		RoleIDs: []uuid.UUID{bimplus.ProjectEditorRoleID},
	})
	if err != nil {
		return err
	}
	fmt.Fprintf(out, "   %s joins %s as %s\n", member.User.Email, project.Name, member.Role.Name)

	fmt.Fprintln(out, "4. Change their roles, and list the members")
	change := member.Assignment()
	change.RoleIDs = []uuid.UUID{bimplus.ProjectViewerRoleID, role.ID}
	if member, err = client.UpdateProjectMember(ctx, project.ID, change); err != nil {
		return err
	}
	members, err := client.ListProjectMembers(ctx, project.ID)
	if err != nil {
		return err
	}
	if err := printMembers(out, members); err != nil {
		return err
	}

	fmt.Fprintln(out, "5. Handle a refusal: the planner tries to become project admin")
	change.RoleIDs = []uuid.UUID{bimplus.ProjectAdminRoleID}
	_, err = srv.ClientFor(planner.ID).UpdateProjectMember(ctx, project.ID, change)
	if !errors.Is(err, bimplus.ErrForbidden) {
		return errors.Join(errors.New("expected ErrForbidden"), err)
	}
	fmt.Fprintf(out, "   %v\n", err)

	fmt.Fprintln(out, "6. Clean up")
	if err := client.RemoveProjectMember(ctx, project.ID, *member); err != nil {
		return err
	}
	if err := client.DeleteRole(ctx, role.ID); err != nil {
		return err
	}
	fmt.Fprintf(out, "   removed %s, deleted %s\n", member.User.Email, role.Name)
	return nil
}

func printMembers(out io.Writer, members []bimplus.ProjectMember) error {
	w := tabwriter.NewWriter(out, 0, 0, 2, ' ', 0)
	fmt.Fprintln(w, "   PERSON\tROLES")
	for _, m := range members {
		var names []string
		for _, role := range m.Roles {
			names = append(names, role.Name)
		}
		fmt.Fprintf(w, "   %s\t%s\n", m.User.Email, strings.Join(names, ", "))
	}
	return w.Flush()
}
