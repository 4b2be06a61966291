package roster

import (
	"context"
	"fmt"

	"github.com/bimplus-go/bimplus"
	"github.com/bimplus-go/bimplus/internal/errs"
	"github.com/bimplus-go/bimplus/internal/label"
	"github.com/bimplus-go/bimplus/internal/sheet"
)

// Saved plans hold these words, and [Plan.String] knows them.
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
	d, err := readTeam(ctx, c, opts)
	if err != nil {
		return nil, err
	}
	var invited invitations
	fromTeam := opts.orDefault().FromTeam
	if fromTeam {
		if !d.isTeamAdmin(d.caller) {
			return nil, fmt.Errorf("roster: %w", errNotTeamAdmin)
		}
		if invited, err = d.readInvitations(ctx); err != nil {
			return nil, err
		}
	}
	sites, err := d.readProjects(ctx, d.listed, nil)
	if err != nil {
		return nil, err
	}
	leaver, err := d.findLeaver(user, sites, invited)
	if err != nil {
		return nil, err
	}

	plan := emptyPlan(c)
	for _, s := range sites {
		if removal, needed := s.changeTo(leaver, nil); needed {
			plan.Changes = append(plan.Changes, removal)
		}
	}
	departure := Change{Kind: Leave, User: leaver}
	if fromTeam && inTeam(d.members, leaver.ID) {
		plan.Changes = append(plan.Changes, departure)
	}
	for _, inv := range invited.to(leaver) {
		plan.skip(departure, fmt.Sprintf("they have an open invitation (%s), which only its sender, %s, can revoke", inv.ID, label.User(inv.Sender)))
	}
	if !d.isTeamAdmin(d.caller) {
		plan.skip(departure, reasonMayNotSeeAll)
	}
	return d.withWarnings(ctx, plan, sites)
}

// findLeaver also finds someone who is only on a project, or only invited.
func (d *teamState) findLeaver(name string, sites []*projectState, invited invitations) (bimplus.User, error) {
	people := d.people.extend()
	for _, s := range sites {
		for _, u := range s.people.items {
			people.add(u)
		}
	}
	leaver, fault := findPerson(people, name)
	if fault != nil {
		if leaver.Email = newAddress(people, name); leaver.Email == "" || len(invited.to(leaver)) == 0 {
			return leaver, invalid("%s", fault)
		}
	}
	if reason := d.reasonToRefuse(Remove, leaver.ID); reason != "" {
		return leaver, invalid("cannot offboard %s: %s", quoteCell(name), reason)
	}
	return leaver, nil
}
