package roster

import (
	"context"
	"fmt"
	"slices"

	"github.com/google/uuid"

	"github.com/bimplus-go/bimplus"
	"github.com/bimplus-go/bimplus/internal/label"
	"github.com/bimplus-go/bimplus/internal/team"
	"github.com/bimplus-go/bimplus/internal/text"
)

func (p *Plan) warn(kind WarningKind, project bimplus.Project, format string, args ...any) {
	p.Warnings = append(p.Warnings, Warning{kind, project, fmt.Sprintf(format, args...)})
}

func (p *Plan) warnOfUnlisted(project bimplus.Project, people []bimplus.User) {
	if len(people) > 0 {
		p.warn(Unlisted, project, "the roster leaves out %s access to project %s: %s",
			text.Count(len(people), "person who keeps", "people who keep"), label.Project(project), shortList(people, label.User))
	}
}

// withWarnings finishes a plan that covers the sites. The gravest come first.
func (d *teamState) withWarnings(ctx context.Context, p *Plan, sites []*projectState) (*Plan, error) {
	changes := map[uuid.UUID][]Change{}
	for _, c := range p.Changes {
		if c.Kind != Invite && c.Kind != Leave {
			changes[c.Project.ID] = append(changes[c.Project.ID], c)
		}
	}
	unlisted := p.Warnings
	p.Warnings = nil
	if err := d.warnOfNoAdmin(ctx, p, sites, changes); err != nil {
		return nil, fmt.Errorf("roster: %w", err)
	}
	d.warnOfRemovals(p, sites, changes)
	p.Warnings = append(p.Warnings, unlisted...)
	return p, nil
}

func (d *teamState) warnOfNoAdmin(ctx context.Context, p *Plan, sites []*projectState, changes map[uuid.UUID][]Change) error {
	active := map[uuid.UUID]bool{}
	for _, m := range d.members {
		active[m.User.ID] = !team.IsAdmin(m) && team.IsActive(m.Status)
	}
	known := adminRoles(nil).with(d.teamRoles.list)
	var jobs []team.Job
	unreadable := make([]bool, len(sites))
	for i, s := range sites {
		if slices.ContainsFunc(changes[s.ID], known.mayDemote) && !known.knowsAll(withoutRoles(s.held, teamWideRoles)) {
			jobs = append(jobs, func(ctx context.Context) error {
				if err := s.readRoles(ctx); isUnavailable(err) {
					unreadable[i] = true
				} else if err != nil {
					return fmt.Errorf("reading project %q: %w", s.Name, err)
				}
				return nil
			})
		}
	}
	if err := d.reader.Run(ctx, jobs...); err != nil {
		return err
	}
	for i, s := range sites {
		if unreadable[i] {
			p.warn(NoAdmin, s.Project.Project, "project %s may be left with no project admin: its roles could not be read", label.Project(s.Project.Project))
		} else if len(changes[s.ID]) > 0 && s.losesLastAdmin(changes[s.ID], known.with(s.ownRoles), active) {
			p.warn(NoAdmin, s.Project.Project, "project %s would be left with no project admin", label.Project(s.Project.Project))
		}
	}
	return nil
}

func (s *projectState) losesLastAdmin(changes []Change, roles adminRoles, active map[uuid.UUID]bool) bool {
	changed, losesOne := map[uuid.UUID]bool{}, false
	for _, c := range changes {
		staysAdmin := roles.includeAdmin(c.To)
		if staysAdmin && active[c.User.ID] {
			return false
		}
		changed[c.User.ID], losesOne = true, losesOne || (roles.includeAdmin(c.From) && !staysAdmin)
	}
	return losesOne && !slices.ContainsFunc(s.Members, func(m bimplus.ProjectMember) bool {
		return active[m.User.ID] && !changed[m.User.ID] && roles.includeAdmin(team.Roles(m))
	})
}

func (d *teamState) warnOfRemovals(p *Plan, sites []*projectState, changes map[uuid.UUID][]Change) {
	many := func(removed, of int) bool { return removed > 2 && 4*removed > of }
	everyone, allRemoved, shrinking := map[uuid.UUID]bool{}, map[uuid.UUID]bool{}, 0
	for _, s := range sites {
		people, removed := 0, 0
		for _, m := range s.Members {
			if !d.isTeamAdmin(m.User.ID) {
				everyone[m.User.ID] = true
				people++
			}
		}
		for _, c := range changes[s.ID] {
			if c.Kind == Remove {
				allRemoved[c.User.ID] = true
				removed++
			}
		}
		shrinking += min(removed, 1)
		if many(removed, people) {
			p.warn(ManyRemovals, s.Project.Project, "%d of the %d people in project %s would be removed", removed, people, label.Project(s.Project.Project))
		}
	}
	if shrinking > 1 && many(len(allRemoved), len(everyone)) {
		p.warn(ManyRemovals, bimplus.Project{}, "%d of the %d people in these projects would be removed from at least one of them", len(allRemoved), len(everyone))
	}
}
