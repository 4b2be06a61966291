package access

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"strings"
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
	//
	// A question about a membership that is new to the cache, or whose person or role
	// has changed, may have to wait for a read sooner, and then fails in an outage.
	// [Cache] says why.
	MaxAge time.Duration

	// RequireAdmin is [Options.RequireAdmin] for every read of the team.
	RequireAdmin bool
}

// A Cache gives a [Snapshot]'s answers to a long-running service, and keeps
// them fresh. It reads the team (three requests) and each project (one request)
// when a question first needs them, and again when one comes after the TTL.
//
// A Cache is safe for concurrent use. Callers share a read, which goes on if
// one of them gives up. No goroutine runs between reads, so there is nothing to
// close. Make one with [NewCache].
//
// # What a yes means
//
// A yes was true at some moment within MaxAge before the question, or while it
// was being answered: at that one moment the person was active, held the role,
// and the role had the right. A yes for a team owner or admin rests on their
// team role and status alone.
//
// The server cannot show the team and a project at the same moment, so the cache
// compares each read with the previous one. When a person's status or a role's
// rights have changed, it reads a project that has them again before it answers
// about them. When a project is read for the first time, or shows a role newly
// held, it reads the team again. The guarantee has two limits:
//
//   - If that read of the team is under two seconds old, it serves until it is two
//     seconds old. So changes less than two seconds apart may be seen in the wrong
//     order for that long. A later question waits for the team to be read again.
//   - A change that is undone before the next read cannot be seen. If someone loses
//     a role and gets it back between two reads, the cache takes them to have held
//     it all along. The same holds for a status, and for a role's rights.
//
// It also assumes that the server's responses are current.
//
// # Failures
//
// Whenever a method returns an error, its answer is no. After a failed read of a
// project, the cache waits before it reads that project again, from a second up
// to a minute, and gives the same error meanwhile. Other projects go on. All
// reads wait only at a rate limit, or when the team cannot be read. If the
// server refuses a read, the cache stops answering from the previous one.
//
// A refusal is a 401, a 404, or a 403 other than a rate limit. After any other
// failure, the cache still gives answers that are younger than MaxAge, unless it must
// first read the team again as above.
//
// # Requests
//
// In each TTL, a busy cache makes three requests for the team (four with
// RequireAdmin), one for each project that it is asked about, and one for each role
// that someone holds but the team's list lacks. The number of questions does not
// matter, and an idle cache makes no requests. [Cache.Forget] adds a read of the team
// and of what it drops. A project's first read, and one that shows a role newly held,
// can add a read of the team. At most eight reads run at a time, and each ends after
// two minutes.
//
// An id or address that the team does not have costs no request, so a new person or
// project is unknown until the team is read again. A project that the caller cannot
// list gets a no without an error. Set [CacheOptions.RequireAdmin] to rule that out.
type Cache struct {
	reader       *team.Reader
	requireAdmin bool
	invalid      error // what was wrong with the arguments of NewCache

	policy   refreshPolicy
	team     *cacheEntry[teamState]
	projects entryMap[memberships]
	roles    entryMap[cachedRole] // the roles that someone holds, but the team's list lacks
}

// NewCache returns an empty cache, without making a request. opts may be nil.
// With a nil client or a negative duration, every question gives
// [bimplus.ErrInvalidInput].
func NewCache(c *bimplus.Client, opts *CacheOptions) *Cache {
	opts = cmp.Or(opts, &CacheOptions{})
	ttl := cmp.Or(opts.TTL, 5*time.Minute)
	maxAge := cmp.Or(opts.MaxAge, ttl)
	cache := &Cache{
		requireAdmin: opts.RequireAdmin,
		policy:       refreshPolicy{ttl: min(ttl, maxAge), maxAge: maxAge, start: time.Now(), readSlots: make(chan struct{}, maxReads)},
	}
	cache.reader, cache.invalid = team.NewReader(c, 0, nil)
	if cache.policy.ttl < 0 {
		cache.invalid = fmt.Errorf("%w: CacheOptions.TTL or MaxAge is negative", bimplus.ErrInvalidInput)
	}
	cache.team = newCacheEntry(&cache.policy, cache.readTeamState)
	cache.team.isTeam = true
	return cache
}

