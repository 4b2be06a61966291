package access

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"strings"
	"sync/atomic"
	"time"

	"github.com/google/uuid"

	"github.com/bimplus-go/bimplus"
	"github.com/bimplus-go/bimplus/internal/errs"
	"github.com/bimplus-go/bimplus/internal/team"
	"github.com/bimplus-go/bimplus/internal/text"
)

// CacheOptions tunes a [Cache].
type CacheOptions struct {
	// TTL is how long the cache uses what it has read before it reads it again.
	// It is 5 minutes when zero, and never longer than MaxAge.
	TTL time.Duration

	// MaxAge is the age of the oldest answer that the cache gives. It equals TTL
	// when zero. Between the two, the cache answers at once and reads in the
	// background. Past MaxAge, a question waits for the read, and fails with it.
	MaxAge time.Duration

	// RequireAdmin is [Options.RequireAdmin] for every read of the team.
	RequireAdmin bool
}

// A Cache gives a [Snapshot]'s answers to a long-running service, and keeps
// them fresh. It reads the team (three requests) and each project (one request)
// when a question first needs them, and again when one comes after the TTL.
//
// Whenever a method returns an error, its answer is no. After a failed read the
// cache waits before it reads again, from a second up to a minute, and gives
// the same error meanwhile. If the server refuses a read, the cache also drops
// what it had from that read.
//
// A Cache is safe for concurrent use. Callers share a read, which goes on if
// one of them gives up. No goroutine runs between reads, so there is nothing to
// close. Make one with [NewCache].
type Cache struct {
	reader       *team.Reader
	requireAdmin bool
	invalid      error // what was wrong with the arguments of NewCache

	refreshPolicy refreshPolicy
	team          atomic.Pointer[cacheEntry[teamState]]
	projects      entryMap[rolesByUser]
	roles         entryMap[role] // those that someone holds, but the team's list lacks
}

// NewCache returns an empty cache, without making a request. opts may be nil.
// With a nil client or a negative duration, every question gives
// [bimplus.ErrInvalidInput].
func NewCache(c *bimplus.Client, opts *CacheOptions) *Cache {
	opts = cmp.Or(opts, &CacheOptions{})
	ttl := cmp.Or(opts.TTL, 5*time.Minute)
	maxAge := cmp.Or(opts.MaxAge, ttl)
	cache := &Cache{
		requireAdmin:  opts.RequireAdmin,
		refreshPolicy: refreshPolicy{ttl: min(ttl, maxAge), maxAge: maxAge, start: time.Now(), readSlots: make(chan struct{}, maxReads)},
	}
	cache.reader, cache.invalid = team.NewReader(c, 0, nil)
	if cache.refreshPolicy.ttl < 0 {
		cache.invalid = fmt.Errorf("%w: CacheOptions.TTL or MaxAge is negative", bimplus.ErrInvalidInput)
	}
	cache.team.Store(&cacheEntry[teamState]{})
	return cache
}

// Can is [Snapshot.Can]. When the cache has the answer, it takes no lock and
// does not allocate. An id that the team does not have gives no, without an
// error and without a request of its own.
func (c *Cache) Can(ctx context.Context, userID, projectID uuid.UUID, a Action) (bool, error) {
	l, err := c.newLookup(ctx)
	if err != nil {
		return false, err
	}
	allowed, key, byRoles := l.actionsByTeamRole(userID, projectID)
	if byRoles && a.bit() != 0 {
		err = l.eachRole(ctx, key, func(r *role) { allowed |= r.allowed })
	}
	return err == nil && allowed&a.bit() != 0, err
}

// Has is [Snapshot.Has], at the same cost as [Cache.Can]. It gives a team owner
// or admin nothing for their team role, so ask Can too.
func (c *Cache) Has(ctx context.Context, userID, projectID uuid.UUID, g bimplus.Grant) (bool, error) {
	l, err := c.newLookup(ctx)
	if err != nil {
		return false, err
	}
	has := false
	if key, ok := l.activeMember(userID, projectID); ok {
		err = l.eachRole(ctx, key, func(r *role) { has = has || r.covers(g) })
	}
	return err == nil && has, err
}

// Explain is [Snapshot.Explain]. With an error, the decision is no.
func (c *Cache) Explain(ctx context.Context, userID, projectID uuid.UUID, a Action) (Decision, error) {
	var held []*role
	l, err := c.newLookup(ctx)
	if err == nil {
		if _, key, byRoles := l.actionsByTeamRole(userID, projectID); byRoles && a.bit() != 0 {
			err = l.eachRole(ctx, key, func(r *role) { held = append(held, r) })
		}
	}
	if err != nil {
		return Decision{Reason: "the team's access could not be read"}, err
	}
	return l.explain(userID, projectID, a, held), nil
}

// User returns the team member who has the address, whatever their status.
// Outer spaces are ignored, and so is case unless one address matches exactly.
// No match gives [bimplus.ErrNotFound], and several give [bimplus.ErrAmbiguous].
// If the team cannot be read, the error matches neither.
func (c *Cache) User(ctx context.Context, email string) (bimplus.User, error) {
	l, err := c.newLookup(ctx)
	if errors.Is(err, bimplus.ErrNotFound) {
		err = errs.SearchFailed(err)
	}
	if err != nil {
		return bimplus.User{}, err
	}
	email = strings.TrimSpace(email)
	var exact, otherCase []bimplus.User
	for _, i := range l.byEmail[emailKey(email)] {
		switch user := l.people[i].User; {
		case strings.TrimSpace(user.Email) == email:
			exact = append(exact, user)
		case strings.EqualFold(strings.TrimSpace(user.Email), email):
			otherCase = append(otherCase, user)
		}
	}
	if exact == nil {
		exact = otherCase
	}
	switch len(exact) {
	case 0:
		return bimplus.User{}, fmt.Errorf("access: nobody in the team has the address %q: %w", text.Excerpt(email, 254), bimplus.ErrNotFound)
	case 1:
		return exact[0], nil
	}
	ids := make([]uuid.UUID, len(exact))
	for i, user := range exact {
		ids[i] = user.ID
	}
	return bimplus.User{}, fmt.Errorf("access: the team members %v share the address %q: %w", ids, email, bimplus.ErrAmbiguous)
}

// Forget drops a project's members and the team's people, projects and roles.
// A zero id drops everything. Call it after you change something: no read that
// began before Forget answers a question that is asked after it.
func (c *Cache) Forget(projectID uuid.UUID) {
	c.team.Store(&cacheEntry[teamState]{})
	c.roles.entries.Clear()
	if projectID == uuid.Nil {
		c.projects.entries.Clear()
	} else {
		c.projects.entries.Delete(projectID)
	}
}
