package roster

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"time"

	"github.com/google/uuid"

	"github.com/bimplus-go/bimplus"
	"github.com/bimplus-go/bimplus/internal/observe"
)

// A projectApplier makes one project's changes, one after the other. It is also
// the [serverList] that confirms them.
type projectApplier struct {
	*applier
	id      uuid.UUID
	members map[uuid.UUID]*bimplus.ProjectMember // as last read; nil if that failed
	readAt  time.Time
	unseen  []acceptedWrite // the writes of this process that the last read did not show
}

var (
	errEarlierFailure = errors.New("an earlier change in this project failed")
	errNotJoined      = errors.New("the person is not known to have joined the team")
)

// applyChanges makes the changes step by step. The invitations among the results
// have been sent already, and a failed one counts as a failure of the first step.
func (p *projectApplier) applyChanges(ctx context.Context, results []*Result) {
	invites, changes := ofKind(results, Invite), ofKind(results, Add, Update, Remove)
	if len(changes) == 0 {
		return
	}
	unlock, err := p.lock(ctx, p.id)
	if err != nil {
		p.skipAll(changes, err)
		return
	}
	defer unlock()
	roles, stopErr := p.adminRoles, p.readCaughtUp(ctx, changes)
	if stopErr == nil {
		roles, stopErr = p.readAdminRoles(ctx, changes)
	}
	for _, step := range p.splitIntoSteps(changes, roles) {
		if stopErr != nil {
			p.skipStep(step, stopErr)
		} else if stopErr = p.applyStep(ctx, step); stopErr == nil && (anyFailed(step) || anyFailed(invites)) {
			stopErr = errEarlierFailure
		}
	}
}

// readAdminRoles finds out which roles make a project admin. It reads the project's
// own roles only if an update names a role that the team's list lacks.
func (p *projectApplier) readAdminRoles(ctx context.Context, changes []*Result) (adminRoles, error) {
	if !slices.ContainsFunc(changes, func(r *Result) bool {
		c := r.Change
		return c.Kind == Update && p.adminRoles.mayDemote(c) && !p.adminRoles.knowsAll(slices.Concat(c.From, c.To))
	}) {
		return p.adminRoles, nil
	}
	roles, _, err := p.teamRoles.ofProject(ctx, p.reader.Client, p.id)
	if err != nil {
		return nil, fmt.Errorf("reading the project's roles: %w", p.watchRateLimit(err))
	}
	return p.adminRoles.with(roles), nil
}

// splitIntoSteps orders the changes so that no admin is demoted before their
// replacement is added, and the caller keeps their rights while there is work left.
func (p *projectApplier) splitIntoSteps(changes []*Result, roles adminRoles) [][]*Result {
	var grants, demotions, removals, own []*Result
	for _, r := range changes {
		switch c := r.Change; {
		case c.User.ID == p.callerID:
			own = append(own, r)
		case c.Kind == Remove:
			removals = append(removals, r)
		case c.Kind == Update && (roles.mayDemote(c) || roles.mayDemoteWithOneRole(c)):
			demotions = append(demotions, r)
		default:
			grants = append(grants, r)
		}
	}
	return [][]*Result{grants, demotions, removals, own}
}

// skipStep marks the changes as not attempted, except those that need no write.
func (p *projectApplier) skipStep(step []*Result, cause error) {
	for _, r := range step {
		if !p.isDone(r.Change) {
			r.Err = notAttempted(cause)
		}
		p.reportProgress()
	}
}

// applyStep sends the changes of one step, and confirms them. It returns an error
// if the project could not be read afterwards.
func (p *projectApplier) applyStep(ctx context.Context, step []*Result) error {
	var sent []*Result
	kept := map[*Result]*membership{}
	for i, r := range step {
		// An addition needs no fresh read, because a server refuses to add a member twice.
		if r.Change.Kind != Add && isOld(p.readAt) {
			if err := p.reread(ctx); err != nil {
				p.skipStep(step[i:], err)
				break
			}
		}
		var toConfirm bool
		if kept[r], toConfirm = p.applyChange(ctx, r); toConfirm {
			sent = append(sent, r)
		}
		p.reportProgress()
	}
	err := p.confirm(ctx, serverList(p), sent)
	for _, r := range sent {
		if r.Wrote && r.Err != nil {
			p.classifyUnconfirmed(r, kept[r], err == nil)
		} else if r.Err != nil {
			p.explainRefusal(r)
		}
	}
	if err != nil {
		p.members = nil
	}
	return err
}