// Can is [Snapshot.Can]. When the cache has the answer, it takes no lock and
// does not allocate. An id that the team does not have gives no, without an
// error and without a request of its own.
func (c *Cache) Can(ctx context.Context, userID, projectID uuid.UUID, a Action) (bool, error) {
	allowed, wanted := actionSet(0), a.bit()
	var l lookup
	l.begin(ctx, c)
	for l.next() {
		set, key, byRoles := l.team.value.actionsByTeamRole(userID, projectID)
		if allowed = set; byRoles && wanted != 0 {
			l.eachRole(ctx, userID, key, func(r *role) { allowed |= r.allowed })
		}
	}
	return l.err == nil && allowed&wanted != 0, l.finalError()
}

// Has is [Snapshot.Has], at the same cost as [Cache.Can]. It gives a team owner
// or admin nothing for their team role, so ask Can too.
func (c *Cache) Has(ctx context.Context, userID, projectID uuid.UUID, g bimplus.Grant) (bool, error) {
	var has bool
	var l lookup
	l.begin(ctx, c)
	for l.next() {
		has = false
		if key, ok := l.team.value.activeMember(userID, projectID); ok {
			l.eachRole(ctx, userID, key, func(r *role) { has = has || r.covers(g) })
		}
	}
	return l.err == nil && has, l.finalError()
}

// Explain is [Snapshot.Explain]. With an error, the decision is no.
func (c *Cache) Explain(ctx context.Context, userID, projectID uuid.UUID, a Action) (Decision, error) {
	var held []*role
	var l lookup
	l.begin(ctx, c)
	for l.next() {
		held = nil
		if _, key, byRoles := l.team.value.actionsByTeamRole(userID, projectID); byRoles && a.bit() != 0 {
			l.eachRole(ctx, userID, key, func(r *role) { held = append(held, r) })
		}
	}
	if l.err != nil {
		return Decision{Reason: "the team's access could not be read"}, l.finalError()
	}
	return l.team.value.explain(userID, projectID, a, held), nil
}

// User returns the team member who has the address, whatever their status.
// Outer spaces, case and the Unicode form do not matter, but an exact match wins.
// No match gives [bimplus.ErrNotFound], and several give [bimplus.ErrAmbiguous].
// If the team cannot be read, the error matches neither.
func (c *Cache) User(ctx context.Context, email string) (bimplus.User, error) {
	var l lookup
	l.begin(ctx, c)
	err := l.finalError()
	if errors.Is(err, bimplus.ErrNotFound) {
		err = errs.SearchFailed(err)
	}
	if err != nil {
		return bimplus.User{}, err
	}
	email = strings.TrimSpace(email)
	t := &l.team.value
	candidates := t.byEmail[text.FoldName(email)]
	for _, normalize := range []func(string) string{strings.TrimSpace, text.NormalName, text.FoldName} {
		var (
			found bimplus.User
			ids   []uuid.UUID
		)
		for _, i := range candidates {
			if user := t.people[i].User; normalize(user.Email) == normalize(email) {
				found, ids = user, append(ids, user.ID)
			}
		}
		if len(ids) == 1 {
			return found, nil
		}
		if len(ids) > 1 {
			return bimplus.User{}, fmt.Errorf("access: the team members %v share the address %q: %w", ids, email, bimplus.ErrAmbiguous)
		}
	}
	return bimplus.User{}, fmt.Errorf("access: nobody in the team has the address %q: %w", text.Excerpt(email, 254), bimplus.ErrNotFound)
}

// Forget drops a project's members and the team's people, projects and roles.
// A zero id drops everything. Call it after you change something: no read that
// began before Forget answers a question that is asked after it. Such a read is
// cancelled once no caller waits for it.
func (c *Cache) Forget(projectID uuid.UUID) {
	if c.team == nil {
		return
	}
	c.policy.mu.Lock()
	defer c.policy.mu.Unlock()
	c.team.forget()
	for _, entry := range c.roles.all {
		entry.forget()
	}
	if projectID == uuid.Nil {
		for _, entry := range c.projects.all {
			entry.forget()
		}
	} else if entry := c.projects.get(projectID); entry != nil {
		entry.forget()
	}
}
