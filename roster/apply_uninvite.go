package roster

import (
	"context"
	"fmt"
	"slices"
	"strings"

	"github.com/google/uuid"

	"github.com/bimplus-go/bimplus"
	"github.com/bimplus-go/bimplus/internal/label"
	"github.com/bimplus-go/bimplus/internal/sheet"
)

// uninvite makes the Uninvites among all the plan's changes.
func (a *applier) uninvite(ctx context.Context, all []*Result) {
	uninvites := ofKind(all, Uninvite)
	if len(uninvites) == 0 {
		return
	}
	list := &revocationList{client: a.reader.Client}
	if err := a.refresh(ctx, list); err != nil {
		a.skipAll(uninvites, err)
		return
	}
	var sent []*Result
	for _, r := range uninvites {
		c := r.Change
		switch inv, listed := list.byID[c.InvitationID]; {
		case listed && sheet.Fold(inv.Email) != sheet.Fold(c.User.Email):
			r.Err = stale("that invitation is for " + quoteCell(inv.Email))
		case isAccepted(inv):
			r.Err = stale("the person " + list.describeActual(c))
		case !listed && a.staysInTeam(c.User, all): // A server may drop an invitation from its list once it is accepted.
			r.Err = stale("the invitation is gone, and the person is in the team")
		case list.reflects(c):
		case a.send(ctx, func() error { return a.reader.Client.RevokeInvitation(ctx, c.InvitationID) }, r):
			sent = append(sent, r)
		}
		a.reportProgress()
	}
	_ = a.confirm(ctx, list, sent) // If the read fails, the responses decide.
	for _, r := range sent {
		switch inv := list.byID[r.Change.InvitationID]; {
		case r.Err == nil:
		case !r.Wrote && isAccepted(inv):
			r.Err = stale("the person " + list.describeActual(r.Change))
		case inv.Sender.ID != a.callerID && inv.Sender != (bimplus.User{}):
			r.Err = fmt.Errorf("%w; only the invitation's sender, %s, can revoke it", r.Err, label.User(inv.Sender))
		}
	}
}

// staysInTeam reports whether the address is that of a team member whom the plan does not remove.
func (a *applier) staysInTeam(user bimplus.User, all []*Result) bool {
	id := a.idsByAddress()[sheet.Fold(user.Email)]
	return id != uuid.Nil && !slices.ContainsFunc(ofKind(all, Leave), func(r *Result) bool { return r.Change.User.ID == id })
}

func isAccepted(inv bimplus.Invitation) bool { return strings.EqualFold(inv.Status, "Accepted") }

// A revocationList is the [serverList] that confirms an Uninvite. It also has the
// invitations that are not open, because an accepted one has not been revoked.
type revocationList struct {
	client *bimplus.Client
	byID   map[uuid.UUID]bimplus.Invitation
}

func (l *revocationList) read(ctx context.Context) error {
	invitations, err := l.client.ListInvitations(ctx, nil)
	if err != nil {
		return fmt.Errorf("reading the team's invitations: %w", err)
	}
	l.byID = make(map[uuid.UUID]bimplus.Invitation, len(invitations))
	for _, inv := range invitations {
		l.byID[inv.ID] = inv
	}
	return nil
}

func (l *revocationList) reflects(c Change) bool {
	inv, listed := l.byID[c.InvitationID]
	return !listed || (!inv.IsOpen() && !isAccepted(inv))
}

func (l *revocationList) describeActual(c Change) string {
	if isAccepted(l.byID[c.InvitationID]) {
		return "has accepted the invitation"
	}
	return "still has the open invitation"
}
