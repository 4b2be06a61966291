package report

import (
	"slices"
	"strings"

	"github.com/bimplus-go/bimplus"
	"github.com/bimplus-go/bimplus/access"
	"github.com/bimplus-go/bimplus/cmd/bimplus/internal/describe"
	"github.com/bimplus-go/bimplus/internal/builtin"
	"github.com/bimplus-go/bimplus/right"
)

type role struct {
	entry
	Deleted bool
	Access  describe.Access
	Grants  []string
	allowed []access.Action

	// These are set for the two roles that stand for being a team owner or admin.
	TeamRole string
	People   int
}

func newRole(r access.Role) *role {
	out := &role{entry: newEntry(r.Name, r.ID), Deleted: r.Gone, Access: describe.Rights(r.Grants), allowed: access.AllowedBy(r.Grants)}
	for _, g := range r.Grants {
		out.Grants = append(out.Grants, right.Format(g))
	}
	return out
}

// newTeamRoles returns the built-in roles of the team's owners and admins. They
// allow everything, although a server may list them with no rights or not at all.
func newTeamRoles(people []bimplus.TeamMember) []*role {
	newTeamRole := func(known builtin.Role, teamRole bimplus.TeamRole) *role {
		r := &role{
			entry: newEntry(known.Name, known.ID), TeamRole: describe.TeamRole(teamRole),
			Access: describe.Access{Level: describe.Admin}, allowed: access.Actions(),
		}
		r.Anchor = teamRoleAnchor(teamRole)
		for _, m := range people {
			if m.Role == teamRole {
				r.People++
			}
		}
		return r
	}
	return []*role{newTeamRole(builtin.AccountOwner, bimplus.TeamRoleOwner), newTeamRole(builtin.TeamAdmin, bimplus.TeamRoleAdmin)}
}

func teamRoleAnchor(r bimplus.TeamRole) string { return "role-" + strings.ToLower(string(r)) }

// isProjectAdmin reports whether the role is an admin role of a project's own.
func (r *role) isProjectAdmin() bool { return r.Access.Level == describe.Admin && r.TeamRole == "" }

// A column is one action in the table of roles.
type column struct {
	action  access.Action
	Heading string
	Allowed bool // by the role of this row
}

// columns lists the actions from the least to the most powerful. The three that
// are levels have the level's word.
var columns = []column{
	{action: access.ViewProject, Heading: "View"},
	{action: access.ViewAllModels, Heading: "View all models"},
	{action: access.EditProject, Heading: "Edit"},
	{action: access.CreateModel, Heading: "Create models"},
	{action: access.AdminProject, Heading: "Admin"},
	{action: access.DeleteProject, Heading: "Delete project"},
	{action: access.CreateProject, Heading: "Create projects"},
}

// Columns returns the role's row of the table of roles.
func (r *role) Columns() []column {
	row := slices.Clone(columns)
	for i := range row {
		row[i].Allowed = slices.Contains(r.allowed, row[i].action)
	}
	return row
}
