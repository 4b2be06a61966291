package roster

import (
	"context"
	"maps"
	"slices"
	"sync"
	"time"

	"github.com/google/uuid"

	"github.com/bimplus-go/bimplus"
	"github.com/bimplus-go/bimplus/internal/sheet"
)

// A lock cannot keep two calls of Apply apart if the second one's read lags behind the
// first one's write. So the process remembers each write that the server has accepted,
// until a read shows it or maxLag has passed.
var (
	maxLag = 10 * time.Second

	unseenMu     sync.Mutex
	unseenWrites = map[lockKey][]acceptedWrite{}
)

// An acceptedWrite is a change to a project's member, or else an invitation.
type acceptedWrite struct {
	at         time.Time
	userID     uuid.UUID
	isShownBy  func(*bimplus.ProjectMember) bool
	invitation *bimplus.Invitation
}

func (w acceptedWrite) isExpired() bool { return time.Since(w.at).Abs() >= maxLag }

func (a *applier) remember(project uuid.UUID, w acceptedWrite) {
	unseenMu.Lock()
	defer unseenMu.Unlock()
	maps.DeleteFunc(unseenWrites, func(_ lockKey, writes []acceptedWrite) bool { return writes[len(writes)-1].isExpired() })
	key := a.lockKey(project)
	w.at = time.Now()
	unseenWrites[key] = append(unseenWrites[key], w)
}

// forgetShown drops the writes that a read has shown, and returns the others.
func (a *applier) forgetShown(project uuid.UUID, isShown func(acceptedWrite) bool) []acceptedWrite {
	unseenMu.Lock()
	defer unseenMu.Unlock()
	key := a.lockKey(project)
	writes := slices.DeleteFunc(unseenWrites[key], func(w acceptedWrite) bool { return w.isExpired() || isShown(w) })
	if unseenWrites[key] = writes; len(writes) == 0 {
		delete(unseenWrites, key)
	}
	return slices.Clone(writes)
}

// readCaughtUp reads the project until it shows what earlier calls have written for
// the people in these changes. It stops waiting for a write after maxLag.
func (p *projectApplier) readCaughtUp(ctx context.Context, changes []*Result) error {
	concernsUs := func(w acceptedWrite) bool {
		return slices.ContainsFunc(changes, func(r *Result) bool { return r.Change.User.ID == w.userID })
	}
	for {
		if err := p.reread(ctx); err != nil {
			p.members = nil // An earlier read is known to lag, so no change is done by it.
			return err
		}
		if !slices.ContainsFunc(p.unseen, concernsUs) {
			return nil
		}
		sleep(ctx, maxLag/10)
	}
}

// addUnseen adds to a list the invitations that it does not show yet, and that
// overlapping calls have sent. An older one may have been revoked by now.
func (a *applier) addUnseen(open openInvitations) {
	for _, w := range a.forgetShown(wholeTeam, func(w acceptedWrite) bool {
		return len(open.to(bimplus.User{Email: w.invitation.Email})) > 0
	}) {
		if key := sheet.Fold(w.invitation.Email); !w.at.Before(a.began) {
			open[key] = append(open[key], *w.invitation)
		}
	}
}

// sleep returns early if ctx ends.
func sleep(ctx context.Context, d time.Duration) {
	select {
	case <-ctx.Done():
	case <-time.After(d):
	}
}
