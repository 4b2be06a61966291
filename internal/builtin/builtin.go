// Package builtin has the ids and names of the vendor's built-in roles.
package builtin

import (
	"strings"

	"github.com/google/uuid"
)

// A Role converts to a bimplus.RoleRef.
type Role struct {
	ID   uuid.UUID
	Name string
}

// The roles that every project has.
var (
	ProjectAdmin  = Role{uuid.MustParse("a298b28d-9711-4a76-9a7d-910cbf144ee5"), "Project_Admin"}
	ProjectEditor = Role{uuid.MustParse("f11d32e2-30b7-4f81-8a74-2165ecc00cf6"), "Project_Editor"}
	ProjectViewer = Role{uuid.MustParse("a618d075-7e4a-4bde-9d58-d2979696fa96"), "Project_Viewer"}
)

// The roles under which a server may list the team's owners and admins in a
// project. They have no rights of their own: they stand for the team role.
var (
	AccountOwner = Role{uuid.MustParse("2baca0e4-2eee-4f7c-bc56-22ed54a1859c"), "Account_Owner"}
	TeamAdmin    = Role{uuid.MustParse("c2200bb8-430f-456e-8cfa-d23b545c7f2e"), "Team_Admin"}
)

var roles = []Role{ProjectAdmin, ProjectEditor, ProjectViewer, AccountOwner, TeamAdmin}

// The vendor's .NET SDK has these roles too, but we do not know their ids.
var otherNames = []string{
	"Document_Admin", "Document_Editor", "Document_Viewer", "Document_NoDownload", "Document_NoAccess",
	"Folder_Admin", "Folder_Editor", "Folder_Viewer", "Folder_NoAccess",
}

// Name returns the name of the built-in role that has this id or this name, or ""
// if there is none. Names count because a template's copy of a role has another id.
func Name(id uuid.UUID, name string) string {
	name = strings.TrimSpace(name)
	for _, r := range roles {
		if id == r.ID || strings.EqualFold(name, r.Name) {
			return r.Name
		}
	}
	for _, other := range otherNames {
		if strings.EqualFold(name, other) {
			return other
		}
	}
	return ""
}

// IsTeamWide reports whether a role is [AccountOwner] or [TeamAdmin].
func IsTeamWide(roleID uuid.UUID) bool { return roleID == AccountOwner.ID || roleID == TeamAdmin.ID }
