package roster

import (
	"context"
	"errors"
	"fmt"
	"slices"

	"github.com/bimplus-go/bimplus"
	"github.com/bimplus-go/bimplus/internal/errs"
	"github.com/bimplus-go/bimplus/internal/label"
	"github.com/bimplus-go/bimplus/internal/sheet"
	"github.com/bimplus-go/bimplus/internal/team"
)

// Do not reword this reason. The first saved plans have it without a kind, so [Plan.String] looks for it.
const reasonMayNotSeeAll = "the caller is no team owner or admin, and may not see every project"

var errNotTeamAdmin = errs.WithMessage("only a team owner or admin can remove a person from the team", bimplus.ErrForbidden)

// Offboard plans to take a person, given by address or id, off every project
// that the caller can list; the plan says so if that may not be all.
//
// The person stays in the team unless [Options.FromTeam] is set. With it, a
// caller who is no team owner or admin gets [bimplus.ErrForbidden], and the
// plan's Skipped reports any open invitation that would let the person back in.
// [Options.RevokeInvitations] revokes those instead.
//
// For a team owner, a team admin or the caller, the error matches [ErrProtected].
// For someone who is gone already, it matches both [bimplus.ErrNotFound] and
// [bimplus.ErrInvalidInput]. It does so for a misspelt address too, and for someone
// who is only invited, unless one of those two options is set.
func Offboard(ctx context.Context, c *bimplus.Client, user string, opts *Options) (*Plan, error) {
	if opts = opts.orDefault(); sheet.Trim(user) == "" {
		return nil, invalid("the person to offboard is empty")
	}
	// The invitations are read before the team. In the other order, someone who
	// accepts in between would be in neither list, and seem to be gone.
	var (
		open    openInvitations
		openErr error
	)
	if c != nil && (opts.FromTeam || opts.RevokeInvitations) { // readTeam reports a nil client.
		open, openErr = readOpenInvitations(ctx, c)
	}
	t, err := readTeam(ctx, c, opts)
	if err != nil {
		return nil, err
	}
	if opts.FromTeam && !t.isTeamAdmin(t.callerID) {
		return nil, fmt.Errorf("roster: %w", errNotTeamAdmin)
	}
	if openErr != nil {
		return nil, fmt.Errorf("roster: %w", openErr)
	}
	t.skipUnreadable = opts.SkipUnreadable
	projects, unreadable, err := t.readAllProjects(ctx)
	if err != nil {
		return nil, err
	}
	leaver, err := t.findLeaver(user, projects, open)
	if len(unreadable) > 0 && errors.Is(err, bimplus.ErrNotFound) { // They may be on such a project, and so are not known to be gone.
		message := fmt.Sprintf("%v, but project %s could not be read", err, label.Project(unreadable[0].Project))
		return nil, errs.WithMessage(message, bimplus.ErrInvalidInput, errs.ErrUnknownPerson)
	}
	if err != nil {
		return nil, err
	}

	plan, departure := emptyPlan(c), Change{Kind: Leave, User: leaver}
	for _, inv := range open.to(leaver) {
		if opts.RevokeInvitations {
			plan.Changes = append(plan.Changes, Change{Kind: Uninvite, User: bimplus.User{Email: inv.Email}, InvitationID: inv.ID})
		} else {
			plan.skip(SkipOpenInvitation, departure, fmt.Sprintf("they have an open invitation (%s), which only its sender, %s, can revoke", inv.ID, label.User(inv.Sender)))
		}
	}
	for _, p := range projects {
		if removal, needed := p.changeTo(leaver, nil); needed {
			plan.Changes = append(plan.Changes, removal)
		}
	}
	leavesTeam, consequence := opts.FromTeam && inTeam(t.teamMembers, leaver.ID), "they may still be on it"
	if leavesTeam && len(unreadable) == 0 {
		plan.Changes = append(plan.Changes, departure)
	} else if leavesTeam {
		consequence += ", and stay in the team"
	}
	for _, p := range unreadable {
		plan.skip(SkipUnreadable, Change{Project: p.Project, User: leaver}, fmt.Sprintf("the project could not be read, so %s (%v)", consequence, p.err))
	}
	if !t.isTeamAdmin(t.callerID) {
		plan.skip(SkipNotVisible, departure, reasonMayNotSeeAll)
	}
	return t.withWarnings(ctx, plan, projects)
}

type unreadableProject struct {
	bimplus.Project
	err error
}

// readAllProjects reads the members of every project that the caller can list. It returns
// the projects that [Options.SkipUnreadable] lets it go without separately.
func (t *teamState) readAllProjects(ctx context.Context) (projects []*projectState, unreadable []unreadableProject, err error) {
	projects = make([]*projectState, len(t.projectList))
	failures, jobs := make([]error, len(projects)), make([]team.Job, len(projects))
	reportProgress := t.reader.Counter(len(projects))
	for i, p := range t.projectList {
		jobs[i] = func(ctx context.Context) error {
			switch members, err := t.reader.Members(ctx, p.ID); {
			case err == nil:
				projects[i] = t.newProjectState(team.Project{Project: p, Members: members})
			case t.maySkip(ctx, err):
				failures[i] = err
			default:
				return fmt.Errorf("roster: reading project %q: %w", p.Name, err)
			}
			reportProgress()
			return nil
		}
	}
	if err := t.reader.Run(ctx, jobs...); err != nil {
		return nil, nil, err
	}
	for i, err := range failures {
		if err != nil {
			unreadable = append(unreadable, unreadableProject{t.projectList[i], err})
		}
	}
	return slices.DeleteFunc(projects, func(p *projectState) bool { return p == nil }), unreadable, nil
}

// maySkip reports whether planning goes on although a read of one project failed with err.
func (t *teamState) maySkip(ctx context.Context, err error) bool {
	return t.skipUnreadable && err != nil && !team.StopsAllReads(ctx, err)
}

// findLeaver resolves the person to offboard. It also finds someone who is not in
// the team's list, but is still on a project or has an open invitation.
func (t *teamState) findLeaver(name string, projects []*projectState, open openInvitations) (bimplus.User, error) {
	people := t.peopleOn(projects)
	leaver, err := resolvePerson(people, name)
	if err != nil {
		if leaver.Email = (nonMemberPolicy{pending: open}).accept(people, name); leaver.Email == "" {
			return leaver, invalidName(err)
		}
	}
	if reason := t.reasonToRefuse(Remove, leaver.ID); reason != "" {
		return leaver, refused("offboard "+quoteCell(name), reason)
	}
	return leaver, nil
}
