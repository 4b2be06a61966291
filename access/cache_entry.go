package access

import (
	"cmp"
	"context"
	"errors"
	"math"
	"sync/atomic"

	"github.com/bimplus-go/bimplus"
)

// A cacheEntry caches one thing: the team, a project's members, or a role.
type cacheEntry[T any] struct {
	policy    *refreshPolicy
	read      readFunc[T]
	isTeam    bool          // every question needs it, so its failures hold back all reads
	readSlots chan struct{} // this entry's share of the policy's slots

	cached      atomic.Pointer[result[T]]
	noReadUntil atomic.Int64 // no read can start before this instant, so peek needs no lock

	// policy.mu guards the rest.
	pending     *pendingRead[T] // the read that callers may join, and whose result is cached
	backoff     backoff
	previous    *result[T] // the newest result, even if expired or forgotten, for the next read to compare with
	discardedAt sequence
}

// A readFunc reads an entry's value. previous is the zero value for a first read.
type readFunc[T any] func(ctx context.Context, previous T, began sequence) (T, error)

type result[T any] struct {
	value T
	readStart
}

// A readStart is when a read began. A result's age counts from then.
type readStart struct {
	time  instant
	began sequence
}

type pendingRead[T any] struct {
	cancel context.CancelFunc
	done   chan struct{}
	result *result[T] // nil while the read waits for a slot
	err    error

	waiters   int
	forgotten bool // it is cancelled once it has no waiters
}

func newCacheEntry[T any](p *refreshPolicy, read readFunc[T]) *cacheEntry[T] {
	return &cacheEntry[T]{policy: p, read: read, readSlots: make(chan struct{}, maxReadsPerEntry)}
}

// peek returns the cached result if it is fresh, or if it is still usable and
// no background read can start. It writes no shared memory.
func (e *cacheEntry[T]) peek(asked instant) *result[T] {
	r, p := e.cached.Load(), e.policy
	if r != nil && (asked-r.time < p.ttl || (asked-r.time < p.maxAge && asked < instant(e.noReadUntil.Load()))) {
		return r
	}
	return nil
}

// get returns a result that was younger than MaxAge when the question was
// asked. It starts a read if one is due, and waits for it only if it must.
func (e *cacheEntry[T]) get(ctx context.Context, asked instant) (*result[T], error) {
	if r := e.peek(asked); r != nil {
		return r, nil
	}
	return e.getAfter(ctx, asked, 0)
}

// getAfter is get for a result whose read began after the given event.
func (e *cacheEntry[T]) getAfter(ctx context.Context, asked instant, event sequence) (*result[T], error) {
	usable := func(r *result[T]) bool { return r != nil && r.began > event && asked-r.time < e.policy.maxAge }
	for {
		cached, read, err := e.getOrJoin(ctx, asked, usable)
		if read == nil {
			return cached, err
		}
		select {
		case <-ctx.Done():
			e.leave(read)
			return nil, ctx.Err()
		case <-read.done:
		}
		if read.err != nil {
			return nil, read.err
		}
		if usable(read.result) {
			return read.result, nil
		}
	}
}

// getOrJoin returns a usable result, or else a read to wait for, or else an error.
func (e *cacheEntry[T]) getOrJoin(ctx context.Context, asked instant, usable func(*result[T]) bool) (*result[T], *pendingRead[T], error) {
	e.policy.mu.Lock()
	defer e.policy.mu.Unlock()
	if r := e.peek(asked); usable(r) {
		return r, nil, nil
	}
	err := e.start(ctx)
	if r := e.cached.Load(); usable(r) {
		return r, nil, nil
	}
	if err != nil {
		return nil, nil, err
	}
	e.pending.waiters++
	return nil, e.pending, nil
}

// leave is for a caller who stops waiting for a read.
func (e *cacheEntry[T]) leave(read *pendingRead[T]) {
	e.policy.mu.Lock()
	defer e.policy.mu.Unlock()
	if read.waiters--; read.waiters == 0 && read.forgotten {
		read.cancel()
		e.detach(read)
	}
}

// refresh starts a read in the background, if it can.
func (e *cacheEntry[T]) refresh(ctx context.Context) {
	e.policy.mu.Lock()
	defer e.policy.mu.Unlock()
	_ = e.start(ctx) // a question that needs the read gets the error
}

