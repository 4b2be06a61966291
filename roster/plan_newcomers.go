package roster

import (
	"cmp"
	"context"
	"fmt"
	"slices"

	"github.com/google/uuid"

	"github.com/bimplus-go/bimplus"
	"github.com/bimplus-go/bimplus/internal/label"
	"github.com/bimplus-go/bimplus/internal/text"
)

// readNewcomers finds out how each newcomer can come into the team. It returns the open
// invitations, because nobody who has one may be sent a second.
func (t *teamState) readNewcomers(ctx context.Context, want *desiredState, nonMembers nonMemberPolicy, opts *Options) (openInvitations, error) {
	if len(want.newcomers) == 0 {
		return nil, nil
	}
	open, err := nonMembers.pending, nonMembers.readErr
	if !opts.Invitations {
		open, err = readOpenInvitations(ctx, t.reader.Client)
	}
	if err != nil {
		return nil, fmt.Errorf("roster: %w", err)
	}
	if opts.AddAccounts && t.isTeamAdmin(t.callerID) {
		err = t.findAccounts(ctx, want, open)
	}
	return open, err
}

// addJoins plans a Join for each newcomer whose account was found, in the roster's order.
func (p *Plan) addJoins(t *teamState, want *desiredState, role bimplus.TeamRole) {
	joining := map[uuid.UUID]bimplus.User{}
	for _, user := range want.newcomers {
		if _, isMember := t.people.get(user.ID); user.ID != uuid.Nil && !isMember {
			joining[user.ID] = user
		}
	}
	for _, project := range want.projects {
		for _, user := range want.users[project.ID] {
			if joiner, ok := joining[user.ID]; ok {
				delete(joining, user.ID)
				p.Changes = append(p.Changes, Change{Kind: Join, User: joiner, TeamRole: cmp.Or(role, bimplus.TeamRoleMember)})
			}
		}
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

// skipAdditionsOfNewAdmins skips the additions that cannot work. Some servers put a team
// admin on every project, as Team_Admin, and then refuse to add them.
func (p *Plan) skipAdditionsOfNewAdmins(projects []*projectState) {
	newAdmins := map[uuid.UUID]bool{}
	for _, c := range p.Changes {
		if c.Kind == Join && c.TeamRole == bimplus.TeamRoleAdmin {
			newAdmins[c.User.ID] = true
		}
	}
	listsAdmins := func(project *projectState) bool { return slices.ContainsFunc(project.heldRoles, isTeamWideRole) }
	if len(newAdmins) == 0 || !slices.ContainsFunc(projects, listsAdmins) {
		return
	}
	p.Changes = slices.DeleteFunc(p.Changes, func(c Change) bool {
		skipped := c.Kind == Add && newAdmins[c.User.ID]
		if skipped {
			p.skip(SkipProtected, c, "this server puts a team admin on every project, so they need no role")
		}
		return skipped
	})
}

// warnOfNearMisses warns of each address that the changes bring into the team, and that
// is nearly a member's.
func (t *teamState) warnOfNearMisses(ctx context.Context, plan *Plan, changes []Change) error {
	seen := map[string]bool{}
	for _, c := range changes {
		address := c.User.Email
		if (c.Kind != Invite && c.Kind != Join) || seen[address] || t.people.hasMatch(address) {
			continue
		}
		if err := ctx.Err(); err != nil {
			return fmt.Errorf("roster: %w", err)
		}
		seen[address] = true
		garbled, _ := t.people.ungarble(address)
		if similar := cmp.Or(garbled.name, similarAddress(t.people, address)); similar != "" {
			plan.warn(NearMiss, bimplus.Project{}, "%s is new to the team, and is nearly the address of its member %s: if that is a typo, a stranger may get access",
				label.User(c.User), text.Line(similar))
		}
	}
	return nil
}
