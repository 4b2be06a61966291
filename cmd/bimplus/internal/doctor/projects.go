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

// The assumptions about projects, their members, and who may do what.

const sampleSize = 5 // projects, to spare the hourly limit

// teamRoleIDs has the roles under which the SDK generation lists owners and admins.
var teamRoleIDs = map[string]uuid.UUID{builtin.AccountOwner.Name: builtin.AccountOwner.ID, builtin.TeamAdmin.Name: builtin.TeamAdmin.ID}

func (e *exam) checkProjects(ctx context.Context) {
	projects, err := e.client.ListProjects(ctx)
	if !e.answers("/projects", http.StatusOK, err) {
		return
	}
	if e.projects = projects[:min(len(projects), sampleSize)]; len(projects) == 0 {
		e.note("A project's members, roles and groups can be read", Unchecked, "you can list no project")
		return
	}
	e.checkMembers(ctx)

	first := e.projects[0].ID
	const groups = "GET /projects/{id}/usergroups answers with the expected JSON" // no status is documented
	if _, err := e.client.ListGroups(ctx, first); !e.failed(groups, err) {
		e.note(groups, Holds, "")
	}
	list := func(ctx context.Context, opts *bimplus.ListRolesOptions) ([]bimplus.Role, error) {
		return e.client.ListProjectRoles(ctx, first, opts)
	}
	all, err := list(ctx, &bimplus.ListRolesOptions{IncludeEmpty: true})
	if !e.withdrawn("project roles", err) && e.answers("/projects/{id}/roles", http.StatusCreated, err) {
		e.checkRoleFilters(ctx, "A project's roles", all, list)
	}
}

func (e *exam) checkMembers(ctx context.Context) {
	var (
		all       []bimplus.ProjectMember
		admins    []bool // for each project and each owner or admin, whether they are listed
		populated uuid.UUID
		err       error
	)
	for _, p := range e.projects {
		var members []bimplus.ProjectMember
		if members, err = e.client.ListProjectMembers(ctx, p.ID); err != nil {
			break
		}
		if all = append(all, members...); len(members) > 0 {
			populated = p.ID
		}
		for _, person := range e.people {
			if team.IsAdmin(person) {
				admins = append(admins, slices.ContainsFunc(members, func(m bimplus.ProjectMember) bool { return m.User.ID == person.User.ID }))
			}
		}
	}
	if !e.answers("/projects/{id}/members", http.StatusOK, err) {
		return
	}
	if e.Generation == Unknown && populated != uuid.Nil {
		e.Generation = e.generationOf(ctx, populated)
	}
	expectAll(e, "A project member holds a role", all, func(m bimplus.ProjectMember) bool { return len(m.RoleIDs()) > 0 })
	if len(e.people) > 0 {
		expectAll(e, "A project member is in the team's list", all, func(m bimplus.ProjectMember) bool { return e.isInTeam(m.User.ID) })
	}
	if e.Generation == SDK {
		expectAll(e, "The SDK generation lists owners and admins as project members", admins, func(listed bool) bool { return listed })
		all = slices.DeleteFunc(all, func(m bimplus.ProjectMember) bool { return teamRoleIDs[m.Role.Name] == uuid.Nil })
		expectAll(e, "Account_Owner and Team_Admin have the known ids", all, func(m bimplus.ProjectMember) bool {
			return m.Role.ID == teamRoleIDs[m.Role.Name]
		})
	}
}

// generationOf looks at the keys of a project's members, which the client evens out.
func (e *exam) generationOf(ctx context.Context, projectID uuid.UUID) Generation {
	type keys struct{ Roles []json.RawMessage }
	var members []keys
	switch err := e.client.Do(ctx, http.MethodGet, "projects/"+projectID.String()+"/members", nil, &members); {
	case err != nil || len(members) == 0:
		return Unknown
	case slices.ContainsFunc(members, func(m keys) bool { return m.Roles != nil }):
		return Current
	case len(e.catalog) == 0: // only the catalog tells the other two apart
		return Unknown
	}
	return SDK
}

// checkAccess compares package access with the server's own word on the caller.
func (e *exam) checkAccess(ctx context.Context) {
	mine, err := e.client.ListMyProjects(ctx)
	if !e.answers("/v2/projects", http.StatusOK, err) {
		return
	}
	const agree = "The server agrees with us on "
	var ids []uuid.UUID
	for _, p := range e.projects {
		ids = append(ids, p.ID)
	}
	mine = slices.DeleteFunc(mine, func(p bimplus.MyProject) bool { return !slices.Contains(ids, p.Project.ID) })
	if len(mine) == 0 {
		e.note(agree+"what you may do", Unchecked, "it names none of the projects looked at")
		return
	}
	snapshot, err := access.Load(ctx, e.client, &access.Options{Projects: ids})
	if e.failed(agree+"what you may do", err) {
		return
	}
	for _, q := range []struct {
		words  string
		action access.Action
		server func(bimplus.ProjectRights) bool
	}{
		{"administer a project", access.AdminProject, func(r bimplus.ProjectRights) bool { return r.Admin }},
		{"delete a project", access.DeleteProject, func(r bimplus.ProjectRights) bool { return r.Delete }},
		{"edit a project", access.EditProject, func(r bimplus.ProjectRights) bool { return r.Edit }},
		{"create models", access.CreateModel, func(r bimplus.ProjectRights) bool { return r.CreateModels }},
		{"view all models", access.ViewAllModels, func(r bimplus.ProjectRights) bool { return r.ViewAllModels }},
	} {
		expectAll(e, agree+"whether you may "+q.words, mine, func(p bimplus.MyProject) bool {
			return q.server(p.Rights) == snapshot.Can(e.me.ID, p.Project.ID, q.action)
		})
	}
}
