package bimplustest

import (
	"maps"
	"slices"

	"github.com/google/uuid"
)

const legacyPrefix = "UserRight"

var (
	projectResourceID = uuid.MustParse("cc49128e-9416-4bfc-a695-b17365dc7a5e")
	projectRightID    = uuid.MustParse("815ce797-da07-4372-8a59-609f7106ab09")
	layerResourceID   = uuid.MustParse("4e587ea1-5098-45cd-9655-15f90c16dc58")
	roomModelRightID  = uuid.MustParse("52bbc329-dab3-a81c-b548-09c715786a81")
)

type catalogEntry struct {
	ID     uuid.UUID         `json:"id"`
	Name   string            `json:"resource"`
	Rights map[string]string `json:"rights"` // by id
	Access []string          `json:"access"`
}

type legacyCatalogEntry struct {
	Name   string   `json:"resource"`
	Rights []string `json:"rights"`
}

// currentCatalog is the vendor's example, and Layer, which the example lacks. The ids
// of Layer and roommodel are from the vendor's roles; the other layers' are made up.
var currentCatalog = []catalogEntry{
	{uuid.MustParse("173e7a88-16d9-4d88-92bf-270fff458435"), "Document", map[string]string{
		"73ca755b-eb41-4abf-8d72-6360f638a34c": "documentshare",
		"f53dac0d-8ef8-48bd-9fa5-b49831bcf671": "documentdelete",
		"6513c54f-0531-47e2-853d-56a25a226765": "documentdownloaddenied",
		"820eb26b-7469-48bd-b10f-0c69e631c910": "documentviewdenied",
		"d7727bed-38b8-4a77-b61d-397fb01f1ad8": "documentupdate",
	}, []string{"Edit"}},
	{projectResourceID, "Project", map[string]string{
		projectRightID.String(): "project",
	}, []string{"View", "Edit", "Admin"}},
	{uuid.MustParse("9dae8bb5-77c1-47a6-a916-d4948583b0b9"), "Global", map[string]string{
		"c64151c5-ecde-4e2c-ba53-d0390f480461": "projectdelete",
		"6bbc401b-7cd5-4684-a11d-e2448befb3c1": "projectcreate",
		"99bad6fc-0539-4848-84af-62b6df31eaa3": "allattributes",
		"3b3f10c1-93a6-4d15-a727-e38e2fb9b0b2": "alldocuments",
		"cc3416d3-c570-4dc6-aa84-72216d3f58da": "allmodels",
		"9351251b-9631-499e-8e23-68ffe70ef3b7": "allprojects",
	}, []string{"Edit"}},
	{uuid.MustParse("500766a6-2525-45db-b9cd-b2a3d8092ba9"), "GlobalFreeAttributes", map[string]string{
		"061a3842-9b4d-4d19-8651-2f9373c42842": "freeattribute",
		"63b9bfad-db9f-4bbe-a902-7716c440a200": "attributetemplate",
		"04f5c272-3dec-4bce-85ae-6abb2e936ef8": "projectattributetemplate",
		"2a0e7bed-9fbf-46bc-987a-7a6c5c638f98": "freeattributegroup",
		"b886cab2-fcce-4a77-ab2d-09f704e363b7": "teammembership",
	}, []string{"View", "Edit"}},
	{layerResourceID, "Layer", map[string]string{
		roomModelRightID.String():                     "roommodel",
		stableID(Team, "buildingmodel").String():      "buildingmodel",
		stableID(Team, "mep").String():                "mep",
		stableID(Team, "structuralanalysis").String(): "structuralanalysis",
		stableID(Team, "terrainmodel").String():       "terrainmodel",
	}, []string{"View", "Edit", "Admin"}},
}

// catalog returns a copy of the catalog with ids. The third generation has one more right.
func (s *Server) catalog() []catalogEntry {
	entries := slices.Clone(currentCatalog)
	if s.sdk {
		global := &entries[slices.IndexFunc(entries, func(e catalogEntry) bool { return e.Name == "Global" })]
		global.Rights = maps.Clone(global.Rights)
		global.Rights["8535c06b-91e5-47ae-ace8-16bb3a354973"] = "allprojectdocuments"
	}
	return entries
}

// legacyCatalog is the vendor's older example.
var legacyCatalog = []legacyCatalogEntry{
	{"UserRightModel", []string{
		"Model_Assign", "Model_Admin", "Model_Delete", "Model_Edit", "Model_View", "Model_Import",
	}},
	{"UserRightProject", []string{
		"Model_ViewAll", "Model_Create", "Project_Right", "Project_AllDocuments",
	}},
	{"UserRightGlobal", []string{
		"AllProjects", "AllModels", "Project_Delete", "Project_Create", "AllDocuments", "AllAttributes",
	}},
	{"UserRightDocument", []string{
		"Document_Update", "Document_Delete", "Document_Share", "Document_DownloadDenied",
		"Document_ViewDenied",
	}},
	{"UserRightGlobalFreeAttributes", []string{
		"FreeAttributeEdit", "FreeAttributeGroupEdit", "AttributeTemplateEdit", "ProjectAttributeTemplateEdit",
		"FreeAttributeView", "FreeAttributeGroupView", "AttributeTemplateView", "ProjectAttributeTemplateView",
		"TeamMembershipEdit", "TeamMembershipView", "StructuralAction_Editor", "StructuralAction_Viewer",
		"Precast_Editor", "Precast_Viewer", "Bridge_Editor", "Bridge_Viewer", "DoorWindow_Editor",
		"DoorWindow_Viewer", "Holzbauobjekte_Editor", "Holzbauobjekte_Viewer", "BuildingModel_Editor",
		"BuildingModel_Viewer", "Opening_Editor", "Opening_Viewer", "Inventary_Editor", "Inventary_Viewer",
		"TerrainModel_Editor", "TerrainModel_Viewer", "Stahlbauobjekte_Editor", "Stahlbauobjekte_Viewer",
		"MEP_Editor", "MEP_Viewer", "CollisionModel_Editor", "CollisionModel_Viewer", "Connection_Editor",
		"Connection_Viewer", "Proxy Model_Editor", "Proxy Model_Viewer", "Finish_Editor", "Finish_Viewer",
		"DesignModel_Concrete_Construction_Editor", "DesignModel_Concrete_Construction_Viewer", "Room_Editor",
		"Room_Viewer", "StructuralAnalysis_Editor", "StructuralAnalysis_Viewer", "RevisionComparison_Editor",
		"RevisionComparison_Viewer",
	}},
	{"UserRightLayer", []string{
		"StructuralAction_Right", "Precast_Right", "Bridge_Right", "DoorWindow_Right", "Holzbauobjekte_Right",
		"BuildingModel_Right", "Opening_Right", "Inventary_Right", "TerrainModel_Right",
		"Stahlbauobjekte_Right", "MEP_Right", "CollisionModel_Right", "Connection_Right", "Proxy Model_Right",
		"Finish_Right", "DesignModel_Concrete_Construction_Right", "Room_Right", "StructuralAnalysis_Right",
		"RevisionComparison_Right",
	}},
}
