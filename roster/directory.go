package roster

import (
	"context"
	"fmt"
	"sync"

	"github.com/google/uuid"

	"github.com/bimplus-go/bimplus"
	"github.com/bimplus-go/bimplus/internal/team"
)

// guards knows whom a roster must leave alone.
type guards struct {
	caller uuid.UUID
	admins map[uuid.UUID]bimplus.TeamRole
}

// forbids gives the reason why a change must not be made, or "".
func (g guards) forbids(kind Kind, userID uuid.UUID) string {
	switch {
	case g.admins[userID] == bimplus.TeamRoleOwner:
		return "a team owner is never changed or removed"
	case g.admins[userID] != "":
		return "a team admin is never changed or removed"
	case kind == Remove && userID == g.caller:
		return "the caller is never removed"
	}
	return ""
}

// readPeople reads the team's members and the caller, beside any other jobs.
func readPeople(ctx context.Context, r *team.Reader, others ...team.Job) ([]bimplus.TeamMember, guards, error) {
	var (
		people []bimplus.TeamMember
		caller *bimplus.User
	)
	err := r.Run(ctx, append(others,
		team.Into(&people, "the team's members", r.Client.ListTeamMembers),
		team.Into(&caller, "the current user", r.Client.CurrentUser))...)
	if err != nil {
		return nil, guards{}, err
	}
	g := guards{caller.ID, map[uuid.UUID]bimplus.TeamRole{}}
	for _, m := range people {
		if team.IsAdmin(m) {
			g.admins[m.User.ID] = m.Role
		}
	}
	return people, g, nil
}

// A directory is the team's people and projects.
type directory struct {
	guards
	reader   *team.Reader
	listed   []bimplus.Project
	projects *index[bimplus.Project]
	people   *index[bimplus.User]
}

func readDirectory(ctx context.Context, c *bimplus.Client, opts *Options) (*directory, error) {
	r, err := opts.reader(c)
	if err != nil {
		return nil, fmt.Errorf("roster: %w", err)
	}
	d := &directory{
		reader:   r,
		projects: newIndex(func(p bimplus.Project) (string, uuid.UUID) { return p.Name, p.ID }),
		people:   newIndex(func(u bimplus.User) (string, uuid.UUID) { return u.Email, u.ID }),
	}
	var people []bimplus.TeamMember
	if people, d.guards, err = readPeople(ctx, r, team.Into(&d.listed, "the team's projects", c.ListProjects)); err != nil {
		return nil, fmt.Errorf("roster: %w", err)
	}
	for _, p := range d.listed {
		d.projects.add(p)
	}
	for _, m := range people {
		d.people.add(m.User)
	}
	return d, nil
}

// A site is a project, with the names that resolve there: those of the lists,
// and those of whoever and whatever is on the project already.
type site struct {
	team.Project
	people   *index[bimplus.User]
	roles    *index[bimplus.RoleRef]
	roleHint func() string
}

func (d *directory) readSites(ctx context.Context, list []bimplus.Project) ([]site, error) {
	projects, err := d.reader.Projects(ctx, list, true)
	if err != nil {
		return nil, fmt.Errorf("roster: %w", err)
	}
	sites := make([]site, len(projects))
	for i, p := range projects {
		s := site{Project: p, people: d.people.extend()}
		s.roles = newIndex(func(r bimplus.RoleRef) (string, uuid.UUID) { return r.Name, r.ID })
		s.roleHint = sync.OnceValue(func() string { return fmt.Sprintf("in project %q (it has %s)", p.Name, s.roles.has()) })
		for r := range bimplus.AllRoles(p.Roles) {
			s.roles.add(bimplus.RoleRef{ID: r.ID, Name: r.Name})
		}
		for _, m := range p.Members {
			s.people.add(m.User)
			for _, r := range team.Roles(m) {
				s.roles.add(r)
			}
		}
		sites[i] = s
	}
	return sites, nil
}

func inTheTeam() string { return "in the team" }
