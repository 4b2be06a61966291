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

	// SkipUnreadable makes Load go on without a project whose members, or one of
	// whose roles, cannot be read. The snapshot is then [Snapshot.Partial], and
	// [Snapshot.Unread] names the project. Load still fails if the team itself
	// cannot be read, if the context ends, and with [bimplus.ErrUnauthorized] or
	// [bimplus.ErrRateLimited].
	SkipUnreadable bool
}

// Load reads a team into a snapshot. If any part cannot be read, it returns an
// error and no snapshot, unless [Options.SkipUnreadable] is set. opts may be nil.
//
// Load sees only the projects that the caller can list, so set
// [Options.RequireAdmin] for an audit. It makes three requests, one more for
// each project, and one for each role that someone holds but the team's list of
// roles lacks.
//
// A role counts as deleted only if the API itself says so, with a 404 that is JSON or
// has no body. A gateway's text or HTML page is an error.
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
	projects, err := readProjects(ctx, r, s.projects, opts)
	if err != nil {
		return nil, err
	}
	if err := readMissingRoles(ctx, r, projects, s.roles, opts); err != nil {
		return nil, err
	}

	if opts.SkipUnreadable {
		projects = slices.DeleteFunc(projects, s.lacksRoleOf)
		s = s.keepProjects(projects)
	}
	for _, p := range projects {
		for _, m := range p.Members {
			s.addMember(memberKey{s.addPerson(m.User), s.projectIndex[p.ID]}, m.RoleIDs())
		}
	}
	return s, nil
}

// lacksRoleOf reports whether a member of the project holds a role that s lacks.
func (s *Snapshot) lacksRoleOf(p team.Project) bool {
	return slices.ContainsFunc(p.Members, func(m bimplus.ProjectMember) bool {
		return slices.ContainsFunc(m.RoleIDs(), func(id uuid.UUID) bool { return s.roles[id] == nil })
	})
}

// keepProjects returns s with only these projects, and with its others as unread.
// Nobody may be on a project of s yet.
func (s *Snapshot) keepProjects(read []team.Project) *Snapshot {
	projects := make([]bimplus.Project, len(read))
	for i, p := range read {
		projects[i] = p.Project
	}
	kept := newSnapshot(s.metadata, s.people, projects, s.roles)
	for _, p := range s.projects {
		if _, found := kept.projectIndex[p.ID]; !found {
			kept.unread, kept.complete = append(kept.unread, p), false
		}
	}
	return kept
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

// skips reports whether Load leaves out a project because of err, and goes on.
func (o *Options) skips(ctx context.Context, err error) bool {
	return o.SkipUnreadable && !team.StopsAllReads(ctx, err)
}

// readProjects reads each project's members. It leaves out a project that is skipped.
func readProjects(ctx context.Context, r *team.Reader, list []bimplus.Project, opts *Options) ([]team.Project, error) {
	projects, jobs := make([]team.Project, len(list)), make([]team.Job, len(list))
	reportProgress := r.Counter(len(list))
	for i, p := range list {
		jobs[i] = func(ctx context.Context) error {
			if members, err := r.Members(ctx, p.ID); err == nil {
				projects[i] = team.Project{Project: p, Members: members}
			} else if !opts.skips(ctx, err) {
				return projectError(p.Name, err)
			}
			reportProgress()
			return nil
		}
	}
	err := r.Run(ctx, jobs...)
	return slices.DeleteFunc(projects, func(p team.Project) bool { return p.ID == uuid.Nil }), err
}

// readMissingRoles adds to roles each role that a project member holds and the
// map lacks. It leaves out a role whose error is skipped.
func readMissingRoles(ctx context.Context, r *team.Reader, projects []team.Project, roles map[uuid.UUID]*role, opts *Options) error {
	var jobs []team.Job
	results := map[uuid.UUID]*role{}
	for _, p := range projects {
		for _, m := range p.Members {
			for _, ref := range team.Roles(m) {
				if roles[ref.ID] != nil || results[ref.ID] != nil {
					continue
				}
				result := &role{}
				results[ref.ID] = result
				jobs = append(jobs, func(ctx context.Context) (err error) {
					if *result, err = readRole(ctx, r.Client, ref); err != nil && !opts.skips(ctx, err) {
						return roleError(ref, p.Name, err)
					}
					return nil
				})
			}
		}
	}
	err := r.Run(ctx, jobs...)
	for id, result := range results {
		if result.ref.ID == id {
			roles[id] = result
		}
	}
	return err
}

func projectError(name string, err error) error {
	return fmt.Errorf("reading project %q: %w", name, err)
}

func roleError(ref bimplus.RoleRef, project string, err error) error {
	return fmt.Errorf("reading role %q of project %q: %w", ref.Name, project, err)
}

// readRole looks up a role that is held in a project but not in the team's list.
func readRole(ctx context.Context, c *bimplus.Client, ref bimplus.RoleRef) (role, error) {
	if known := teamWideRoles[ref.ID]; known != nil {
		return *known, nil
	}
	found, err := c.GetRole(ctx, ref.ID)
	switch {
	case errors.Is(err, errs.ErrAbsent):
		return role{ref: ref, missing: true}, nil
	case err != nil:
		return role{}, err
	}
	return *newRole(bimplus.RoleRef{ID: ref.ID, Name: cmp.Or(found.Name, ref.Name)}, found.Grants()), nil
}
