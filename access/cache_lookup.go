package access

import (
	"context"
	"errors"
	"fmt"
	"time"

	"github.com/google/uuid"

	"github.com/bimplus-go/bimplus"
)

// A yes joins three facts that are read at different times: the person is active,
// they hold a role, and the role has the right. Each may have been true without
// all three ever being true together. So a lookup uses a membership only if the
// person and the role were read both before and after the read that first showed it:
//
//	person and role ...... first read of the membership ...... person and role, unchanged
//
// All three were then true during the middle read, and stayed so until the older
// of the latest reads, which is within MaxAge.
//
// If the person or the role has changed since the middle read, the project is read
// again. If the read on the right is missing, it is made.

const (
	// gracePeriod is how long a read of the team may stand in for the read on the
	// right. It saves three requests when the team has only just been read.
	gracePeriod = 2 * time.Second

	// maxDiscards ends a question about a person or role that differs at every read.
	maxDiscards = 5
)

var errKeepsChanging = errors.New("the person or one of their roles changed each time it was read")

// A lookup is one question to a Cache. Reading a project can bring a newer team,
// so the caller decides in a loop, until next reports false, and then checks err.
type lookup struct {
	cache   *Cache
	asked   instant
	team    *result[teamState]
	members *result[memberships]

	undecided bool
	discards  int
	err       error
}

// begin starts a question by getting the team. It is not a constructor, because
// copying the lookup would add several percent to the time of a hit.
func (l *lookup) begin(ctx context.Context, c *Cache) {
	l.cache, l.undecided = c, true
	switch {
	case c == nil || c.team == nil:
		l.err = fmt.Errorf("%w: make the Cache with NewCache", bimplus.ErrInvalidInput)
	case c.invalid != nil:
		l.err = c.invalid
	default:
		l.asked = c.policy.now()
		l.team, l.err = c.team.get(ctx, l.asked)
	}
}

// next reports whether the caller must decide, for the first time or again.
func (l *lookup) next() bool {
	undecided := l.undecided
	l.undecided = false
	return undecided && l.err == nil
}

// finalError returns the lookup's error, as the methods of Cache report it.
func (l *lookup) finalError() error {
	if l.err == nil {
		return nil
	}
	return fmt.Errorf("access: %w", l.err)
}

// eachRole calls visit for each role that a person holds in a project. If it
// then finds that something must be read again, next reports true once more.
func (l *lookup) eachRole(ctx context.Context, userID uuid.UUID, key memberKey, visit func(*role)) {
	t := &l.team.value
	entry, project := t.projectEntries[key.project], &t.projects[key.project]
	if l.members == nil {
		if l.members, l.err = entry.get(ctx, l.asked); l.err != nil {
			l.err = projectError(project.Name, l.err)
			return
		}
	}
	m := l.members.value[userID]
	if len(m.roles) == 0 {
		return
	}
	lastChange := t.personSince[key.person]
	for _, ref := range m.roles {
		r, listed := t.cachedRoles[ref.ID]
		if !listed {
			if !l.confirms(l.team.readStart, m.firstEnded) {
				break // the team is read again below, and its list may then have the role
			}
			if r, l.err = l.unlistedRole(ctx, ref, m.firstEnded); l.err != nil {
				l.err = roleError(ref, project.Name, l.err)
				return
			}
		}
		visit(r.role)
		if len(r.grants) > 0 { // a role with no rights cannot lead to a yes
			lastChange = max(lastChange, r.since)
		}
	}

	switch {
	case lastChange > m.firstBegan && l.discards == maxDiscards:
		l.err = projectError(project.Name, errKeepsChanging)
	case lastChange > m.firstBegan:
		entry.discard(lastChange)
		l.members, l.undecided = nil, true
		l.discards++
	case !l.confirms(l.team.readStart, m.firstEnded):
		l.team, l.err = l.cache.team.getAfter(ctx, l.asked, m.firstEnded)
		l.undecided = true
	}
}

// confirms reports whether a read of the team or of a role came after a
// membership was first seen, or is within the grace period.
func (l *lookup) confirms(read readStart, firstSeen sequence) bool {
	return read.began > firstSeen || l.cache.policy.now()-read.time < gracePeriod
}

// unlistedRole returns a role that the team's list lacks.
func (l *lookup) unlistedRole(ctx context.Context, ref bimplus.RoleRef, firstSeen sequence) (cachedRole, error) {
	if known := teamWideRoles[ref.ID]; known != nil {
		return cachedRole{role: known}, nil
	}
	entry := l.cache.roleEntry(ref)
	r, err := entry.get(ctx, l.asked)
	if err == nil && len(r.value.grants) > 0 && !l.confirms(r.readStart, firstSeen) {
		r, err = entry.getAfter(ctx, l.asked, firstSeen)
	}
	if err != nil {
		return cachedRole{}, err
	}
	return r.value, nil
}
