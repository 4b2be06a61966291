package access

import (
	"context"
	"errors"
	"fmt"
	"math"
	"sync"
	"sync/atomic"
	"time"

	"github.com/bimplus-go/bimplus"
)

const (
	maxReads    = 8               // how many reads run at a time, as in Load
	readTimeout = 2 * time.Minute // a shared read ignores its callers' deadlines, so it needs its own
	minBackoff  = time.Second
	maxBackoff  = time.Minute
)

// An instant is the time since a Cache was made, by the monotonic clock.
type instant = time.Duration

// A refreshPolicy decides when the entries of a Cache are read again.
type refreshPolicy struct {
	ttl, maxAge time.Duration
	start       time.Time
	readSlots   chan struct{} // a semaphore that limits the reads in progress

	mu      sync.Mutex // also guards each entry's pending read and backoff
	backoff backoff    // after a transient failure of any entry
}

func (p *refreshPolicy) now() instant { return time.Since(p.start) }

// A backoff is the wait after a failed read.
type backoff struct {
	cause  error
	length time.Duration
	until  instant
}

// record doubles the backoff after a failure, and resets it after a success. It
// ignores a read that ends during the backoff, because that read began before it.
func (p *backoff) record(now instant, err error) {
	switch {
	case now < p.until:
	case err == nil:
		*p = backoff{}
	default:
		length := min(max(2*p.length, minBackoff), maxBackoff)
		*p = backoff{err, length, now + length}
	}
}

func (p *backoff) check(now instant) error {
	if now >= p.until {
		return nil
	}
	return fmt.Errorf("%w (next try in %v)", p.cause, (p.until - now + time.Second - 1).Truncate(time.Second))
}

// A cacheEntry caches the result of one kind of read. To forget it, replace the
// entry: a read in progress then answers only the callers who already wait for it.
type cacheEntry[T any] struct {
	cached      atomic.Pointer[result[T]]
	noReadUntil atomic.Int64 // no read can start before this instant, so peek needs no lock

	pending *pendingRead[T]
	backoff backoff
}

type result[T any] struct {
	value T
	began instant // its age counts from the start of the read
}

type pendingRead[T any] struct {
	done   chan struct{}
	result *result[T]
	err    error
}

// peek returns the cached result if it is fresh, or if it is still usable and
// no background read can start. It writes no shared memory.
func (s *cacheEntry[T]) peek(p *refreshPolicy, asked instant) *result[T] {
	r := s.cached.Load()
	if r != nil && (asked-r.began < p.ttl || (asked-r.began < p.maxAge && asked < instant(s.noReadUntil.Load()))) {
		return r
	}
	return nil
}

// get returns a result that was younger than maxAge when the question was
// asked. It starts a read if one is due, and waits for it only if it must.
func (s *cacheEntry[T]) get(ctx context.Context, p *refreshPolicy, asked instant, read func(context.Context) (T, error)) (*result[T], error) {
	for {
		cached, call, err := s.getOrStart(ctx, p, asked, read)
		if call == nil {
			return cached, err
		}
		select {
		case <-ctx.Done():
			return nil, ctx.Err()
		case <-call.done:
		}
		if call.err != nil || asked-call.result.began < p.maxAge {
			return call.result, call.err
		}
	}
}

// getOrStart returns a usable result, or else a read to wait for, or else an error.
func (s *cacheEntry[T]) getOrStart(ctx context.Context, p *refreshPolicy, asked instant, read func(context.Context) (T, error)) (*result[T], *pendingRead[T], error) {
	p.mu.Lock()
	defer p.mu.Unlock()
	if r := s.peek(p, asked); r != nil {
		return r, nil, nil
	}
	var err error
	if s.pending == nil {
		err = s.start(ctx, p, read)
	}
	if r := s.cached.Load(); r != nil && asked-r.began < p.maxAge {
		return r, nil, nil
	}
	return nil, s.pending, err
}

func (s *cacheEntry[T]) start(ctx context.Context, p *refreshPolicy, read func(context.Context) (T, error)) error {
	longer := &s.backoff
	if p.backoff.until > longer.until {
		longer = &p.backoff
	}
	s.noReadUntil.Store(int64(longer.until))
	if err := longer.check(p.now()); err != nil {
		return err
	}
	if err := ctx.Err(); err != nil {
		return err
	}
	s.pending = &pendingRead[T]{done: make(chan struct{})}
	s.noReadUntil.Store(math.MaxInt64)
	go s.run(context.WithoutCancel(ctx), p, s.pending, read)
	return nil
}

func (s *cacheEntry[T]) run(ctx context.Context, p *refreshPolicy, call *pendingRead[T], read func(context.Context) (T, error)) {
	p.readSlots <- struct{}{}
	defer func() { <-p.readSlots }()

	// Another read may have failed while this one waited for a slot.
	p.mu.Lock()
	call.err = p.backoff.check(p.now())
	p.mu.Unlock()
	skipped := call.err != nil
	if !skipped {
		ctx, cancel := context.WithTimeout(ctx, readTimeout)
		defer cancel()
		call.result = &result[T]{began: p.now()}
		call.result.value, call.err = read(ctx)
	}

	p.mu.Lock()
	defer p.mu.Unlock()
	if !skipped {
		s.store(p, call)
	}
	s.pending = nil
	s.noReadUntil.Store(0)
	close(call.done)
}

// store records the outcome of a read. Each entry has its own backoff, so that
// the successes of other entries do not shorten the waits of one that keeps failing.
func (s *cacheEntry[T]) store(p *refreshPolicy, call *pendingRead[T]) {
	now := p.now()
	s.backoff.record(now, call.err)
	if isAccessDenied(call.err) {
		s.cached.Store(nil)
		return
	}
	p.backoff.record(now, call.err)
	if call.err == nil {
		s.cached.Store(call.result)
	}
}

func isAccessDenied(err error) bool {
	return errors.Is(err, bimplus.ErrUnauthorized) || errors.Is(err, bimplus.ErrNotFound) ||
		(errors.Is(err, bimplus.ErrForbidden) && !errors.Is(err, bimplus.ErrRateLimited))
}
