package roster

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"time"

	"github.com/google/uuid"

	"github.com/bimplus-go/bimplus"
)

// A projectApplier makes one project's changes, one after the other.
type projectApplier struct {
	*applier
	id      uuid.UUID
	results []*Result                            // those of invitations are settled already
	members map[uuid.UUID]*bimplus.ProjectMember // as last read; nil if that failed
	readAt  time.Time
}

// A write replaces all that a person has, so a long step reads the members
// again once their list is this old.
var maxListAge = 2 * time.Second

var errEarlierFailure = errors.New("an earlier change in this project failed")

func (p *projectApplier) run(ctx context.Context) {
	var invites, changes []*Result
	for _, r := range p.results {
		if r.Change.Kind == Invite {
			invites = append(invites, r)
		} else {
			changes = append(changes, r)
		}
	}
	if len(changes) == 0 {
		return
	}
	roles, blocked := p.adminRoles, p.applier.read(ctx, p)
	if blocked == nil {
		roles, blocked = p.readRoles(ctx, changes)
	}
	for _, step := range p.splitIntoSteps(changes, roles) {
		if blocked != nil {
			p.skipStep(step, blocked)
		} else if blocked = p.applyStep(ctx, step); blocked == nil && (anyFailed(step) || anyFailed(invites)) {
			blocked = errEarlierFailure
		}
	}
}

// readRoles adds the project's own roles if the team's list lacks one that an update names.
func (p *projectApplier) readRoles(ctx context.Context, changes []*Result) (adminRoles, error) {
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

// steps orders the changes so that nobody steps down before their replacement
// is in, and the caller keeps their rights while there is work left.
func (p *projectApplier) splitIntoSteps(changes []*Result, roles adminRoles) [][]*Result {
	var grants, demotions, removals, own []*Result
	for _, r := range changes {
		switch c := r.Change; {
		case c.User.ID == p.caller:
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

func (p *projectApplier) skipStep(step []*Result, cause error) {
	for _, r := range step {
		if !p.isDone(r.Change) {
			r.Err = notAttempted(cause)
		}
		p.step()
	}
}

// applyStep returns an error if the project could not be read afterwards.
func (p *projectApplier) applyStep(ctx context.Context, step []*Result) error {
	var sent []*Result
	replies := map[*Result]*bimplus.ProjectMember{}
	for i, r := range step {
		if time.Since(p.readAt) > maxListAge {
			if err := p.applier.read(ctx, p); err != nil {
				p.skipStep(step[i:], err)
				break
			}
		}
		if current := p.members[r.Change.User.ID]; !p.isDone(r.Change) {
			if r.Err = p.checkPreconditions(r.Change, current); r.Err == nil {
				r.Change = r.Change.withCurrentState(current)
				write := func() (err error) {
					replies[r], err = p.write(ctx, r.Change, current)
					return err
				}
				if p.send(ctx, write, r) {
					sent = append(sent, r)
				}
			}
		}
		p.step()
	}
	err := p.confirm(ctx, p, sent)
	if err != nil {
		p.members = nil
	}
	for _, r := range sent {
		p.explainOneRole(r, replies[r])
	}
	return err
}

func (p *projectApplier) read(ctx context.Context) error {
	members, err := p.reader.Members(ctx, p.id)
	if err != nil {
		return fmt.Errorf("reading the project: %w", err)
	}
	p.members, p.readAt = byUser(members), time.Now()
	return nil
}

// isDone reports whether a change needs no write. Groups that an update was to
// keep do not count: it has not touched them.
func (p *projectApplier) isDone(c Change) bool {
	if c.Kind == Update {
		c.Groups = nil
	}
	return p.members != nil && p.shows(c)
}

func (p *projectApplier) shows(c Change) bool { return c.isReflectedIn(p.members[c.User.ID]) }

func (p *projectApplier) describeActual(c Change) string {
	return membershipOf(p.members[c.User.ID]).describeDifference(c.after())
}

// withCurrentState adds to a change what a plan cannot know, and an undo needs: the
// person's primary role and groups just before the write.
func (c Change) withCurrentState(current *bimplus.ProjectMember) Change {
	if now := membershipOf(current); now != nil && !now.equal(c.before()) {
		c.From, c.Groups = now.roles, now.groups
	}
	return c
}

// write returns the server's reply to an addition or update that it accepted.
func (p *projectApplier) write(ctx context.Context, c Change, current *bimplus.ProjectMember) (*bimplus.ProjectMember, error) {
	client := p.reader.Client
	if c.Kind == Remove {
		return nil, client.RemoveProjectMember(ctx, p.id, *current)
	}
	send, a := client.AssignProjectMember, bimplus.Assignment{UserID: c.User.ID}
	if c.Kind == Update {
		send, a = client.UpdateProjectMember, current.Assignment()
	} else if len(c.Groups) > 0 {
		a.Group, a.OtherGroups = &c.Groups[0], c.Groups[1:]
	}
	a.RoleIDs, a.PrimaryRoleID = roleIDs(c.To), c.after().primary()
	reply, err := send(ctx, p.id, a)
	if err == nil && (reply.User.ID != c.User.ID || !c.isReflectedIn(reply)) {
		err = errResponseMismatch
	}
	return reply, err
}

// obstacle returns the reason, if any, not to send a change.
func (g protection) checkPreconditions(c Change, current *bimplus.ProjectMember) error {
	if reason := g.reasonToRefuse(c.Kind, c.User.ID); reason != "" {
		return stale(reason)
	}
	switch now := membershipOf(current); {
	case c.Kind == Add && current != nil:
		return stale("the person " + now.describeDifference(c.after()))
	case c.Kind != Add && (!holdsExactly(current, c.From) || (c.Groups != nil && !now.equal(c.before()))):
		return stale("the person " + now.describeDifference(c.before()))
	}
	return nil
}
