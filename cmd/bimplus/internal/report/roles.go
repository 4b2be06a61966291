package report

import (
	"fmt"
	"slices"

	"github.com/bimplus-go/bimplus/access"
	"github.com/bimplus-go/bimplus/internal/text"
)

type role struct {
	subject
	Gone   bool
	Level  level
	Allows []bool // for each of columns
	Grants []string
}

// noRole stands in where a project lists a member without any role.
var noRole = &role{subject: subject{Label: "no role"}}

// isTeamRole reports whether this is a server's name for being a team owner or
// admin. Such a role may have no rights at all, so showing it would mislead.
func isTeamRole(name string) bool { return name == "Account_Owner" || name == "Team_Admin" }

// A level is the most that a role allows in a project. It picks the role's colour.
type level int

const (
	levelOther level = iota
	levelView
	levelEdit
	levelAdmin
)

// String returns the level's class in page.css.
func (l level) String() string { return [...]string{"other", "view", "edit", "admin"}[l] }

type column struct {
	action  access.Action
	level   level
	Heading string
}

// columns has the actions from the least to the most powerful.
var columns = []column{
	{access.ViewProject, levelView, "View project"},
	{access.ViewAllModels, levelOther, "View all models"},
	{access.EditProject, levelEdit, "Edit project"},
	{access.CreateModel, levelOther, "Create models"},
	{access.AdminProject, levelAdmin, "Manage project"},
	{access.DeleteProject, levelOther, "Delete project"},
	{access.CreateProject, levelOther, "Create projects"},
}

// Columns returns the columns of the table of roles.
func (*overview) Columns() []column { return columns }

func newRole(r access.Role) *role {
	out := &role{subject: newSubject(r.Name, r.ID), Gone: r.Gone}
	allowed := access.AllowedBy(r.Grants)
	for _, c := range columns {
		allows := slices.Contains(allowed, c.action)
		out.Allows = append(out.Allows, allows)
		if allows {
			out.Level = max(out.Level, c.level)
		}
	}
	for _, g := range r.Grants {
		out.Grants = append(out.Grants, text.Line(fmt.Sprintf("%s/%s:%s", g.Resource, g.Right, g.Access)))
	}
	return out
}
