package access

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"slices"
	"time"

	"github.com/google/uuid"

	"github.com/bimplus-go/bimplus"
	"github.com/bimplus-go/bimplus/internal/errs"
	"github.com/bimplus-go/bimplus/internal/label"
	"github.com/bimplus-go/bimplus/internal/team"
)

// Options tunes [Load].
type Options struct {
	Projects    []uuid.UUID           // the projects to read; all that the caller can list, when empty
	Concurrency int                   // how many requests run at a time; 8 when zero
	Progress    func(done, total int) // counts the projects read; calls never overlap

	// RequireAdmin makes Load fail with [bimplus.ErrForbidden] unless the caller
	// is an active team owner or admin, who sees every project. It costs one
	// more request.
	RequireAdmin bool
}

// Load reads a team into a snapshot. If any part cannot be read, it returns an
// error and no snapshot. opts may be nil.
//
// Load sees only the projects that the caller can list, so set
// [Options.RequireAdmin] for an audit. It makes three requests, one more for
// each project, and one for each role that someone holds but the team's list of
// roles lacks.
func Load(ctx context.Context, c *bimplus.Client, opts *Options) (*Snapshot, error) {
	s, err := load(ctx, c, cmp.Or(opts, &Options{}))
	if err != nil {
		return nil, fmt.Errorf("access: %w", err)
	}
	return s, nil
}

func load(ctx context.Context, c *bimplus.Client, opts *Options) (*Snapshot, error) {
	r, err := team.NewReader(c, opts.Concurrency, opts.Progress)
	if err != nil {
		return nil, err
	}
	s, err := readTeam(ctx, r, opts)
	if err != nil {
		return nil, err
	}
	projects, err := r.Projects(ctx, s.projects)
	if err != nil {
		return nil, err
	}
	if err := readMissingRoles(ctx, r, projects, s.roles); err != nil {
		return nil, err
	}
	for _, p := range projects {
		for _, m := range p.Members {
			s.addMember(memberKey{s.addPerson(m.User), s.projectIndex[p.ID]}, m.RoleIDs())
		}
	}
	return s, nil
}

// readTeam reads everything but the projects' members.
func readTeam(ctx context.Context, r *team.Reader, opts *Options) (*Snapshot, error) {
	var (
		c        = r.Client
		meta     = metadata{c.Team(), time.Now().UTC(), opts.RequireAdmin && len(opts.Projects) == 0}
		people   []bimplus.TeamMember
		projects []bimplus.Project
		roles    []bimplus.Role
		caller   *bimplus.User
	)
	jobs := []team.Job{
		team.Into(&people, "the team's members", c.ListTeamMembers),
		team.Into(&projects, "the team's projects", c.ListProjects),
		team.Into(&roles, "the team's roles", func(ctx context.Context) ([]bimplus.Role, error) {
			return c.ListRoles(ctx, &bimplus.ListRolesOptions{IncludeEmpty: true})
		}),
	}
	if opts.RequireAdmin {
		jobs = append(jobs, team.Into(&caller, "the current user", c.CurrentUser))
	}
	if err := r.Run(ctx, jobs...); err != nil {
		return nil, err
	}
	byID := map[uuid.UUID]*role{}
	for found := range bimplus.AllRoles(roles) {
		byID[found.ID] = newRole(bimplus.RoleRef{ID: found.ID, Name: found.Name}, found.Grants())
	}
	if len(opts.Projects) > 0 {
		projects = slices.DeleteFunc(projects, func(p bimplus.Project) bool { return !slices.Contains(opts.Projects, p.ID) })
	}
	s := newSnapshot(meta, people, projects, byID)
	if opts.RequireAdmin {
		if info := s.personByID[caller.ID]; !info.active || !info.admin {
			return nil, fmt.Errorf("%s is not an active owner or admin of team %q, and may not see every project: %w",
				label.User(*caller), c.Team(), bimplus.ErrForbidden)
		}
	}
	for _, id := range opts.Projects {
		if _, listed := s.projectIndex[id]; !listed {
			return nil, fmt.Errorf("project %s is not among those that the caller can list: %w", id, bimplus.ErrNotFound)
		}
	}
	return s, nil
}

// readMissingRoles adds to roles each role that a project member holds and the map lacks.
func readMissingRoles(ctx context.Context, r *team.Reader, projects []team.Project, roles map[uuid.UUID]*role) error {
	var jobs []team.Job
	for _, p := range projects {
		for _, m := range p.Members {
			for _, ref := range team.Roles(m) {
				if roles[ref.ID] != nil {
					continue
				}
				entry := &role{}
				roles[ref.ID] = entry
				jobs = append(jobs, func(ctx context.Context) (err error) {
					*entry, err = readRole(ctx, r.Client, ref, p.Name)
					return err
				})
			}
		}
	}
	return r.Run(ctx, jobs...)
}

// readRole looks up a role that is held in a project but not in the team's list.
func readRole(ctx context.Context, c *bimplus.Client, ref bimplus.RoleRef, project string) (role, error) {
	if known := teamWideRoles[ref.ID]; known != nil {
		return *known, nil
	}
	found, err := c.GetRole(ctx, ref.ID)
	switch {
	case errors.Is(err, errs.ErrAbsent):
		return role{ref: ref, missing: true}, nil
	case err != nil:
		return role{}, fmt.Errorf("reading role %q of project %q: %w", ref.Name, project, err)
	}
	return *newRole(bimplus.RoleRef{ID: ref.ID, Name: cmp.Or(found.Name, ref.Name)}, found.Grants()), nil
}
