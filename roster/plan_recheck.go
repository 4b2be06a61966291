package roster

import (
	"context"
	"fmt"
	"slices"

	"github.com/google/uuid"

	"github.com/bimplus-go/bimplus"
)

// Recheck compares a saved plan with the team as it is now. Call it before you
// show the plan for a last approval. It only reads, as [NewPlan] does.
//
// People approve a plan by its names, but [Plan.Apply] goes by its ids. So the
// error matches [ErrStale] if a name no longer fits its id, as when the file was
// edited, or if a project, a person to add or a role to give is unknown.
// Otherwise Recheck returns a copy of the plan, with any new warnings that
// apply to its projects.
func (p *Plan) Recheck(ctx context.Context, c *bimplus.Client, opts *Options) (*Plan, error) {
	if p == nil {
		return nil, invalid("the plan is nil")
	}
	t, err := readTeam(ctx, c, opts)
	if err != nil {
		return nil, err
	}
	if err := p.validate(c.Team()); err != nil {
		return nil, fmt.Errorf("roster: the plan cannot be applied: %w", err)
	}
	byProject := map[uuid.UUID][]Change{}
	for _, c := range p.Changes {
		if c.Kind == Leave {
			err = checkName(t.people, c.User, false)
		} else {
			err = checkName(t.projects, c.Project, true)
			byProject[c.Project.ID] = append(byProject[c.Project.ID], c)
		}
		if err != nil {
			return nil, err
		}
	}
	projects, err := t.readProjects(ctx, t.projectsOf(p.Changes), func(project *projectState) bool { return project.checkNames(byProject[project.ID]) != nil })
	if err != nil {
		return nil, err
	}
	pending := emptyPlan(c)
	for _, project := range projects {
		if err := project.checkNames(byProject[project.ID]); err != nil {
			return nil, err
		}
		pending.Changes = append(pending.Changes, slices.DeleteFunc(byProject[project.ID], func(c Change) bool {
			return t.checkPreconditions(c, project.byUser[c.User.ID]) != nil
		})...)
	}
	if _, err := t.withWarnings(ctx, pending, projects); err != nil {
		return nil, err
	}
	// A plan does not record the projects that it covered without changing them, so a
	// warning about the plan as a whole cannot be worked out again.
	added := slices.DeleteFunc(pending.Warnings, func(w Warning) bool {
		return w.Project.ID == uuid.Nil || slices.ContainsFunc(p.Warnings, func(old Warning) bool {
			return old.Kind == w.Kind && old.Project.ID == w.Project.ID
		})
	})
	return &Plan{p.Team, slices.Clone(p.Changes), slices.Clone(p.Skipped), slices.Concat(added, p.Warnings)}, nil
}

func (p *projectState) checkNames(changes []Change) error {
	for _, c := range changes {
		if err := checkName(p.people, c.User, c.Kind == Add); err != nil {
			return err
		}
		for _, role := range slices.Concat(c.From, c.To) {
			if slices.Contains(p.heldRoles, role) { // The list of members may have its own name for it.
				continue
			}
			if err := checkName(p.roles, role, hasRole(c.To, role.ID)); err != nil {
				return err
			}
		}
	}
	return nil
}

// checkName compares an item's name in a plan with the name that the server has for its id.
func checkName[T any](x *nameIndex[T], planned T, mustExist bool) error {
	name, id := x.nameAndID(planned)
	item, known := x.get(id)
	switch actual, _ := x.nameAndID(item); {
	case known && name != "" && name != actual:
		return fmt.Errorf("roster: %w", stale(fmt.Sprintf("it shows the %s %s, but that id belongs to %s", x.noun, quoteCell(name), quoteCell(actual))))
	case !known && mustExist:
		return fmt.Errorf("roster: %w", stale(fmt.Sprintf("the %s %s (%s) cannot be found", x.noun, quoteCell(name), id)))
	}
	return nil
}
