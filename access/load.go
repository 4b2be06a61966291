// Package access answers who may do what in a Bimplus team, and why.
//
// [Load] reads the team into a [Snapshot], which answers from memory and writes
// an audit report. Its answers follow the vendor's table of built-in roles, and
// are no wherever the vendor is silent; docs/access.md has the rules. The
// server has the last word.
package access

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"slices"

	"github.com/google/uuid"

	"github.com/bimplus-go/bimplus"
	"github.com/bimplus-go/bimplus/internal/team"
)

// Options tunes [Load].
type Options struct {
	Projects    []uuid.UUID           // all that the caller can list, when empty
	Concurrency int                   // requests at a time; 8 when zero
	Progress    func(done, total int) // counts projects; calls never overlap
}

// Load reads a team, in one request for each project plus three, and one for
// each role that a member holds but the team's list lacks. If any of it cannot
// be read, there is no snapshot. It sees only the projects that the caller can
// list, so audit as a team owner or admin. opts may be nil.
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
	var (
		people []bimplus.TeamMember
		listed []bimplus.Project
		roles  []bimplus.Role
	)
	err = r.Run(ctx,
		team.Into(&people, "the team's members", c.ListTeamMembers),
		team.Into(&listed, "the team's projects", c.ListProjects),
		team.Into(&roles, "the team's roles", func(ctx context.Context) ([]bimplus.Role, error) {
			return c.ListRoles(ctx, &bimplus.ListRolesOptions{IncludeEmpty: true})
		}))
	if err != nil {
		return nil, err
	}
	if listed, err = choose(listed, opts.Projects); err != nil {
		return nil, err
	}
	projects, err := r.Projects(ctx, listed, false)
	if err != nil {
		return nil, err
	}
	byID := map[uuid.UUID]*role{}
	for found := range bimplus.AllRoles(roles) {
		byID[found.ID] = newRole(found)
	}
	if err := fetchMissingRoles(ctx, r, projects, byID); err != nil {
		return nil, err
	}
	return newSnapshot(people, projects, byID), nil
}

func choose(listed []bimplus.Project, wanted []uuid.UUID) ([]bimplus.Project, error) {
	if len(wanted) == 0 {
		return listed, nil
	}
	for _, id := range wanted {
		if !slices.ContainsFunc(listed, func(p bimplus.Project) bool { return p.ID == id }) {
			return nil, fmt.Errorf("project %s is not among those that the caller can list: %w", id, bimplus.ErrNotFound)
		}
	}
	return slices.DeleteFunc(listed, func(p bimplus.Project) bool { return !slices.Contains(wanted, p.ID) }), nil
}

func fetchMissingRoles(ctx context.Context, r *team.Reader, projects []team.Project, roles map[uuid.UUID]*role) error {
	var jobs []team.Job
	for _, p := range projects {
		for _, m := range p.Members {
			for _, ref := range team.Roles(m) {
				if roles[ref.ID] != nil {
					continue
				}
				entry := &role{ref: ref, gone: true}
				roles[ref.ID] = entry
				jobs = append(jobs, func(ctx context.Context) error {
					found, err := r.Client.GetRole(ctx, ref.ID)
					if err == nil {
						found.ID, found.Name = ref.ID, cmp.Or(found.Name, ref.Name)
						*entry = *newRole(*found)
					} else if !errors.Is(err, bimplus.ErrNotFound) {
						return fmt.Errorf("reading role %q of project %q: %w", ref.Name, p.Name, err)
					}
					return nil
				})
			}
		}
	}
	return r.Run(ctx, jobs...)
}