// applyChange sends one change, if it is needed and the person is as the plan expects.
// kept is what the server stored, if that differs from the request.
//
// The change goes through sendChecked and send to write, which calls the client.
// The client runs checkUnchanged just before each attempt.
func (p *projectApplier) applyChange(ctx context.Context, r *Result) (kept *membership, toConfirm bool) {
	current := p.members[r.Change.User.ID]
	switch {
	case p.isDone(r.Change):
		return nil, false
	case p.notJoined[r.Change.User.ID]:
		r.Err = notAttempted(errNotJoined)
	default:
		r.Err = p.checkPreconditions(r.Change, current)
	}
	if r.Err != nil {
		return nil, false
	}
	r.Change = r.Change.withCurrentState(current)
	c := r.Change
	check := func(ctx context.Context) error { return p.checkUnchanged(ctx, c) }
	toConfirm = p.sendChecked(ctx, check, func(ctx context.Context) (err error) {
		if kept, err = p.write(ctx, c, current); err == nil {
			observe.Accepted(ctx, p.id, c.User.ID) // an optional hook, for the command's journal
			p.remember(p.id, acceptedWrite{userID: c.User.ID, isShownBy: c.isReflectedIn})
		} else if kept != nil && !kept.equal(c.before()) {
			p.remember(p.id, acceptedWrite{userID: c.User.ID, isShownBy: func(m *bimplus.ProjectMember) bool { return membershipOf(m).equal(kept) }})
		}
		return err
	}, r)
	return kept, toConfirm
}

// checkUnchanged reads the project again if the last read is too old for the change.
// The request has been built by then, so any difference stops it, also in the groups.
func (p *projectApplier) checkUnchanged(ctx context.Context, c Change) error {
	if c.Kind == Add || !isOld(p.readAt) {
		return nil
	}
	if err := p.reread(ctx); err != nil {
		return err
	}
	switch actual := membershipOf(p.members[c.User.ID]); {
	case actual.equal(c.before()):
		return nil
	case p.isDone(c):
		return errAlreadyMade
	default:
		return stale("the person " + actual.describeDifference(c.before()))
	}
}

// explainRefusal adds [ErrStale] to the error of a refused write, if someone else
// changed the person first.
func (p *projectApplier) explainRefusal(r *Result) {
	if err := p.checkPreconditions(r.Change, p.members[r.Change.User.ID]); err != nil {
		r.Err = fmt.Errorf("%w (%w)", err, r.Err)
	}
}

// reread reads the project, unless Apply has to stop.
func (p *projectApplier) reread(ctx context.Context) error { return p.refresh(ctx, serverList(p)) }

func (p *projectApplier) read(ctx context.Context) error {
	members, err := p.reader.Members(ctx, p.id)
	if err != nil {
		return fmt.Errorf("reading the project: %w", err)
	}
	p.members, p.readAt = byUser(members), time.Now()
	p.unseen = p.forgetShown(p.id, func(w acceptedWrite) bool { return w.isShownBy(p.members[w.userID]) })
	return nil
}

// isDone reports whether a change needs no write. It ignores the Groups of an
// update, because an update never changes groups.
func (p *projectApplier) isDone(c Change) bool {
	if c.Kind == Update {
		c.Groups = nil
	}
	return p.members != nil && p.reflects(c)
}

func (p *projectApplier) reflects(c Change) bool { return c.isReflectedIn(p.members[c.User.ID]) }

func (p *projectApplier) describeActual(c Change) string {
	return membershipOf(p.members[c.User.ID]).describeDifference(c.after())
}

// withCurrentState adds to a change what a plan cannot know, and an undo needs:
// the person's primary role and groups just before the write.
func (c Change) withCurrentState(current *bimplus.ProjectMember) Change {
	if actual := membershipOf(current); actual != nil && !actual.equal(c.before()) {
		c.From, c.Groups = actual.roles, actual.groups
	}
	return c
}

// write sends one change. If the response shows that the server kept something
// else, it returns that, with a [mismatchError].
func (p *projectApplier) write(ctx context.Context, c Change, current *bimplus.ProjectMember) (kept *membership, err error) {
	client := p.reader.Client
	if c.Kind == Remove {
		return nil, client.RemoveProjectMember(ctx, p.id, *current)
	}
	request, a := client.AssignProjectMember, bimplus.Assignment{UserID: c.User.ID}
	if c.Kind == Update {
		request, a = client.UpdateProjectMember, current.Assignment()
	} else if len(c.Groups) > 0 {
		a.Group, a.OtherGroups = &c.Groups[0], c.Groups[1:]
	}
	a.RoleIDs, a.PrimaryRoleID = roleIDs(c.To), c.after().primary()
	response, err := request(ctx, p.id, a)
	switch {
	case err != nil || (response.User.ID == c.User.ID && c.isReflectedIn(response)):
		return nil, err
	case response.User.ID != c.User.ID:
		return nil, errOtherPerson
	}
	kept = membershipOf(response)
	return kept, &mismatchError{kept.describeDifference(c.after())}
}

// checkPreconditions returns [ErrStale] if the person is protected, or does not have
// what the change starts from. current is nil if they are not on the project.
func (p protectedUsers) checkPreconditions(c Change, current *bimplus.ProjectMember) error {
	if err := p.checkUnprotected(c); err != nil {
		return err
	}
	switch actual := membershipOf(current); {
	case c.Kind == Add && current != nil:
		return stale("the person " + actual.describeDifference(c.after()))
	case c.Kind != Add && (!holdsExactly(current, c.From) || (c.Groups != nil && !actual.equal(c.before()))):
		return stale("the person " + actual.describeDifference(c.before()))
	}
	return nil
}
