package roster

import (
	"context"
	"fmt"
	"slices"

	"github.com/google/uuid"

	"github.com/bimplus-go/bimplus"
	"github.com/bimplus-go/bimplus/internal/label"
	"github.com/bimplus-go/bimplus/internal/observe"
	"github.com/bimplus-go/bimplus/internal/team"
)

func (p *Plan) warn(kind WarningKind, project bimplus.Project, format string, args ...any) {
	p.Warnings = append(p.Warnings, Warning{kind, project, fmt.Sprintf(format, args...)})
}

// withWarnings adds the warnings to a plan that covers these projects, the most serious first.
func (t *teamState) withWarnings(ctx context.Context, plan *Plan, projects []*projectState) (*Plan, error) {
	changes := map[uuid.UUID][]Change{}
	for _, c := range plan.Changes {
		if c.Kind != Invite && !c.Kind.isTeamWide() {
			changes[c.Project.ID] = append(changes[c.Project.ID], c)
		}
	}
	earlier := plan.Warnings
	plan.Warnings = nil
	if err := t.warnOfNoAdmin(ctx, plan, projects, changes); err != nil {
		return nil, fmt.Errorf("roster: %w", err)
	}
	t.warnOfRemovals(plan, projects, changes)
	plan.Warnings = append(plan.Warnings, earlier...)
	return plan, nil
}

// warnOfNoAdmin reads a project's own roles if it needs their rights to decide.
func (t *teamState) warnOfNoAdmin(ctx context.Context, plan *Plan, projects []*projectState, changes map[uuid.UUID][]Change) error {
	active := map[uuid.UUID]bool{}
	for _, c := range plan.Changes {
		if c.Kind == Join {
			active[c.User.ID] = true
		}
	}
	for _, m := range t.teamMembers {
		active[m.User.ID] = team.IsActive(m.Status)
	}
	known := adminRoles(nil).with(t.teamRoles.list)
	var jobs []team.Job
	unreadable := make([]bool, len(projects))
	for i, p := range projects {
		if slices.ContainsFunc(p.withOneRole(changes[p.ID], known), known.mayDemote) && !known.knowsAll(withoutTeamWideRoles(p.heldRoles)) {
			jobs = append(jobs, func(ctx context.Context) error {
				if err := p.readTemplateRoles(ctx); isUnavailable(err) || t.maySkip(ctx, err) {
					unreadable[i] = true
				} else if err != nil {
					return fmt.Errorf("reading project %q: %w", p.Name, err)
				}
				return nil
			})
		}
	}
	if err := t.reader.Run(ctx, jobs...); err != nil {
		return err
	}
	for i, p := range projects {
		if len(changes[p.ID]) == 0 {
			continue
		}
		roles := known.with(p.templateRoles)
		observe.Admins(ctx, p.ID, roles.knowsAll(withoutTeamWideRoles(p.heldRoles)) && !p.hasAdminAmong(func(id uuid.UUID) bool { return active[id] }, roles))
		switch {
		case unreadable[i]:
			plan.warn(NoAdmin, p.Project, "project %s may be left with no project admin: its roles could not be read", label.Project(p.Project))
		case p.losesLastAdmin(changes[p.ID], roles, active):
			plan.warn(NoAdmin, p.Project, "project %s would be left with no project admin", label.Project(p.Project))
		case p.losesLastAdmin(p.withOneRole(changes[p.ID], roles), roles, active):
			plan.warn(NoAdmin, p.Project, "project %s would be left with no project admin if the server keeps only one role for a person: name the admin role first", label.Project(p.Project))
		}
	}
	return nil
}

// withOneRole returns the changes as a one-role server would make them, unless a member's
// roles show that this is none. It only alters the changes to someone who may be an admin.
// A new admin who does not get all their roles stops Apply before anyone steps down.
func (p *projectState) withOneRole(changes []Change, roles adminRoles) []Change {
	hasSeveral := func(m bimplus.ProjectMember) bool { return len(m.RoleIDs()) > 1 }
	if !slices.ContainsFunc(changes, func(c Change) bool { return len(c.To) > 1 }) || slices.ContainsFunc(p.members, hasSeveral) {
		return changes
	}
	changes = slices.Clone(changes)
	for i, c := range changes {
		if len(c.To) > 1 && (roles.includeAdmin(c.From) || !roles.knowsAll(c.From)) {
			changes[i].To = c.after().roles[:1]
		}
	}
	return changes
}

// losesLastAdmin reports whether the changes take admin rights from someone, and
// leave no admin among the active members of the team.
func (p *projectState) losesLastAdmin(changes []Change, roles adminRoles, active map[uuid.UUID]bool) bool {
	changed, losesOne := map[uuid.UUID]bool{}, false
	for _, c := range changes {
		staysAdmin := roles.includeAdmin(c.To)
		if staysAdmin && active[c.User.ID] {
			return false
		}
		changed[c.User.ID], losesOne = true, losesOne || (roles.includeAdmin(c.From) && !staysAdmin)
	}
	return losesOne && !p.hasAdminAmong(func(id uuid.UUID) bool { return active[id] && !changed[id] }, roles)
}

// hasAdminAmong reports whether a member who counts holds an admin role of the project's own.
func (p *projectState) hasAdminAmong(counts func(userID uuid.UUID) bool, roles adminRoles) bool {
	return slices.ContainsFunc(p.members, func(m bimplus.ProjectMember) bool {
		return counts(m.User.ID) && roles.includeAdmin(withoutTeamWideRoles(team.Roles(m)))
	})
}

func (t *teamState) warnOfRemovals(plan *Plan, projects []*projectState, changes map[uuid.UUID][]Change) {
	many := func(removed, of int) bool { return removed > 2 && 4*removed > of }
	everyone, allRemoved, projectsWithRemovals := map[uuid.UUID]bool{}, map[uuid.UUID]bool{}, 0
	for _, p := range projects {
		people, removed := 0, 0
		for _, m := range p.members {
			if !t.isTeamAdmin(m.User.ID) {
				everyone[m.User.ID] = true
				people++
			}
		}
		for _, c := range changes[p.ID] {
			if c.Kind == Remove {
				allRemoved[c.User.ID] = true
				removed++
			}
		}
		projectsWithRemovals += min(removed, 1)
		if many(removed, people) {
			plan.warn(ManyRemovals, p.Project, "%d of the %d people in project %s would be removed", removed, people, label.Project(p.Project))
		}
	}
	if projectsWithRemovals > 1 && many(len(allRemoved), len(everyone)) {
		plan.warn(ManyRemovals, bimplus.Project{}, "%d of the %d people in these projects would be removed from at least one of them", len(allRemoved), len(everyone))
	}
}
