package roster

import (
	"context"
	"errors"
	"slices"

	"github.com/google/uuid"

	"github.com/bimplus-go/bimplus"
)

// Made returns the changes that an Apply wrote, or may have written. They are
// plain data: keep them, as JSON for instance, and give them to [PlanUndo].
// After [ErrPartial], the change's To has the roles that the server kept.
func Made(results []Result) []Change {
	made := []Change{}
	for _, r := range results {
		if !r.Wrote {
			continue
		}
		// Only what the server kept can be undone.
		if partial, ok := errors.AsType[*keptError](r.Err); ok {
			r.Change = r.Change.endingIn(partial.kept)
		}
		made = append(made, r.Change)
	}
	return made
}

// endingIn returns the change that leaves the person with m in place of what c asks for.
func (c Change) endingIn(m *membership) Change {
	if c.To = m.roles; c.Primary != uuid.Nil || c.after().primary() != m.primary() {
		c.Primary = m.primary()
	}
	if c.Kind == Add {
		c.Groups = m.groups
	}
	return c
}

// PlanUndo reads the projects, and plans to restore the roles, primary role and
// groups that each person had before the changes in made. Those come from
// [Made] or from a journal kept by [Options.BeforeWrite], oldest first.
//
// A change is reversed only if the person has exactly what it left them with.
// If they have what they had before, there is nothing to do: the change may
// never have been sent. Anyone else is in the plan's Skipped, and so are changes
// to the team and its invitations: a person who has joined the team stays in it.
//
// A journal does not say what the server kept. If a person holds only the primary
// role of a change to several, a one-role server or someone else may have left
// them so. They are skipped with [SkipUncertain].
//
// A journal may also hold a change that was never made. That does no harm, unless
// someone else then makes exactly the same change: the API does not say who made one,
// so PlanUndo takes it for yours. Prefer Made whenever Apply has returned.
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
		case last.Kind == Join:
			if inTeam(t.teamMembers, last.User.ID) {
				plan.skip(SkipIrreversible, last, "they stay in the team; to take them out of it, offboard them")
			}
		case last.Kind == Uninvite:
			plan.skip(SkipIrreversible, last, "a revoked invitation cannot be restored, but they can be invited again")
		case last.Kind == Invite:
			plan.skip(SkipIrreversible, last, "an invitation cannot be undone, but its sender can revoke it")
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
			p.skipOverwritten(c, actual, *overwritten)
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
		p.add(project.team.protectedUsers, c)
	}
}

// skipOverwritten skips the undo of a person who does not have what the change made left them with.
func (p *Plan) skipOverwritten(undo Change, actual *membership, made Change) {
	const changedAgain = "they have been changed again since"
	if made.isPrimaryOnly(actual) {
		p.skip(SkipUncertain, undo, "the person "+actual.String()+": either the server kept only that role, or "+changedAgain+
			". If they should not have it, take it away by hand")
	} else {
		p.skip(SkipChangedAgain, undo, changedAgain+": the person "+actual.describeDifference(made.after()))
	}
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
