package roster

import (
	"context"
	"fmt"
	"slices"
	"sync"

	"github.com/google/uuid"

	"github.com/bimplus-go/bimplus"
	"github.com/bimplus-go/bimplus/internal/team"
)

// A site is a project, with the names that resolve there: those of the lists,
// and those of whoever and whatever is on the project already.
type projectState struct {
	team.Project
	dir     *teamState
	current map[uuid.UUID]*bimplus.ProjectMember
	people  *nameIndex[bimplus.User]

	held      []bimplus.RoleRef           // by anyone, as the list of members names them
	roles     *nameIndex[bimplus.RoleRef] // the team's, until the project's own are read
	roleCells map[string]roleCell         // what each cell so far has meant in roles
	roleHint  func() string

	rolesRead, hasOwnRoles bool
	ownRoles               []bimplus.Role
}

func (d *teamState) newProjectState(p team.Project) *projectState {
	s := &projectState{Project: p, dir: d, current: byUser(p.Members), people: d.people.extend()}
	seen := map[bimplus.RoleRef]bool{}
	for _, m := range p.Members {
		s.people.add(m.User)
		for _, r := range team.Roles(m) {
			if !seen[r] {
				seen[r], s.held = true, append(s.held, r)
			}
		}
	}
	s.useRoles(d.roles.extend())
	return s
}

func (s *projectState) useRoles(roles *nameIndex[bimplus.RoleRef]) {
	for _, r := range s.held {
		roles.add(r)
	}
	s.roles, s.roleCells = roles, map[string]roleCell{}
	s.roleHint = sync.OnceValue(func() string { return fmt.Sprintf("in project %q (it has %s)", s.Name, roles.has()) })
}

// readRoles puts the project's own roles in place of the team's, if it has any.
func (s *projectState) readRoles(ctx context.Context) (err error) {
	if s.rolesRead {
		return nil
	}
	s.rolesRead = true
	if s.ownRoles, s.hasOwnRoles, err = s.dir.teamRoles.ofProject(ctx, s.dir.reader.Client, s.ID); s.hasOwnRoles {
		s.useRoles(indexRoles(s.ownRoles))
	}
	return err
}

// namesDiffer reports whether the team's list and the list of members disagree
// on a role's name. Which one counts then depends on the project's own roles.
func (s *projectState) namesDiffer() bool {
	return slices.ContainsFunc(s.held, func(r bimplus.RoleRef) bool {
		listed, known := s.dir.roles.get(r.ID)
		return known && r.Name != "" && r.Name != listed.Name
	})
}

// rolesOf returns nil for someone who is not on the project.
func (s *projectState) rolesOf(userID uuid.UUID) []bimplus.RoleRef {
	if m := s.current[userID]; m != nil {
		return team.Roles(*m)
	}
	return nil
}

// A directory is the team's people, projects and roles.
type teamState struct {
	protection
	reader    *team.Reader
	listed    []bimplus.Project
	teamRoles teamRoles

	projects    *nameIndex[bimplus.Project]
	people      *nameIndex[bimplus.User]
	roles       *nameIndex[bimplus.RoleRef]
	projectHint func() string
}

func readTeam(ctx context.Context, c *bimplus.Client, opts *Options) (*teamState, error) {
	r, err := opts.reader(c)
	if err != nil {
		return nil, fmt.Errorf("roster: %w", err)
	}
	d := &teamState{
		reader:   r,
		projects: newNameIndex("project", func(p bimplus.Project) (string, uuid.UUID) { return p.Name, p.ID }),
		people:   newNameIndex("person", func(u bimplus.User) (string, uuid.UUID) { return u.Email, u.ID }),
	}
	if d.protection, err = readProtection(ctx, r, team.Into(&d.listed, "the team's projects", c.ListProjects), d.teamRoles.job(c)); err != nil {
		return nil, fmt.Errorf("roster: %w", err)
	}
	for _, p := range d.listed {
		d.projects.add(p)
	}
	for _, m := range d.members {
		d.people.add(m.User)
	}
	d.roles = indexRoles(d.teamRoles.list)
	d.projectHint = sync.OnceValue(func() string { return fmt.Sprintf("that the caller can list (there are %s)", d.projects.has()) })
	return d, nil
}

func indexRoles(roles []bimplus.Role) *nameIndex[bimplus.RoleRef] {
	x := newNameIndex("role", func(r bimplus.RoleRef) (string, uuid.UUID) { return r.Name, r.ID })
	for r := range bimplus.AllRoles(roles) {
		x.add(bimplus.RoleRef{ID: r.ID, Name: r.Name})
	}
	return x
}

// readProjects reads each project's members, and its own roles where needsRoles,
// which may be nil, asks for them.
func (d *teamState) readProjects(ctx context.Context, list []bimplus.Project, needsRoles func(*projectState) bool) ([]*projectState, error) {
	sites := make([]*projectState, len(list))
	err := d.reader.EachProject(ctx, list, func(ctx context.Context, i int, p team.Project) error {
		s := d.newProjectState(p)
		sites[i] = s
		if needsRoles != nil && (d.teamRoles.unavailable != nil || s.namesDiffer() || needsRoles(s)) {
			return s.readRoles(ctx)
		}
		return nil
	})
	if err != nil {
		return nil, fmt.Errorf("roster: %w", err)
	}
	return sites, nil
}
