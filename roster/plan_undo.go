package roster

import (
	"context"
	"errors"
	"slices"

	"github.com/google/uuid"

	"github.com/bimplus-go/bimplus"
	"github.com/bimplus-go/bimplus/internal/team"
)

// Made returns the changes that an Apply wrote, or may have written. They are
// plain data: keep them, as JSON for instance, and give them to [PlanUndo].
func Made(results []Result) []Change {
	made := []Change{}
	for _, r := range results {
		if !r.Wrote {
			continue
		}
		// A one-role server kept only a part of the change, so only that part can be undone.
		if partial, ok := errors.AsType[*oneRoleError](r.Err); ok && partial.kept != nil && !sameSet(roleIDs(partial.kept), roleIDs(r.Change.From)) {
			r.Change.To = partial.kept
		}
		made = append(made, r.Change)
	}
	return made
}

// PlanUndo reads the projects, and plans to restore the roles, primary role and
// groups that each person had before the changes in made. Those come from
// [Made] or from a journal kept by [Options.BeforeWrite], oldest first.
//
// A change is reversed only if the person has exactly what it left them with.
// If they have what they had before, there is nothing to do: the change may
// never have been sent. Anyone else is in the plan's Skipped, and so are
// invitations and departures from the team.
func PlanUndo(ctx context.Context, c *bimplus.Client, made []Change) (*Plan, error) {
	for i, change := range made {
		if problem := change.problem(); problem != "" {
			return nil, invalid("cannot undo: change %d %s", i+1, problem)
		}
	}
	t, err := readTeam(ctx, c, nil)
	if err != nil {
		return nil, err
	}
	withoutInvites := slices.DeleteFunc(slices.Clone(made), func(c Change) bool { return c.Kind == Invite })
	projects, err := t.readProjects(ctx, t.projectsOf(withoutInvites), nil)
	if err != nil {
		return nil, err
	}
	byID := map[uuid.UUID]*projectState{}
	for _, p := range projects {
		byID[p.ID] = p
	}
	plan := emptyPlan(c)
	for _, history := range groupBy(made, func(c Change) memberKey { return keyOf(c.Project, c.User) }) {
		switch last := history[len(history)-1]; {
		case last.Kind == Invite:
			plan.skip(SkipIrreversible, last, "an invitation cannot be undone, but its sender can revoke it in Bimplus")
		case last.Kind == Leave:
			plan.skip(SkipIrreversible, last, "leaving the team cannot be undone; once they are in the team again, undo can restore their projects")
		case byID[last.Project.ID] == nil:
			plan.skip(SkipNotVisible, last, "the project is not among those that the caller can list")
		default:
			plan.addUndo(byID[last.Project.ID], history)
		}
	}
	return t.withWarnings(ctx, plan, projects)
}

// addUndo reverses the changes to one person in one project.
func (p *Plan) addUndo(project *projectState, history []Change) {
	user := history[0].User
	if known, ok := project.people.get(user.ID); ok {
		user = known
	}
	actual := membershipOf(project.byUser[user.ID])
	target, overwritten := rewind(actual, history)
	var roles []bimplus.RoleRef
	if target != nil {
		roles = target.roles
	}
	c, _ := project.changeTo(user, roles)
	_, stillInTeam := project.team.people.get(user.ID)
	switch {
	case target.equal(actual):
		if overwritten != nil {
			p.skip(SkipChangedAgain, c, changedAgain(project.byUser[user.ID], *overwritten))
		}
	case target != nil && len(roles) == 0:
		p.skip(SkipNoRole, c, "they held no role before, and a member cannot be given none")
	case c.Kind == Add && !stillInTeam:
		p.skip(SkipNotInTeam, c, "they are not in the team")
	case c.Kind == Update && !sameSet(target.groups, actual.groups):
		p.skip(SkipGroups, c, "they were removed and added again, and an update cannot restore their groups")
	default:
		if target != nil {
			c.Primary, c.Groups = target.primary(), target.groups
		}
		if actual != nil { // With Groups not nil, Apply notices if someone else changes the groups first.
			c.Groups = append([]bimplus.Group{}, actual.groups...)
		}
		p.add(project.team.protection, c)
	}
}

// changedAgain returns the reason to skip a member who does not have what c left them with.
func changedAgain(m *bimplus.ProjectMember, c Change) string {
	actual := membershipOf(m)
	if len(c.To) > 1 && holdsExactly(m, c.after().roles[:1]) {
		return "the person " + actual.String() + ": either the server kept only that role, or " + team.ChangedAgain +
			". If they should not have it, take it away by hand"
	}
	return team.ChangedAgain + ": the person " + actual.describeDifference(c.after())
}

// rewind returns what a person had before the changes, starting from m and going
// from the newest to the oldest. If someone else has overwritten a change, it
// stops there, and returns that change too.
func rewind(m *membership, history []Change) (*membership, *Change) {
	for _, c := range slices.Backward(history) {
		if !m.equal(c.after()) && !m.equal(c.before()) {
			return m, &c
		}
		m = c.before()
	}
	return m, nil
}
