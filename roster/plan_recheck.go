package roster

import (
	"context"
	"fmt"
	"slices"

	"github.com/google/uuid"

	"github.com/bimplus-go/bimplus"
	"github.com/bimplus-go/bimplus/internal/errs"
	"github.com/bimplus-go/bimplus/internal/sheet"
	"github.com/bimplus-go/bimplus/internal/team"
)

// Recheck compares a saved plan with the team as it is now. Call it before you
// show the plan for a last approval. It only reads, as [NewPlan] does.
//
// People approve a plan by its names, but [Plan.Apply] goes by its ids. So the
// error matches [ErrStale] if a name no longer fits its id, as when the file was
// edited, or if a project, a person to add or a role to give is unknown.
// That includes the address of an account that is to join, and of an invitation
// that is to be revoked, which take further requests to check. Otherwise Recheck
// returns a copy of the plan, with its own warnings and any new ones.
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
	var teamChanges []Change
	byProject := map[uuid.UUID][]Change{}
	for _, c := range p.Changes {
		if c.Kind.isTeamWide() {
			teamChanges = append(teamChanges, c)
			continue
		}
		if err := checkName(t.projects, c.Project, true); err != nil {
			return nil, err
		}
		byProject[c.Project.ID] = append(byProject[c.Project.ID], c)
	}
	joiners, err := t.checkTeamChanges(ctx, teamChanges)
	if err != nil {
		return nil, err
	}
	projects, err := t.readProjects(ctx, t.projectsOf(p.Changes), func(project *projectState) bool { return project.checkNames(byProject[project.ID], joiners) != nil })
	if err != nil {
		return nil, err
	}
	pending := &Plan{Changes: teamChanges}
	if err := t.warnOfNearMisses(ctx, pending, p.Changes); err != nil {
		return nil, err
	}
	for _, project := range projects {
		if err := project.checkNames(byProject[project.ID], joiners); err != nil {
			return nil, err
		}
		pending.Changes = append(pending.Changes, slices.DeleteFunc(byProject[project.ID], func(c Change) bool {
			return t.checkPreconditions(c, project.byUser[c.User.ID]) != nil
		})...)
	}
	if _, err := t.withWarnings(ctx, pending, projects); err != nil {
		return nil, err
	}
	added := slices.DeleteFunc(pending.Warnings, func(w Warning) bool { return !p.lacksWarning(w) })
	return &Plan{p.Team, slices.Clone(p.Changes), slices.Clone(p.Skipped), slices.Concat(added, p.Warnings)}, nil
}

// lacksWarning reports whether a warning that Recheck has worked out is news.
func (p *Plan) lacksWarning(w Warning) bool {
	if w.Kind == NearMiss { // Only the message says which address it is about.
		return !slices.Contains(p.Warnings, w)
	}
	// A plan does not record the projects that it covered without changing them, so any
	// other warning about the plan as a whole cannot be worked out again.
	return w.Project.ID != uuid.Nil && !slices.ContainsFunc(p.Warnings, func(old Warning) bool {
		return old.Kind == w.Kind && old.Project.ID == w.Project.ID
	})
}

// checkTeamChanges checks that each Join, Leave and Uninvite shows the address that its id
// belongs to. It returns the addresses of the people who join, by id.
func (t *teamState) checkTeamChanges(ctx context.Context, changes []Change) (joiners map[uuid.UUID]string, err error) {
	var (
		jobs []team.Job
		open openInvitations
	)
	if slices.ContainsFunc(changes, func(c Change) bool { return c.Kind == Uninvite }) {
		jobs = append(jobs, func(ctx context.Context) (err error) {
			open, err = readOpenInvitations(ctx, t.reader.Client)
			return err
		})
	}
	accounts := make([]uuid.UUID, len(changes))
	for i, c := range changes {
		if c.Kind != Join {
			continue
		}
		if member, err := t.people.resolve(c.User.Email); err == nil { // They have joined since.
			accounts[i] = member.ID
		} else {
			jobs = append(jobs, t.lookUpAccount(&accounts[i], c.User.Email))
		}
	}
	if err := t.reader.Run(ctx, jobs...); err != nil {
		return nil, fmt.Errorf("roster: %w", err)
	}
	invited := map[uuid.UUID]string{}
	for _, list := range open {
		for _, inv := range list {
			invited[inv.ID] = inv.Email
		}
	}
	joiners = map[uuid.UUID]string{}
	for i, c := range changes {
		switch actual, isOpen := invited[c.InvitationID]; {
		case c.Kind == Leave:
			err = checkName(t.people, c.User, false)
		case c.Kind == Uninvite && isOpen && sheet.Fold(actual) != sheet.Fold(c.User.Email):
			err = planIsStale("it shows an invitation of %s, but that id belongs to one of %s", quoteCell(c.User.Email), quoteCell(actual))
		case c.Kind == Join && accounts[i] != c.User.ID:
			err = planIsStale("it shows the person %s, but %s is not the id of their account", quoteCell(c.User.Email), c.User.ID)
		case c.Kind == Join:
			joiners[c.User.ID] = c.User.Email
		}
		if err != nil {
			return nil, err
		}
	}
	return joiners, nil
}

// checkNames checks the people and roles in a project's changes. The addresses of the
// joiners have been checked already.
func (p *projectState) checkNames(changes []Change, joiners map[uuid.UUID]string) error {
	for _, c := range changes {
		if address, joins := joiners[c.User.ID]; !joins || address != c.User.Email {
			if err := checkName(p.people, c.User, c.Kind == Add); err != nil {
				return err
			}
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
		if garbledByConsole(name, actual) {
			return errs.Mark(planIsStale("it shows the %s %s: %s", x.noun, quoteCell(name), garbledName{actual, true}.explain()), errs.ErrConsoleEncoding)
		}
		return planIsStale("it shows the %s %s, but that id belongs to %s", x.noun, quoteCell(name), quoteCell(actual))
	case !known && mustExist:
		return planIsStale("the %s %s (%s) cannot be found", x.noun, quoteCell(name), id)
	}
	return nil
}

func planIsStale(format string, args ...any) error {
	return fmt.Errorf("roster: %w", stale(fmt.Sprintf(format, args...)))
}
