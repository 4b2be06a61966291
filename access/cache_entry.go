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
	firstPause  = time.Second
	longPause   = time.Minute
)

// An instant is the time since a Cache was made, by the monotonic clock.
type instant = time.Duration

// A pacer decides for all slots of a Cache when they read.
type pacer struct {
	ttl, maxAge time.Duration
	start       time.Time
	turns       chan struct{} // holds a value for each read under way

	mu    sync.Mutex // also guards the slots' reads and pauses
	pause pause      // after a transient failure of any slot
}

func (p *pacer) now() instant { return time.Since(p.start) }

// A pause is the wait after a failed read.
type pause struct {
	cause  error
	length time.Duration
	until  instant
}

// note starts a longer pause after a failure, and forgets the length after a
// success. Reads that end during a pause began before it, and tell nothing new.
func (p *pause) note(now instant, err error) {
	switch {
	case now < p.until:
	case err == nil:
		*p = pause{}
	default:
		length := min(max(2*p.length, firstPause), longPause)
		*p = pause{err, length, now + length}
	}
}

func (p *pause) check(now instant) error {
	if now >= p.until {
		return nil
	}
	return fmt.Errorf("%w (next try in %v)", p.cause, (p.until - now + time.Second - 1).Truncate(time.Second))
}

// A slot keeps the result of one kind of read. To forget it, drop the slot: a
// read under way then reaches only those who already wait for it.
type slot[T any] struct {
	kept       atomic.Pointer[result[T]]
	quietUntil atomic.Int64 // the instant before which no read could start; spares a hit the lock

	reading *reading[T]
	pause   pause
}

type result[T any] struct {
	value T
	began instant // its age counts from the start of the read
}

type reading[T any] struct {
	done   chan struct{}
	result *result[T]
	err    error
}

// hit returns the kept result if it needs nothing more: it is fresh, or it is
// usable and no read can start behind it. It writes no shared memory.
func (s *slot[T]) hit(p *pacer, asked instant) *result[T] {
	r := s.kept.Load()
	if r != nil && (asked-r.began < p.ttl || (asked-r.began < p.maxAge && asked < instant(s.quietUntil.Load()))) {
		return r
	}
	return nil
}

// fill returns a result that was younger than maxAge when the question was
// asked. It starts a read if one is due, and waits for it only if it must.
func (s *slot[T]) fill(ctx context.Context, p *pacer, asked instant, read func(context.Context) (T, error)) (*result[T], error) {
	for {
		kept, under, err := s.begin(ctx, p, asked, read)
		if under == nil {
			return kept, err
		}
		select {
		case <-ctx.Done():
			return nil, ctx.Err()
		case <-under.done:
		}
		if under.err != nil || asked-under.result.began < p.maxAge {
			return under.result, under.err
		}
	}
}

// begin returns one of three: a usable result, a read to wait for, or the
// reason why there is neither.
func (s *slot[T]) begin(ctx context.Context, p *pacer, asked instant, read func(context.Context) (T, error)) (*result[T], *reading[T], error) {
	p.mu.Lock()
	defer p.mu.Unlock()
	if r := s.hit(p, asked); r != nil {
		return r, nil, nil
	}
	var err error
	if s.reading == nil {
		err = s.start(ctx, p, read)
	}
	if r := s.kept.Load(); r != nil && asked-r.began < p.maxAge {
		return r, nil, nil
	}
	return nil, s.reading, err
}

func (s *slot[T]) start(ctx context.Context, p *pacer, read func(context.Context) (T, error)) error {
	longer := &s.pause
	if p.pause.until > longer.until {
		longer = &p.pause
	}
	s.quietUntil.Store(int64(longer.until))
	if err := longer.check(p.now()); err != nil {
		return err
	}
	if err := ctx.Err(); err != nil {
		return err
	}
	s.reading = &reading[T]{done: make(chan struct{})}
	s.quietUntil.Store(math.MaxInt64)
	go s.run(context.WithoutCancel(ctx), p, s.reading, read)
	return nil
}

func (s *slot[T]) run(ctx context.Context, p *pacer, under *reading[T], read func(context.Context) (T, error)) {
	p.turns <- struct{}{}
	defer func() { <-p.turns }()

	// Another read may have failed while this one waited for its turn.
	p.mu.Lock()
	under.err = p.pause.check(p.now())
	p.mu.Unlock()
	paused := under.err != nil
	if !paused {
		ctx, cancel := context.WithTimeout(ctx, readTimeout)
		defer cancel()
		under.result = &result[T]{began: p.now()}
		under.result.value, under.err = read(ctx)
	}

	p.mu.Lock()
	defer p.mu.Unlock()
	if !paused {
		s.record(p, under)
	}
	s.reading = nil
	s.quietUntil.Store(0)
	close(under.done)
}

// record keeps a slot's own pause after every failure, so that other slots'
// successes do not shorten the waits of one that keeps failing.
func (s *slot[T]) record(p *pacer, under *reading[T]) {
	now := p.now()
	s.pause.note(now, under.err)
	if isRefusal(under.err) {
		s.kept.Store(nil)
		return
	}
	p.pause.note(now, under.err)
	if under.err == nil {
		s.kept.Store(under.result)
	}
}

func isRefusal(err error) bool {
	return errors.Is(err, bimplus.ErrUnauthorized) || errors.Is(err, bimplus.ErrNotFound) ||
		(errors.Is(err, bimplus.ErrForbidden) && !errors.Is(err, bimplus.ErrRateLimited))
}
