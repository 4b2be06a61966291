package roster

import (
	"context"
	"slices"
	"strings"

	"github.com/bimplus-go/bimplus"
)

// Export returns the roster of every project that the caller can list, sorted
// by project and address, with each person's primary role first. It gives an id
// where a name would be ambiguous, so a plan for the result has no changes.
func Export(ctx context.Context, c *bimplus.Client, opts *Options) ([]Entry, error) {
	d, err := readTeam(ctx, c, opts)
	if err != nil {
		return nil, err
	}
	slices.SortStableFunc(d.listed, func(a, b bimplus.Project) int { return strings.Compare(a.Name, b.Name) })
	sites, err := d.readProjects(ctx, d.listed, func(s *projectState) bool {
		// A name that is ambiguous in the team may be clear in the project.
		return slices.ContainsFunc(s.held, func(r bimplus.RoleRef) bool {
			r, _ = s.roles.get(r.ID)
			return len(s.roles.matches(r.Name)) > 1
		})
	})
	if err != nil {
		return nil, err
	}
	var entries []Entry
	for _, s := range sites {
		project := d.projects.cell(s.ID)
		byAddress := func(a, b bimplus.ProjectMember) int { return strings.Compare(a.User.Email, b.User.Email) }
		for _, m := range slices.SortedStableFunc(slices.Values(s.Members), byAddress) {
			for _, id := range m.RoleIDs() {
				entries = append(entries, Entry{Project: project, User: s.people.cell(m.User.ID), Role: s.roles.cell(id)})
			}
		}
	}
	return entries, nil
}
