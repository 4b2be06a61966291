package report

import (
	"slices"

	"github.com/bimplus-go/bimplus"
	"github.com/bimplus-go/bimplus/access"
	"github.com/bimplus-go/bimplus/internal/builtin"
	"github.com/bimplus-go/bimplus/internal/text"
)

type role struct {
	entry
	Deleted bool
	Level   level
	Allows  []bool // one answer for each of the columns
	Grants  []string
}

// A teamRole is a built-in role that stands for being a team owner or admin. It
// allows everything, although a server may list it with no rights or not at all.
type teamRole struct {
	Name, Holders string
	People        int
}

// TeamRoles returns the first rows of the table of roles.
func (o *overview) TeamRoles() []teamRole {
	people := map[bimplus.TeamRole]int{}
	for _, p := range o.People {
		people[bimplus.TeamRole(p.TeamRole)]++
	}
	return []teamRole{
		{builtin.AccountOwner.Name, "owners", people[bimplus.TeamRoleOwner]},
		{builtin.TeamAdmin.Name, "admins", people[bimplus.TeamRoleAdmin]},
	}
}

// A level is the highest access that a role gives in a project. It sets the role's colour.
type level int

const (
	levelOther level = iota
	levelView
	levelEdit
	levelAdmin
	levelTeam // everything, in every project
)

// String returns the level's class in page.css.
func (l level) String() string { return [...]string{"other", "view", "edit", "admin", "admin"}[l] }

func (m *membership) level() (highest level) {
	for _, r := range m.Roles {
		highest = max(highest, r.Level)
	}
	return highest
}

func (p *person) level() (highest level) {
	if p.TeamAdmin {
		return levelTeam
	}
	for _, m := range p.Memberships {
		highest = max(highest, m.level())
	}
	return highest
}

type column struct {
	action  access.Action
	level   level
	Heading string
}

// columns lists the actions from the least to the most powerful.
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
	out := &role{entry: newEntry(r.Name, r.ID), Deleted: r.Gone}
	allowed := access.AllowedBy(r.Grants)
	for _, c := range columns {
		allows := slices.Contains(allowed, c.action)
		out.Allows = append(out.Allows, allows)
		if allows {
			out.Level = max(out.Level, c.level)
		}
	}
	for _, g := range r.Grants {
		out.Grants = append(out.Grants, text.Line(g.Resource+"/"+g.Right+":"+string(g.Access)))
	}
	return out
}
