package doctor

import (
	"context"
	"encoding/json"
	"net/http"
	"slices"

	"github.com/google/uuid"

	"github.com/bimplus-go/bimplus"
	"github.com/bimplus-go/bimplus/access"
	"github.com/bimplus-go/bimplus/internal/builtin"
	"github.com/bimplus-go/bimplus/internal/team"
)

// This file checks the assumptions about projects, their members, and who may do what.

const sampleSize = 5 // how many projects are checked; more would use up the hourly limit

// teamRoleIDs has the roles under which a one-role server lists team owners and admins.
var teamRoleIDs = map[string]uuid.UUID{builtin.AccountOwner.Name: builtin.AccountOwner.ID, builtin.TeamAdmin.Name: builtin.TeamAdmin.ID}

func (c *checker) checkProjects(ctx context.Context) {
	projects, err := c.client.ListProjects(ctx)
	if !c.expectStatus("/projects", http.StatusOK, err) {
		return
	}
	if c.projects = projects[:min(len(projects), sampleSize)]; len(projects) == 0 {
		c.record("A project's members, roles and groups can be read", Unchecked, "you can list no project")
		return
	}
	c.checkMembers(ctx)

	first := c.projects[0].ID
	const groups = "GET /projects/{id}/usergroups answers with the expected JSON" // no status is documented
	if _, err := c.client.ListGroups(ctx, first); !c.recordError(groups, err) {
		c.record(groups, Holds, "")
	}
	list := func(ctx context.Context, opts *bimplus.ListRolesOptions) ([]bimplus.Role, error) {
		return c.client.ListProjectRoles(ctx, first, opts)
	}
	all, err := list(ctx, &bimplus.ListRolesOptions{IncludeEmpty: true})
	if !c.checkMissingRoute("project roles", err) && c.expectStatus("/projects/{id}/roles", http.StatusCreated, err) {
		c.checkRoleFilters(ctx, "A project's roles", all, list)
	}
}

func (c *checker) checkMembers(ctx context.Context) {
	var (
		all         []bimplus.ProjectMember
		admins      []bool // for each project and each owner or admin, whether they are listed
		withMembers uuid.UUID
		err         error
	)
	for _, p := range c.projects {
		var members []bimplus.ProjectMember
		if members, err = c.client.ListProjectMembers(ctx, p.ID); err != nil {
			break
		}
		if all = append(all, members...); len(members) > 0 {
			withMembers = p.ID
		}
		for _, person := range c.people {
			if team.IsAdmin(person) {
				admins = append(admins, slices.ContainsFunc(members, func(m bimplus.ProjectMember) bool { return m.User.ID == person.User.ID }))
			}
		}
	}
	if !c.expectStatus("/projects/{id}/members", http.StatusOK, err) {
		return
	}
	if c.Generation == Unknown && withMembers != uuid.Nil {
		c.Generation = c.generationOf(ctx, withMembers)
	}
	expectAll(c, "A project member holds a role", all, func(m bimplus.ProjectMember) bool { return len(m.RoleIDs()) > 0 })
	if len(c.people) > 0 {
		expectAll(c, "A project member is in the team's list", all, func(m bimplus.ProjectMember) bool { return c.isInTeam(m.User.ID) })
	}
	if c.Generation == OneRole {
		expectAll(c, "A one-role server lists owners and admins as project members", admins, func(listed bool) bool { return listed })
		all = slices.DeleteFunc(all, func(m bimplus.ProjectMember) bool { return teamRoleIDs[m.Role.Name] == uuid.Nil })
		expectAll(c, "Account_Owner and Team_Admin have the known ids", all, func(m bimplus.ProjectMember) bool {
			return m.Role.ID == teamRoleIDs[m.Role.Name]
		})
	}
}

// generationOf reads a project's members as raw JSON, because the client hides the differences between
// generations.
func (c *checker) generationOf(ctx context.Context, projectID uuid.UUID) Generation {
	type rawMember struct{ Roles []json.RawMessage }
	var members []rawMember
	switch err := c.client.Do(ctx, http.MethodGet, "projects/"+projectID.String()+"/members", nil, &members); {
	case err != nil || len(members) == 0:
		return Unknown
	case slices.ContainsFunc(members, func(m rawMember) bool { return m.Roles != nil }):
		return Current
	case len(c.catalog) == 0: // only the catalog tells Legacy from OneRole
		return Unknown
	}
	return OneRole
}

// checkAccess compares what package access computes for the caller with the rights that the server
// reports.
func (c *checker) checkAccess(ctx context.Context) {
	mine, err := c.client.ListMyProjects(ctx)
	if !c.expectStatus("/v2/projects", http.StatusOK, err) {
		return
	}
	const agree = "The server agrees with us on "
	var ids []uuid.UUID
	for _, p := range c.projects {
		ids = append(ids, p.ID)
	}
	mine = slices.DeleteFunc(mine, func(p bimplus.MyProject) bool { return !slices.Contains(ids, p.Project.ID) })
	if len(mine) == 0 {
		c.record(agree+"what you may do", Unchecked, "it names none of the projects looked at")
		return
	}
	snapshot, err := access.Load(ctx, c.client, &access.Options{Projects: ids})
	if c.recordError(agree+"what you may do", err) {
		return
	}
	for _, check := range []struct {
		verb   string
		action access.Action
		server func(bimplus.ProjectRights) bool
	}{
		{"administer a project", access.AdminProject, func(r bimplus.ProjectRights) bool { return r.Admin }},
		{"delete a project", access.DeleteProject, func(r bimplus.ProjectRights) bool { return r.Delete }},
		{"edit a project", access.EditProject, func(r bimplus.ProjectRights) bool { return r.Edit }},
		{"create models", access.CreateModel, func(r bimplus.ProjectRights) bool { return r.CreateModels }},
		{"view all models", access.ViewAllModels, func(r bimplus.ProjectRights) bool { return r.ViewAllModels }},
	} {
		expectAll(c, agree+"whether you may "+check.verb, mine, func(p bimplus.MyProject) bool {
			return check.server(p.Rights) == snapshot.Can(c.me.ID, p.Project.ID, check.action)
		})
	}
}
