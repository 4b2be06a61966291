package roster

import (
	"context"
	"fmt"

	"github.com/google/uuid"

	"github.com/bimplus-go/bimplus"
	"github.com/bimplus-go/bimplus/internal/label"
	"github.com/bimplus-go/bimplus/internal/text"
)

// NewPlan works out the changes that make the team's projects match the entries.
// It covers only the projects that the entries name. A person's entries in a
// project are their whole set of roles there, unless [Options.KeepRoles] is set.
//
// If names are unknown or ambiguous, it returns no plan, and reports them
// together, the first 1,000 each as a [*LineError].
//
// It only reads: four requests for the team, one for each project, and one more
// for each project in which a role is to be given.
func NewPlan(ctx context.Context, c *bimplus.Client, entries []Entry, opts *Options) (*Plan, error) {
	if opts = opts.orDefault(); opts.Invite && opts.Prune {
		return nil, invalid("inviting cannot be combined with pruning: a misspelt address would invite a stranger and remove the real person. Do one, then the other")
	}
	t, err := readTeam(ctx, c, opts)
	if err != nil {
		return nil, err
	}
	want, err := t.resolveEntries(ctx, entries, opts.Invite)
	if err != nil {
		return nil, err
	}
	var open openInvitations
	if len(want.newcomers) > 0 {
		if open, err = readOpenInvitations(ctx, c); err != nil {
			return nil, fmt.Errorf("roster: %w", err)
		}
	}
	plan := emptyPlan(c)
	for _, p := range want.projects {
		plan.addListed(p, want, open, opts.KeepRoles)
		plan.addUnlisted(p, want, opts.Prune)
	}
	return t.withWarnings(ctx, plan, want.projects)
}

// addListed plans for the people whom the roster lists in a project.
func (p *Plan) addListed(project *projectState, want *desiredState, open openInvitations, keepRoles bool) {
	for _, user := range want.users[project.ID] {
		roles := want.roles[keyOf(project.Project, user)]
		if user.ID == uuid.Nil {
			p.addInvitation(Change{Kind: Invite, Project: project.Project, User: user, To: roles}, open)
			continue
		}
		if keepRoles {
			roles = withRoles(project.rolesOf(user.ID), roles)
		}
		if change, needed := project.changeTo(user, roles); needed {
			p.add(project.team.protection, change)
		}
	}
}

// addUnlisted removes the members whom the roster leaves out, or warns that they stay.
func (p *Plan) addUnlisted(project *projectState, want *desiredState, prune bool) {
	var staying []bimplus.User
	for _, m := range project.members {
		if want.roles[keyOf(project.Project, m.User)] != nil {
			continue
		}
		user, _ := project.people.get(m.User.ID)
		switch removal, _ := project.changeTo(user, nil); {
		case prune && len(removal.From) == 0:
			p.skip(SkipNoRole, removal, "they hold no role, so no roster can list them")
		case prune:
			p.add(project.team.protection, removal)
		case len(removal.From) > 0 && !project.team.isTeamAdmin(user.ID):
			staying = append(staying, user)
		}
	}
	if len(staying) > 0 {
		p.warn(Unlisted, project.Project, "the roster leaves out %s access to project %s: %s",
			text.Count(len(staying), "person who keeps", "people who keep"), label.Project(project.Project), shortList(staying, label.User))
	}
}

func (p *Plan) addInvitation(c Change, open openInvitations) {
	if len(open.to(c.User)) > 0 {
		p.skip(SkipPending, c, "they have an open invitation already; plan again once they have accepted it")
		return
	}
	if further := c.To[1:]; len(further) > 0 {
		p.skip(SkipFurtherRoles, c, "an invitation carries one role for a project; plan again once they have accepted it, to add "+label.Roles(further))
	}
	c.To = c.To[:1:1]
	p.Changes = append(p.Changes, c)
}

// changeTo returns the change that leaves a person with these roles. With no
// roles, it takes them off the project. needed is false if that is so already.
func (p *projectState) changeTo(user bimplus.User, roles []bimplus.RoleRef) (c Change, needed bool) {
	m := p.byUser[user.ID]
	c = Change{Kind: Update, Project: p.Project, User: user, From: p.rolesOf(user.ID), To: roles}
	switch {
	case len(roles) == 0:
		c.Kind, c.To = Remove, nil
		return c, m != nil
	case m == nil:
		c.Kind = Add
	}
	return c, !holdsExactly(m, roles)
}