// forget makes sure that no read that has begun answers a later question. The
// caller holds policy.mu.
func (e *cacheEntry[T]) forget() {
	e.cached.Store(nil)
	e.backoff = backoff{}
	read := e.pending
	if read == nil {
		return
	}
	read.forgotten = true
	if read.waiters == 0 {
		read.cancel()
	}
	// A read that still waits for a slot will see every change made so far, so
	// later questions may join it. Otherwise each Forget would queue one more.
	if read.waiters == 0 || read.result != nil {
		e.detach(read)
	}
}

// discard is forget, and also makes the next read a first read, with nothing to
// compare with. It does nothing if it was already called after the given event.
func (e *cacheEntry[T]) discard(event sequence) {
	e.policy.mu.Lock()
	defer e.policy.mu.Unlock()
	if e.discardedAt < event {
		e.forget()
		e.previous, e.discardedAt = nil, e.policy.nextSequence()
	}
}

// detach leaves a read to the callers who already wait for it. The caller holds policy.mu.
func (e *cacheEntry[T]) detach(read *pendingRead[T]) {
	if e.pending == read {
		e.pending = nil
		e.noReadUntil.Store(0)
	}
}

// start makes sure that a read is pending, or says why none can start. The
// caller holds policy.mu.
func (e *cacheEntry[T]) start(ctx context.Context) error {
	if e.pending != nil {
		return nil
	}
	longer := &e.backoff
	if e.policy.backoff.until > longer.until {
		longer = &e.policy.backoff
	}
	e.noReadUntil.Store(int64(longer.until))
	if err := longer.check(e.policy.now()); err != nil {
		return err
	}
	if err := ctx.Err(); err != nil {
		return err
	}
	ctx, cancel := context.WithCancel(context.WithoutCancel(ctx)) //nolint:gosec // run calls cancel
	e.pending = &pendingRead[T]{cancel: cancel, done: make(chan struct{})}
	e.noReadUntil.Store(math.MaxInt64)
	go e.run(ctx, e.pending)
	return nil
}

// run waits for a slot, reads, and wakes the waiters.
func (e *cacheEntry[T]) run(ctx context.Context, read *pendingRead[T]) {
	defer read.cancel()
	for _, slots := range [...]chan struct{}{e.readSlots, e.policy.readSlots} {
		select {
		case slots <- struct{}{}:
			defer func() { <-slots }()
		case <-ctx.Done():
			return // a cancelled read is detached, and has no waiters
		}
	}
	previous, err := e.begin(ctx, read)
	if err == nil {
		ctx, cancel := context.WithTimeout(ctx, readTimeout)
		defer cancel()
		read.result.value, err = e.read(ctx, previous, read.result.began)
	}

	e.policy.mu.Lock()
	defer e.policy.mu.Unlock()
	read.err = err
	if read.result != nil && ctx.Err() == nil {
		e.store(read)
	}
	e.detach(read)
	close(read.done)
}

// begin notes the start of a read that has got its slot, and returns the value to compare with.
func (e *cacheEntry[T]) begin(ctx context.Context, read *pendingRead[T]) (previous T, err error) {
	p := e.policy
	p.mu.Lock()
	defer p.mu.Unlock()
	// Another read may have failed while this one waited.
	if err := cmp.Or(ctx.Err(), p.backoff.check(p.now())); err != nil {
		return previous, err
	}
	read.forgotten, read.result = false, &result[T]{readStart: readStart{p.now(), p.nextSequence()}}
	if e.previous != nil {
		previous = e.previous.value
	}
	return previous, nil
}

// store records the outcome of a read. Each entry has its own backoff, so that
// one which keeps failing holds up no other. The caller holds policy.mu.
func (e *cacheEntry[T]) store(read *pendingRead[T]) {
	now, r, err := e.policy.now(), read.result, read.err
	if err == nil || errors.Is(err, bimplus.ErrRateLimited) || (e.isTeam && !isAccessDenied(err)) {
		e.policy.backoff.record(now, err)
	}
	if err == nil && r.began > e.discardedAt && (e.previous == nil || r.began > e.previous.began) {
		e.previous = r
	}
	if e.pending != read {
		return
	}
	e.backoff.record(now, err)
	if err == nil {
		e.cached.Store(r)
	} else if isAccessDenied(err) {
		e.cached.Store(nil)
	}
}
