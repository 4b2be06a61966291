package team

import (
	"github.com/google/uuid"

	"github.com/bimplus-go/bimplus"
)

// The roles under which a server may list the team's owners and admins in a
// project. They have no rights of their own: they stand for the team role.
var (
	AccountOwner = bimplus.RoleRef{ID: uuid.MustParse("2baca0e4-2eee-4f7c-bc56-22ed54a1859c"), Name: "Account_Owner"}
	Admin        = bimplus.RoleRef{ID: uuid.MustParse("c2200bb8-430f-456e-8cfa-d23b545c7f2e"), Name: "Team_Admin"}
)

// IsTeamWide reports whether a role is [AccountOwner] or [Admin].
func IsTeamWide(roleID uuid.UUID) bool { return roleID == AccountOwner.ID || roleID == Admin.ID }
