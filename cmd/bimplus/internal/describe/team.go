package describe

import (
	"cmp"
	"slices"
	"strings"

	"github.com/google/uuid"

	"github.com/bimplus-go/bimplus"
	"github.com/bimplus-go/bimplus/access"
	"github.com/bimplus-go/bimplus/internal/builtin"
	"github.com/bimplus-go/bimplus/internal/label"
	"github.com/bimplus-go/bimplus/internal/team"
	"github.com/bimplus-go/bimplus/internal/text"
)

// StillHolds is said of a passive or former member. The vendor does not
// document what they can still do, so we never say that they have no access.
const StillHolds = "still holds these roles, and may still get in"

// A Team knows the roles and projects that rows and invitations refer to.
type Team struct {
	roles    map[uuid.UUID]access.Role
	projects map[uuid.UUID]bimplus.Project
}

// NewTeam returns a Team for a snapshot's roles and projects.
func NewTeam(s *access.Snapshot) *Team {
	t := &Team{map[uuid.UUID]access.Role{}, map[uuid.UUID]bimplus.Project{}}
	for _, r := range s.Roles() {
		t.roles[r.ID] = r
	}
	for _, p := range slices.Concat(s.Projects(), s.Unread()) {
		t.projects[p.ID] = p
	}
	return t
}

// Access returns what a row's team role and roles give. Unlike Row.Allowed, it
// gives the same for a passive or former member as for an active one; see [StillHolds].
func (t *Team) Access(row access.Row) Access {
	var grants []bimplus.Grant
	admin := team.IsAdmin(bimplus.TeamMember{Role: row.TeamRole})
	for _, ref := range row.Roles {
		if builtin.IsTeamWide(ref.ID) {
			admin = true
		} else {
			grants = append(grants, t.roles[ref.ID].Grants...)
		}
	}
	if admin {
		grants = append(grants, bimplus.Grant{Resource: "Project", Right: "Project", Access: bimplus.AccessAdmin})
	}
	return Rights(grants)
}

// Why returns the reasons for a row's access, as in "team guest; holds Project_Viewer".
func Why(row access.Row) string {
	var teamRole, status, holds, warning string
	if row.TeamRole != bimplus.TeamRoleMember {
		teamRole = TeamRole(row.TeamRole)
	}
	if len(row.Roles) > 0 {
		holds = "holds " + label.Roles(row.Roles)
	}
	if !team.IsActive(row.Status) {
		status, warning = strings.ToLower(text.Line(row.Status)), StillHolds
		if row.TeamRole != "" {
			status += " in the team"
		}
	}
	return cmp.Or(joinNonEmpty("; ", teamRole, status, holds, warning), "holds no role")
}

// TeamRole returns a phrase such as "team admin", or "" for no role.
func TeamRole(r bimplus.TeamRole) string {
	if r == "" {
		return ""
	}
	return "team " + strings.ToLower(text.Line(string(r)))
}
