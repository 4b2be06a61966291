package roster

import (
	"context"
	"errors"
	"fmt"
	"slices"

	"github.com/google/uuid"

	"github.com/bimplus-go/bimplus"
	"github.com/bimplus-go/bimplus/internal/team"
)

// A projectRun makes one project's changes, one after the other.
type projectRun struct {
	*applier
	id uuid.UUID

	// A person must not go before their replacement has come, and the caller
	// must not give up their rights while there is work left.
	grants, removals, own []*Result

	members map[uuid.UUID]*bimplus.ProjectMember // as last read
}

func (p *projectRun) queue(r *Result) {
	switch {
	case r.Change.User.ID == p.caller:
		p.own = append(p.own, r)
	case r.Change.Kind == Remove:
		p.removals = append(p.removals, r)
	default:
		p.grants = append(p.grants, r)
	}
}

var errEarlierFailure = errors.New("an earlier change in this project failed")

func (p *projectRun) run(ctx context.Context) {
	blocked := p.read(ctx)
	for _, step := range [][]*Result{p.grants, p.removals, p.own} {
		if blocked == nil {
			blocked = p.runStep(ctx, step)
			continue
		}
		for _, r := range step {
			if p.members == nil || !r.Change.isDone(p.members[r.Change.User.ID]) {
				r.Err = notAttempted(blocked)
			}
			p.step()
		}
	}
}

func (p *projectRun) read(ctx context.Context) error {
	p.members = nil
	if err := p.halted(ctx); err != nil {
		return err
	}
	members, err := p.reader.Members(ctx, p.id)
	if err != nil {
		return fmt.Errorf("reading the project: %w", p.note(err))
	}
	p.members = byUser(members)
	return nil
}

// runStep returns the reason, if any, why later steps must not be attempted.
func (p *projectRun) runStep(ctx context.Context, step []*Result) error {
	var sent []*Result
	for _, r := range step {
		current := p.members[r.Change.User.ID]
		if !r.Change.isDone(current) {
			if r.Err = p.obstacle(ctx, r.Change, current); r.Err == nil {
				r.Err = p.note(p.write(ctx, r.Change, current))
				sent = append(sent, r)
			}
		}
		p.step()
	}
	if len(sent) > 0 {
		if err := p.read(ctx); err != nil {
			return err // each write's own reply stands
		}
	}
	for _, r := range sent {
		switch now := p.members[r.Change.User.ID]; {
		case r.Change.isDone(now):
			r.Err = nil
		case r.Err == nil || errors.Is(r.Err, errOtherRoles):
			r.Err = fmt.Errorf("the server accepted the change, but the person %s", standing(now))
			if now != nil && len(now.RoleIDs()) == 1 && len(r.Change.To) > 1 {
				r.Err = fmt.Errorf("%w (a legacy server keeps only one role)", r.Err)
			}
		case errors.Is(r.Err, bimplus.ErrOutcomeUnknown): // the request may yet arrive
			r.Err = fmt.Errorf("%w; when read again, the person %s", r.Err, standing(now))
		}
	}
	if slices.ContainsFunc(step, func(r *Result) bool { return r.Err != nil }) {
		return errEarlierFailure
	}
	return nil
}

// obstacle returns the reason, if any, not to send a change.
func (p *projectRun) obstacle(ctx context.Context, c Change, current *bimplus.ProjectMember) error {
	if reason := p.forbids(c.Kind, c.User.ID); reason != "" {
		return fmt.Errorf("%w: %s", ErrStale, reason)
	}
	if (c.Kind == Add && current != nil) || (c.Kind != Add && !holdsExactly(current, c.From)) {
		return fmt.Errorf("%w: the person %s", ErrStale, standing(current))
	}
	if err := p.halted(ctx); err != nil {
		return notAttempted(err)
	}
	return nil
}

var errOtherRoles = fmt.Errorf("the server replied with other roles, and the project could not be read again: %w", bimplus.ErrOutcomeUnknown)

func (p *projectRun) write(ctx context.Context, c Change, current *bimplus.ProjectMember) error {
	client := p.reader.Client
	if c.Kind == Remove {
		return client.RemoveProjectMember(ctx, p.id, *current)
	}
	send, a := client.AssignProjectMember, bimplus.Assignment{UserID: c.User.ID, RoleIDs: roleIDs(c.To)}
	if c.Kind == Update {
		send, a.Group = client.UpdateProjectMember, current.Group
		if slices.Contains(a.RoleIDs, current.Role.ID) {
			a.PrimaryRoleID = current.Role.ID
		}
	}
	reply, err := send(ctx, p.id, a)
	if err == nil && !c.isDone(reply) {
		return errOtherRoles
	}
	return err
}

func (c Change) isDone(m *bimplus.ProjectMember) bool {
	if c.Kind == Remove {
		return m == nil
	}
	return holdsExactly(m, c.To)
}

func standing(m *bimplus.ProjectMember) string {
	switch {
	case m == nil:
		return "is not on the project"
	case len(m.RoleIDs()) == 0:
		return "holds no role"
	}
	return "holds " + team.RoleLabels(team.Roles(*m))
}
