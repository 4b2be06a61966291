package roster

import (
	"context"
	"fmt"
	"slices"
	"strings"
	"unicode/utf8"

	"github.com/google/uuid"

	"github.com/bimplus-go/bimplus"
	"github.com/bimplus-go/bimplus/internal/label"
	"github.com/bimplus-go/bimplus/internal/team"
	"github.com/bimplus-go/bimplus/internal/text"
)

// NewPlan works out the changes that make the team's projects match the entries.
// It covers only the projects that the entries or [Options.Projects] name. A
// person's entries in a project are their whole set of roles there, unless
// [Options.KeepRoles] is set.
//
// If names are unknown or ambiguous, it returns no plan, and reports them
// together, the first 1,000 each as a [*LineError]. The first 50 unknown addresses
// come with a suggestion, if a member has a similar one.
//
// It only reads: four requests for the team, one for each project, and one more
// for each project in which a role is to be given.
//
// A protected person whom the entries would change is in the plan's Skipped. So is a
// member who holds no role at all, under [Options.Prune]: no roster can list them, so
// use [PlanRemove] or [Offboard] to remove them.
//
// An invitation carries one role for each project, so it takes the first. Plan the
// same entries again after the person has accepted, and they get the rest. Someone
// who has an open invitation is not invited again. Invite cannot be combined with
// Prune, because a misspelt address would invite a stranger and remove the real
// person.
func NewPlan(ctx context.Context, c *bimplus.Client, entries []Entry, opts *Options) (*Plan, error) {
	return newPlan(ctx, c, &Sheet{Entries: entries}, opts)
}

func newPlan(ctx context.Context, c *bimplus.Client, file *Sheet, opts *Options) (*Plan, error) {
	opts, err := opts.forNewPlan()
	if err != nil {
		return nil, err
	}
	t, err := readTeam(ctx, c, opts)
	if err != nil {
		return nil, err
	}
	nonMembers := nonMemberPolicy{invite: opts.Invite}
	if opts.Invitations {
		if nonMembers.pending, nonMembers.readErr = readOpenInvitations(ctx, c); team.StopsAllReads(ctx, nonMembers.readErr) {
			return nil, fmt.Errorf("roster: %w", nonMembers.readErr)
		}
	}
	want, err := t.resolveEntries(ctx, file, opts.Projects, nonMembers)
	if err != nil {
		return nil, err
	}
	open, err := t.readNewcomers(ctx, want, nonMembers, opts)
	if err != nil {
		return nil, err
	}

	plan := emptyPlan(c)
	plan.addJoins(t, want, opts.TeamRole)
	for _, p := range want.projects {
		plan.addListed(p, want, open, opts)
		plan.addUnlisted(p, want, opts.Prune)
	}

	if opts.Invitations {
		t.warnOfInvitations(plan, want, nonMembers, opts.TeamRole)
	}
	if err := t.warnOfNearMisses(ctx, plan, plan.Changes); err != nil {
		return nil, err
	}
	t.warnOfMarkedRows(plan, file, want)
	if err := plan.warnOfUnreadRows(ctx, file.Unread, t.projects.items); err != nil {
		return nil, err
	}
	plan.skipAdditionsOfNewAdmins(want.projects)
	return t.withWarnings(ctx, plan, want.projects)
}

// forNewPlan checks the options that NewPlan reads. It returns a copy in which
// TeamRole is spelt like its constant.
func (o *Options) forNewPlan() (*Options, error) {
	opts := *o.orDefault()
	role := slices.IndexFunc(newcomerRoles, func(r bimplus.TeamRole) bool { return strings.EqualFold(string(r), string(opts.TeamRole)) })
	switch {
	case opts.Invite && opts.Prune:
		return nil, invalid("inviting cannot be combined with pruning: a misspelt address would invite a stranger and remove the real person. Do one, then the other")
	case !opts.Invite && opts.AddAccounts:
		return nil, invalid("Options.AddAccounts needs Options.Invite")
	case !opts.Invite && opts.TeamRole != "":
		return nil, invalid("Options.TeamRole needs Options.Invite")
	case !opts.Invite && opts.InvitationText != "":
		return nil, invalid("Options.InvitationText needs Options.Invite")
	case !utf8.ValidString(opts.InvitationText):
		return nil, invalid("Options.InvitationText is not valid UTF-8")
	case role >= 0:
		opts.TeamRole = newcomerRoles[role]
	case opts.TeamRole != "":
		return nil, invalid("a newcomer cannot have the team role %s: give Admin, Member or Guest", quoteCell(string(opts.TeamRole)))
	}
	return &opts, nil
}

// addListed plans for the people whom the roster lists in a project.
func (p *Plan) addListed(project *projectState, want *desiredState, open openInvitations, opts *Options) {
	for _, user := range want.users[project.ID] {
		roles := want.roles[keyOf(project.Project, user)]
		if user.ID == uuid.Nil {
			p.addInvitation(Change{Kind: Invite, Project: project.Project, User: user, To: roles, TeamRole: opts.TeamRole, InvitationText: opts.InvitationText}, open)
			continue
		}
		if opts.KeepRoles {
			roles = withRoles(project.rolesOf(user.ID), roles)
		}
		if change, needed := project.changeTo(user, roles); needed {
			p.add(project.team.protectedUsers, change)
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
			p.add(project.team.protectedUsers, removal)
		case len(removal.From) > 0 && !project.team.isTeamAdmin(user.ID):
			staying = append(staying, user)
		}
	}
	if len(staying) > 0 {
		p.warn(Unlisted, project.Project, "the roster leaves out %s access to project %s: %s",
			text.Count(len(staying), "person who keeps", "people who keep"), label.Project(project.Project), shortList(staying, label.User))
	}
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
