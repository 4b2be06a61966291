package roster

import (
	"context"
	"slices"
	"strings"

	"github.com/bimplus-go/bimplus"
)

// Export returns the roster of every project that the caller can list, sorted
// by project and address, with each person's primary role first. It uses an id
// where a name would be ambiguous, so a plan for the result has no changes.
func Export(ctx context.Context, c *bimplus.Client, opts *Options) ([]Entry, error) {
	t, err := readTeamUnchecked(ctx, c, opts)
	if err != nil {
		return nil, err
	}
	slices.SortStableFunc(t.projectList, func(a, b bimplus.Project) int { return strings.Compare(a.Name, b.Name) })
	projects, err := t.readProjects(ctx, t.projectList, func(p *projectState) bool {
		// A name that is ambiguous in the team may be clear in the project.
		return slices.ContainsFunc(p.heldRoles, func(r bimplus.RoleRef) bool {
			r, _ = p.roles.get(r.ID)
			return len(p.roles.matches(r.Name)) > 1
		})
	})
	if err != nil {
		return nil, err
	}
	var entries []Entry
	for _, p := range projects {
		project := t.projects.cellFor(p.ID)
		byAddress := func(a, b bimplus.ProjectMember) int { return strings.Compare(a.User.Email, b.User.Email) }
		for _, m := range slices.SortedStableFunc(slices.Values(p.members), byAddress) {
			for _, id := range m.RoleIDs() {
				entries = append(entries, Entry{Project: project, User: p.people.cellFor(m.User.ID), Role: p.roles.cellFor(id)})
			}
		}
	}
	return entries, nil
}
