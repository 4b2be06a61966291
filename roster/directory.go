package roster

import (
	"context"
	"fmt"
	"sync"

	"github.com/google/uuid"

	"github.com/bimplus-go/bimplus"
	"github.com/bimplus-go/bimplus/internal/team"
)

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
