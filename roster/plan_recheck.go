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
// Otherwise Recheck returns a copy of the plan, with any further warnings that
// its projects deserve by now.
func (p *Plan) Recheck(ctx context.Context, c *bimplus.Client, opts *Options) (*Plan, error) {
	if p == nil {
		return nil, invalid("the plan is nil")
	}
	d, err := readTeam(ctx, c, opts)
	if err != nil {
		return nil, err
	}
	if err := p.check(c.Team()); err != nil {
		return nil, fmt.Errorf("roster: the plan cannot be applied: %w", err)
	}
	projects, byProject, err := d.groupChanges(p.Changes)
	if err != nil {
		return nil, err
	}
	sites, err := d.readProjects(ctx, projects, func(s *projectState) bool { return s.checkNames(byProject[s.ID]) != nil })
	if err != nil {
		return nil, err
	}
	pending := emptyPlan(c)
	for _, s := range sites {
		if err := s.checkNames(byProject[s.ID]); err != nil {
			return nil, err
		}
		pending.Changes = append(pending.Changes, slices.DeleteFunc(byProject[s.ID], func(c Change) bool {
			return d.checkPreconditions(c, s.current[c.User.ID]) != nil
		})...)
	}
	if _, err := d.withWarnings(ctx, pending, sites); err != nil {
		return nil, err
	}
	// A plan does not record which other projects it covered, so a warning about all of them cannot be made anew.
	fresh := slices.DeleteFunc(pending.Warnings, func(w Warning) bool {
		return w.Project.ID == uuid.Nil || slices.ContainsFunc(p.Warnings, func(old Warning) bool {
			return old.Kind == w.Kind && old.Project.ID == w.Project.ID
		})
	})
	return &Plan{p.Team, slices.Clone(p.Changes), slices.Clone(p.Skipped), slices.Concat(fresh, p.Warnings)}, nil
}

// groupChanges finds the project of each change, and checks the names that need no project to be read.
func (d *teamState) groupChanges(changes []Change) (projects []bimplus.Project, byProject map[uuid.UUID][]Change, err error) {
	byProject = map[uuid.UUID][]Change{}
	for _, c := range changes {
		if c.Kind == Leave {
			if err := checkName(d.people, c.User, false); err != nil {
				return nil, nil, err
			}
			continue
		}
		if err := checkName(d.projects, c.Project, true); err != nil {
			return nil, nil, err
		}
		if byProject[c.Project.ID] == nil {
			project, _ := d.projects.get(c.Project.ID)
			projects = append(projects, project)
		}
		byProject[c.Project.ID] = append(byProject[c.Project.ID], c)
	}
	return projects, byProject, nil
}

func (s *projectState) checkNames(changes []Change) error {
	for _, c := range changes {
		if err := checkName(s.people, c.User, c.Kind == Add); err != nil {
			return err
		}
		for _, role := range slices.Concat(c.From, c.To) {
			if slices.Contains(s.held, role) { // the list of members may have its own name for it
				continue
			}
			if err := checkName(s.roles, role, hasRole(c.To, role.ID)); err != nil {
				return err
			}
		}
	}
	return nil
}

// checkName compares what a plan calls a thing with what the server calls it.
func checkName[T any](x *nameIndex[T], shown T, needed bool) error {
	name, id := x.name(shown)
	item, known := x.get(id)
	switch actual, _ := x.name(item); {
	case known && name != "" && name != actual:
		return fmt.Errorf("roster: %w", stale(fmt.Sprintf("it shows the %s %s, but that id belongs to %s", x.what, quoteCell(name), quoteCell(actual))))
	case !known && needed:
		return fmt.Errorf("roster: %w", stale(fmt.Sprintf("the %s %s (%s) cannot be found", x.what, quoteCell(name), id)))
	}
	return nil
}
