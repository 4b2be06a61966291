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
type site struct {
	team.Project
	dir     *directory
	current map[uuid.UUID]*bimplus.ProjectMember
	people  *index[bimplus.User]

	held      []bimplus.RoleRef       // by anyone, as the list of members names them
	roles     *index[bimplus.RoleRef] // the team's, until the project's own are read
	roleCells map[string]roleCell     // what each cell so far has meant in roles
	roleHint  func() string

	rolesRead, hasOwnRoles bool
	ownRoles               []bimplus.Role
}

func (d *directory) newSite(p team.Project) *site {
	s := &site{Project: p, dir: d, current: byUser(p.Members), people: d.people.extend()}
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

func (s *site) useRoles(roles *index[bimplus.RoleRef]) {
	for _, r := range s.held {
		roles.add(r)
	}
	s.roles, s.roleCells = roles, map[string]roleCell{}
	s.roleHint = sync.OnceValue(func() string { return fmt.Sprintf("in project %q (it has %s)", s.Name, roles.has()) })
}

// readRoles puts the project's own roles in place of the team's, if it has any.
func (s *site) readRoles(ctx context.Context) (err error) {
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
func (s *site) namesDiffer() bool {
	return slices.ContainsFunc(s.held, func(r bimplus.RoleRef) bool {
		listed, known := s.dir.roles.get(r.ID)
		return known && r.Name != "" && r.Name != listed.Name
	})
}

// rolesOf returns nil for someone who is not on the project.
func (s *site) rolesOf(userID uuid.UUID) []bimplus.RoleRef {
	if m := s.current[userID]; m != nil {
		return team.Roles(*m)
	}
	return nil
}

// A directory is the team's people, projects and roles.
type directory struct {
	guards
	reader    *team.Reader
	listed    []bimplus.Project
	teamRoles teamRoles

	projects    *index[bimplus.Project]
	people      *index[bimplus.User]
	roles       *index[bimplus.RoleRef]
	projectHint func() string
}

func readDirectory(ctx context.Context, c *bimplus.Client, opts *Options) (*directory, error) {
	r, err := opts.reader(c)
	if err != nil {
		return nil, fmt.Errorf("roster: %w", err)
	}
	d := &directory{
		reader:   r,
		projects: newIndex("project", func(p bimplus.Project) (string, uuid.UUID) { return p.Name, p.ID }),
		people:   newIndex("person", func(u bimplus.User) (string, uuid.UUID) { return u.Email, u.ID }),
	}
	if d.guards, err = readGuards(ctx, r, team.Into(&d.listed, "the team's projects", c.ListProjects), d.teamRoles.job(c)); err != nil {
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

func indexRoles(roles []bimplus.Role) *index[bimplus.RoleRef] {
	x := newIndex("role", func(r bimplus.RoleRef) (string, uuid.UUID) { return r.Name, r.ID })
	for r := range bimplus.AllRoles(roles) {
		x.add(bimplus.RoleRef{ID: r.ID, Name: r.Name})
	}
	return x
}

// readSites reads each project's members, and its own roles where needsRoles,
// which may be nil, asks for them.
func (d *directory) readSites(ctx context.Context, list []bimplus.Project, needsRoles func(*site) bool) ([]*site, error) {
	sites := make([]*site, len(list))
	err := d.reader.EachProject(ctx, list, func(ctx context.Context, i int, p team.Project) error {
		s := d.newSite(p)
		sites[i] = s
		if needsRoles != nil && (d.teamRoles.refused != nil || s.namesDiffer() || needsRoles(s)) {
			return s.readRoles(ctx)
		}
		return nil
	})
	if err != nil {
		return nil, fmt.Errorf("roster: %w", err)
	}
	return sites, nil
}
