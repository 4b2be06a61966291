package roster

import (
	"context"
	"fmt"
	"slices"

	"github.com/google/uuid"

	"github.com/bimplus-go/bimplus"
	"github.com/bimplus-go/bimplus/internal/team"
)

// A teamState is the team's people, projects and roles, as read from the server.
type teamState struct {
	protectedUsers
	reader      *team.Reader
	projectList []bimplus.Project
	teamRoles   teamRoles

	projects *nameIndex[bimplus.Project]
	people   *nameIndex[bimplus.User]
	roles    *nameIndex[bimplus.RoleRef]

	skipUnreadable bool // see Options.SkipUnreadable
}

// readTeam makes the four requests with which every plan begins.
func readTeam(ctx context.Context, c *bimplus.Client, opts *Options) (*teamState, error) {
	t, err := readTeamUnchecked(ctx, c, opts)
	if err != nil {
		return nil, err
	}
	if err := t.checkComplete(t.teamMembers); err != nil {
		return nil, fmt.Errorf("roster: %w", err)
	}
	return t, nil
}

// readTeamUnchecked is readTeam for a call that leads to no write, and so can do with an
// incomplete list of the team's members.
func readTeamUnchecked(ctx context.Context, c *bimplus.Client, opts *Options) (*teamState, error) {
	r, err := opts.reader(c)
	if err != nil {
		return nil, fmt.Errorf("roster: %w", err)
	}
	t := &teamState{reader: r}
	if t.protectedUsers, err = readProtectedUsersUnchecked(ctx, r, team.Into(&t.projectList, "the team's projects", c.ListProjects), t.teamRoles.readJob(c)); err != nil {
		return nil, fmt.Errorf("roster: %w", err)
	}
	t.projects = newNameIndex("project", func(p bimplus.Project) (string, uuid.UUID) { return p.Name, p.ID }, projectHint)
	for _, p := range t.projectList {
		t.projects.add(p)
	}
	t.people = newNameIndex(personNoun, func(u bimplus.User) (string, uuid.UUID) { return u.Email, u.ID }, newPersonHint())
	for _, m := range t.teamMembers {
		t.people.add(m.User)
	}
	t.roles = indexRoles(t.teamRoles.list)
	return t, nil
}

func projectHint(projects *nameIndex[bimplus.Project], _ string) string {
	return "that the caller can list (there are " + projects.listNames() + ")"
}

// indexRoles returns an index with no hint. [projectState.setRoles] adds one.
func indexRoles(roles []bimplus.Role) *nameIndex[bimplus.RoleRef] {
	x := newNameIndex("role", func(r bimplus.RoleRef) (string, uuid.UUID) { return r.Name, r.ID }, nil)
	for r := range bimplus.AllRoles(roles) {
		x.add(bimplus.RoleRef{ID: r.ID, Name: r.Name})
	}
	return x
}

// A projectState is one project, as read from the server. Its indexes also find
// the people and roles on the project that the team's lists lack.
type projectState struct {
	bimplus.Project
	team      *teamState
	members   []bimplus.ProjectMember
	byUser    map[uuid.UUID]*bimplus.ProjectMember
	heldRoles []bimplus.RoleRef // all that the members hold, named as in the list of members

	people    *nameIndex[bimplus.User]
	roles     *nameIndex[bimplus.RoleRef] // the team's, until the project's own are read
	roleCells map[string]roleCell         // a cache of lookUpRoles

	templateRoles                       []bimplus.Role
	templateRolesRead, hasTemplateRoles bool
}

// peopleOn returns an index of the team's members and of everyone on these projects.
func (t *teamState) peopleOn(projects []*projectState) *nameIndex[bimplus.User] {
	people := t.people.extend()
	for _, p := range projects {
		for _, u := range p.people.items {
			people.add(u)
		}
	}
	return people
}

// projectsOf returns the projects of the changes, each once, if the caller can list them.
func (t *teamState) projectsOf(changes []Change) (list []bimplus.Project) {
	for _, group := range groupBy(changes, func(c Change) uuid.UUID { return c.Project.ID }) {
		if project, listed := t.projects.get(group[0].Project.ID); listed {
			list = append(list, project)
		}
	}
	return list
}

// readProjects reads the members of each project, concurrently.
//
// A project's own list of roles costs one more request, so it is read only where
// the team's list will not do. needsTemplateRoles is called once for each project to
// help decide that. It is nil if no role's name has to be resolved.
func (t *teamState) readProjects(ctx context.Context, list []bimplus.Project, needsTemplateRoles func(*projectState) bool) ([]*projectState, error) {
	projects := make([]*projectState, len(list))
	err := t.reader.EachProject(ctx, list, func(ctx context.Context, i int, read team.Project) error {
		p := t.newProjectState(read)
		projects[i] = p
		if needsTemplateRoles != nil && (needsTemplateRoles(p) || p.cannotUseTeamRoles()) {
			return p.readTemplateRoles(ctx)
		}
		return nil
	})
	if err != nil {
		return nil, fmt.Errorf("roster: %w", err)
	}
	return projects, nil
}

func (t *teamState) newProjectState(read team.Project) *projectState {
	p := &projectState{Project: read.Project, team: t, members: read.Members, byUser: byUser(read.Members), people: t.people.extend()}
	seen := map[bimplus.RoleRef]bool{}
	for _, m := range p.members {
		p.people.add(m.User)
		for _, r := range team.Roles(m) {
			if !seen[r] {
				seen[r], p.heldRoles = true, append(p.heldRoles, r)
			}
		}
	}
	p.setRoles(t.roles.extend())
	return p
}

// setRoles makes role cells resolve among these roles, and those that members hold.
func (p *projectState) setRoles(roles *nameIndex[bimplus.RoleRef]) {
	for _, r := range p.heldRoles {
		roles.add(r)
	}
	roles.hint = func(*nameIndex[bimplus.RoleRef], string) string {
		return fmt.Sprintf("in project %q (it has %s)", p.Name, roles.listNames())
	}
	p.roles, p.roleCells = roles, map[string]roleCell{}
}

// readTemplateRoles reads the roles of the project's template, and uses them in place of the team's.
func (p *projectState) readTemplateRoles(ctx context.Context) (err error) {
	if p.templateRolesRead {
		return nil
	}
	p.templateRolesRead = true
	if p.templateRoles, p.hasTemplateRoles, err = p.team.teamRoles.ofProject(ctx, p.team.reader.Client, p.ID); p.hasTemplateRoles {
		p.setRoles(indexRoles(p.templateRoles))
	}
	return err
}

// cannotUseTeamRoles reports whether the team's list is unavailable, or disagrees
// with the list of members on a role's name. The project's own roles then decide.
func (p *projectState) cannotUseTeamRoles() bool {
	return p.team.teamRoles.unavailable != nil || slices.ContainsFunc(p.heldRoles, func(r bimplus.RoleRef) bool {
		listed, known := p.team.roles.get(r.ID)
		return known && r.Name != "" && r.Name != listed.Name
	})
}

// rolesOf returns a person's roles, or nil if they are not on the project.
func (p *projectState) rolesOf(userID uuid.UUID) []bimplus.RoleRef {
	if m := p.byUser[userID]; m != nil {
		return team.Roles(*m)
	}
	return nil
}
