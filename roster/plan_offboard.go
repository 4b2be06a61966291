package roster

import (
	"context"
	"fmt"

	"github.com/bimplus-go/bimplus"
	"github.com/bimplus-go/bimplus/internal/errs"
	"github.com/bimplus-go/bimplus/internal/label"
	"github.com/bimplus-go/bimplus/internal/sheet"
)

// Do not reword this reason: saved plans contain it, and [Plan.String] looks for it.
const reasonMayNotSeeAll = "the caller is no team owner or admin, and may not see every project"

var errNotTeamAdmin = errs.WithMessage("only a team owner or admin can remove a person from the team", bimplus.ErrForbidden)

// Offboard plans to take a person, given by address or id, off every project
// that the caller can list; the plan says so if that may not be all. For a team
// owner, a team admin or the caller it returns a [bimplus.ErrInvalidInput].
//
// The person stays in the team unless [Options.FromTeam] is set. With it, a
// caller who is no team owner or admin gets [bimplus.ErrForbidden], and the
// plan's Skipped reports any open invitation that would let the person back in.
func Offboard(ctx context.Context, c *bimplus.Client, user string, opts *Options) (*Plan, error) {
	if sheet.Trim(user) == "" {
		return nil, invalid("the person to offboard is empty")
	}
	t, err := readTeam(ctx, c, opts)
	if err != nil {
		return nil, err
	}
	var open openInvitations
	fromTeam := opts.orDefault().FromTeam
	if fromTeam {
		if !t.isTeamAdmin(t.callerID) {
			return nil, fmt.Errorf("roster: %w", errNotTeamAdmin)
		}
		if open, err = readOpenInvitations(ctx, c); err != nil {
			return nil, fmt.Errorf("roster: %w", err)
		}
	}
	projects, err := t.readProjects(ctx, t.projectList, nil)
	if err != nil {
		return nil, err
	}
	leaver, err := t.findLeaver(user, projects, open)
	if err != nil {
		return nil, err
	}

	plan := emptyPlan(c)
	for _, p := range projects {
		if removal, needed := p.changeTo(leaver, nil); needed {
			plan.Changes = append(plan.Changes, removal)
		}
	}
	departure := Change{Kind: Leave, User: leaver}
	if fromTeam && inTeam(t.teamMembers, leaver.ID) {
		plan.Changes = append(plan.Changes, departure)
	}
	for _, inv := range open.to(leaver) {
		plan.skip(SkipOpenInvitation, departure, fmt.Sprintf("they have an open invitation (%s), which only its sender, %s, can revoke", inv.ID, label.User(inv.Sender)))
	}
	if !t.isTeamAdmin(t.callerID) {
		plan.skip(SkipNotVisible, departure, reasonMayNotSeeAll)
	}
	return t.withWarnings(ctx, plan, projects)
}

// findLeaver resolves the person to offboard. It also finds someone who is not in
// the team's list, but is still on a project or has an open invitation.
func (t *teamState) findLeaver(name string, projects []*projectState, open openInvitations) (bimplus.User, error) {
	people := t.people.extend()
	for _, p := range projects {
		for _, u := range p.people.items {
			people.add(u)
		}
	}
	leaver, err := resolvePerson(people, name)
	if err != nil {
		if leaver.Email = unknownAddress(people, name); leaver.Email == "" || len(open.to(leaver)) == 0 {
			return leaver, invalid("%v", err)
		}
	}
	if reason := t.reasonToRefuse(Remove, leaver.ID); reason != "" {
		return leaver, invalid("cannot offboard %s: %s", quoteCell(name), reason)
	}
	return leaver, nil
}
