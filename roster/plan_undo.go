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
		// What there is to undo is the part that the server kept.
		if partial, ok := errors.AsType[*oneRoleError](r.Err); ok && partial.kept != nil && !sameSet(roleIDs(partial.kept), roleIDs(r.Change.From)) {
			r.Change.To = partial.kept
		}
		made = append(made, r.Change)
	}
	return made
}

// PlanUndo reads the projects, and plans the way back to the roles, primary role
// and groups that each person had before the changes in made. Those come from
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
	d, err := readTeam(ctx, c, nil)
	if err != nil {
		return nil, err
	}
	var (
		seats    []memberKey
		projects []bimplus.Project
		history  = map[memberKey][]Change{}
		sites    = map[uuid.UUID]*projectState{}
	)
	for _, change := range made {
		at := keyOf(change.Project, change.User)
		if history[at] == nil {
			seats = append(seats, at)
		}
		history[at] = append(history[at], change)
		project, listed := d.projects.get(at.project)
		if _, seen := sites[at.project]; listed && !seen && change.Kind != Invite {
			sites[at.project], projects = nil, append(projects, project)
		}
	}
	read, err := d.readProjects(ctx, projects, nil)
	if err != nil {
		return nil, err
	}
	for _, s := range read {
		sites[s.ID] = s
	}
	plan := emptyPlan(c)
	for _, at := range seats {
		switch last := history[at][len(history[at])-1]; {
		case last.Kind == Invite:
			plan.skip(last, "an invitation cannot be undone, but its sender can revoke it in Bimplus")
		case last.Kind == Leave:
			plan.skip(last, "leaving the team cannot be undone; once they are in the team again, undo can restore their projects")
		case sites[at.project] == nil:
			plan.skip(last, "the project is not among those that the caller can list")
		default:
			plan.addUndo(sites[at.project], history[at])
		}
	}
	return d.withWarnings(ctx, plan, read)
}

// addUndo reverses the changes to one person in one project.
func (p *Plan) addUndo(s *projectState, history []Change) {
	user := history[0].User
	if known, ok := s.people.get(user.ID); ok {
		user = known
	}
	now := membershipOf(s.current[user.ID])
	target, foreign := rewind(now, history)
	var roles []bimplus.RoleRef
	if target != nil {
		roles = target.roles
	}
	c, _ := s.changeTo(user, roles)
	_, stillInTeam := s.dir.people.get(user.ID)
	switch {
	case target.equal(now):
		if foreign != nil {
			p.skip(c, changedAgain(s.current[user.ID], *foreign))
		}
	case target != nil && len(roles) == 0:
		p.skip(c, "they held no role before, and a member cannot be given none")
	case c.Kind == Add && !stillInTeam:
		p.skip(c, "they are not in the team")
	case c.Kind == Update && !sameSet(target.groups, now.groups):
		p.skip(c, "they were removed and added again, and an update cannot restore their groups")
	default:
		if target != nil {
			c.Primary, c.Groups = target.primary(), target.groups
		}
		if now != nil { // not nil, so that Apply notices if someone else changes them first
			c.Groups = append([]bimplus.Group{}, now.groups...)
		}
		p.add(s.dir.protection, c)
	}
}

// changedAgain is the reason to skip a member who does not have what c left them with.
func changedAgain(m *bimplus.ProjectMember, c Change) string {
	now := membershipOf(m)
	if len(c.To) > 1 && holdsExactly(m, c.after().roles[:1]) {
		return "the person " + now.String() + ": either the server kept only that role, or " + team.ChangedAgain +
			". If they should not have it, take it away by hand"
	}
	return team.ChangedAgain + ": the person " + now.describeDifference(c.after())
}

// rewind takes back the changes, newest first, as far as they explain what the
// person has. It also returns the change after which someone else stepped in.
func rewind(h *membership, history []Change) (*membership, *Change) {
	for _, c := range slices.Backward(history) {
		if !h.equal(c.after()) && !h.equal(c.before()) {
			return h, &c
		}
		h = c.before()
	}
	return h, nil
}
