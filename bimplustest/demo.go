package bimplustest

import (
	"github.com/google/uuid"

	"github.com/bimplus-go/bimplus"
)

// WithDemoTeam fills the server with a small team: the projects "Klinikum Süd",
// "Brücke Nord" and "Schule West", the custom role "Architekt", and seven people.
// Their addresses at example.com are owner, admin, architect, engineer,
// surveyor, client (a guest) and intern (who is passive).
func WithDemoTeam() Option { return func(s *Server) { s.demo = true } }

func (s *Server) addDemoTeam() {
	architectRole := &role{id: s.newID(), template: bimplus.DefaultTemplateID, name: "Architekt", custom: true, resources: []resourceJSON{
		{projectResourceID, "Project", []string{"ProjectView"}, []rightAccessJSON{{projectRightID, "Project", "View"}}},
		{layerResourceID, "Layer", []string{"RoomModel"}, []rightAccessJSON{{roomModelRightID, "RoomModel", "Edit"}}},
	}}
	if s.legacy {
		architectRole.resources = []resourceJSON{
			{Name: legacyPrefix + "Project", Rights: []string{"ProjectView"}},
			{Name: legacyPrefix + "Layer", Rights: []string{"RoomModelEdit"}},
		}
	}
	s.roles.put(architectRole.id, architectRole)

	person := func(name string, role bimplus.TeamRole, opts ...UserOption) uuid.UUID {
		return s.AddUser(name+"@example.com", role, opts...).ID
	}
	person("admin", bimplus.TeamRoleAdmin)
	architect := person("architect", bimplus.TeamRoleMember)
	engineer := person("engineer", bimplus.TeamRoleMember)
	surveyor := person("surveyor", bimplus.TeamRoleMember)
	client := person("client", bimplus.TeamRoleGuest)
	intern := person("intern", bimplus.TeamRoleMember, Passive())

	hospital, bridge, school := s.AddProject("Klinikum Süd").ID, s.AddProject("Brücke Nord").ID, s.AddProject("Schule West").ID
	s.AddMember(hospital, s.owner.id, bimplus.ProjectAdminRoleID)
	s.AddMember(hospital, architect, bimplus.ProjectEditorRoleID, architectRole.id)
	s.AddMember(hospital, engineer, bimplus.ProjectViewerRoleID)
	s.AddMember(hospital, intern, bimplus.ProjectEditorRoleID)
	s.AddMember(bridge, engineer, bimplus.ProjectAdminRoleID)
	s.AddMember(bridge, surveyor, bimplus.ProjectEditorRoleID)
	s.AddMember(school, client, bimplus.ProjectViewerRoleID)
}
