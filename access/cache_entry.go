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
	maxReads    = 8               // at a time, as in Load
	readTimeout = 2 * time.Minute // no caller's deadline ends a shared read, so this one must
	minBackoff  = time.Second
	maxBackoff  = time.Minute
)

// An instant is the time since a Cache was made, by the monotonic clock.
type instant = time.Duration

// A refreshPolicy decides for all slots of a Cache when they read.
type refreshPolicy struct {
	ttl, maxAge time.Duration
	start       time.Time
	readSlots   chan struct{} // holds a value for each read under way

	mu      sync.Mutex // also guards the slots' reads and pauses
	backoff backoff    // after a transient failure of any slot
}

func (p *refreshPolicy) now() instant { return time.Since(p.start) }

// A backoff is the wait after a failed read.
type backoff struct {
	cause  error
	length time.Duration
	until  instant
}

// record starts a longer pause after a failure, and forgets the length after a
// success. Reads that end during a pause began before it, and tell nothing new.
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

// A cacheEntry keeps the result of one kind of read. To forget it, drop the slot: a
// read under way then reaches only those who already wait for it.
type cacheEntry[T any] struct {
	cached     atomic.Pointer[result[T]]
	quietUntil atomic.Int64 // the instant before which no read could start; spares a hit the lock

	pendingRead *pendingRead[T]
	backoff     backoff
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

// hit returns the kept result if it needs nothing more: it is fresh, or it is
// usable and no read can start behind it. It writes no shared memory.
func (s *cacheEntry[T]) hit(p *refreshPolicy, asked instant) *result[T] {
	r := s.cached.Load()
	if r != nil && (asked-r.began < p.ttl || (asked-r.began < p.maxAge && asked < instant(s.quietUntil.Load()))) {
		return r
	}
	return nil
}

// fill returns a result that was younger than maxAge when the question was
// asked. It starts a read if one is due, and waits for it only if it must.
func (s *cacheEntry[T]) fill(ctx context.Context, p *refreshPolicy, asked instant, read func(context.Context) (T, error)) (*result[T], error) {
	for {
		cached, call, err := s.begin(ctx, p, asked, read)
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

// begin returns one of three: a usable result, a read to wait for, or the
// reason why there is neither.
func (s *cacheEntry[T]) begin(ctx context.Context, p *refreshPolicy, asked instant, read func(context.Context) (T, error)) (*result[T], *pendingRead[T], error) {
	p.mu.Lock()
	defer p.mu.Unlock()
	if r := s.hit(p, asked); r != nil {
		return r, nil, nil
	}
	var err error
	if s.pendingRead == nil {
		err = s.start(ctx, p, read)
	}
	if r := s.cached.Load(); r != nil && asked-r.began < p.maxAge {
		return r, nil, nil
	}
	return nil, s.pendingRead, err
}

func (s *cacheEntry[T]) start(ctx context.Context, p *refreshPolicy, read func(context.Context) (T, error)) error {
	longer := &s.backoff
	if p.backoff.until > longer.until {
		longer = &p.backoff
	}
	s.quietUntil.Store(int64(longer.until))
	if err := longer.check(p.now()); err != nil {
		return err
	}
	if err := ctx.Err(); err != nil {
		return err
	}
	s.pendingRead = &pendingRead[T]{done: make(chan struct{})}
	s.quietUntil.Store(math.MaxInt64)
	go s.run(context.WithoutCancel(ctx), p, s.pendingRead, read)
	return nil
}

func (s *cacheEntry[T]) run(ctx context.Context, p *refreshPolicy, call *pendingRead[T], read func(context.Context) (T, error)) {
	p.readSlots <- struct{}{}
	defer func() { <-p.readSlots }()

	// Another read may have failed while this one waited for its turn.
	p.mu.Lock()
	call.err = p.backoff.check(p.now())
	p.mu.Unlock()
	paused := call.err != nil
	if !paused {
		ctx, cancel := context.WithTimeout(ctx, readTimeout)
		defer cancel()
		call.result = &result[T]{began: p.now()}
		call.result.value, call.err = read(ctx)
	}

	p.mu.Lock()
	defer p.mu.Unlock()
	if !paused {
		s.record(p, call)
	}
	s.pendingRead = nil
	s.quietUntil.Store(0)
	close(call.done)
}

// record keeps a slot's own pause after every failure, so that other slots'
// successes do not shorten the waits of one that keeps failing.
func (s *cacheEntry[T]) record(p *refreshPolicy, call *pendingRead[T]) {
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
