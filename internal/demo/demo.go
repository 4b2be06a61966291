// Package demo sets up the team that the example programs work on.
package demo

import (
	"context"

	"github.com/bimplus-go/bimplus"
	"github.com/bimplus-go/bimplus/bimplustest"
)

// Fill gives a new fake server three projects, seven people and a custom role.
func Fill(ctx context.Context, srv *bimplustest.Server) error {
	c := srv.Client()
	catalog, err := c.ListRights(ctx, nil)
	if err != nil {
		return err
	}
	resources, err := catalog.Resources(
		bimplus.Grant{Resource: "Project", Right: "Project", Access: bimplus.AccessView},
		bimplus.Grant{Resource: "Layer", Right: "RoomModel", Access: bimplus.AccessEdit},
	)
	if err != nil {
		return err
	}
	rooms, err := c.CreateRole(ctx, bimplus.RoleInput{Name: "Architekt", TemplateID: bimplus.DefaultTemplateID, Resources: resources})
	if err != nil {
		return err
	}

	srv.AddUser("admin@example.com", bimplus.TeamRoleAdmin)
	architect := srv.AddUser("architect@example.com", bimplus.TeamRoleMember)
	engineer := srv.AddUser("engineer@example.com", bimplus.TeamRoleMember)
	surveyor := srv.AddUser("surveyor@example.com", bimplus.TeamRoleMember)
	client := srv.AddUser("client@example.com", bimplus.TeamRoleGuest)
	intern := srv.AddUser("intern@example.com", bimplus.TeamRoleMember, bimplustest.Passive())

	hospital, bridge, school := srv.AddProject("Klinikum Süd"), srv.AddProject("Brücke Nord"), srv.AddProject("Schule West")
	srv.AddMember(hospital.ID, srv.Owner().ID, bimplus.ProjectAdminRoleID)
	srv.AddMember(hospital.ID, architect.ID, bimplus.ProjectEditorRoleID, rooms.ID)
	srv.AddMember(hospital.ID, engineer.ID, bimplus.ProjectViewerRoleID)
	srv.AddMember(hospital.ID, intern.ID, bimplus.ProjectEditorRoleID)
	srv.AddMember(bridge.ID, engineer.ID, bimplus.ProjectAdminRoleID)
	srv.AddMember(bridge.ID, surveyor.ID, bimplus.ProjectEditorRoleID)
	srv.AddMember(school.ID, client.ID, bimplus.ProjectViewerRoleID)
	return nil
}
