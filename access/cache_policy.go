package access

import (
	"errors"
	"fmt"
	"sync"
	"sync/atomic"
	"time"

	"github.com/bimplus-go/bimplus"
)

const (
	maxReads         = 8               // how many reads run at a time, as in Load
	maxReadsPerEntry = 2               // the current read, and one that Forget has replaced
	readTimeout      = 2 * time.Minute // a shared read ignores its callers' deadlines, so it needs its own
	minBackoff       = time.Second
	maxBackoff       = time.Minute
)

// An instant is the time since a Cache was made, by the monotonic clock.
type instant = time.Duration

// A sequence number tells which of two events in a Cache came first. The clock
// cannot, because two events may have the same instant.
type sequence uint64

// A refreshPolicy decides when the entries of a Cache are read again.
type refreshPolicy struct {
	ttl, maxAge time.Duration
	start       time.Time
	readSlots   chan struct{} // a semaphore that limits the reads in progress
	events      atomic.Uint64

	mu      sync.Mutex // also guards the entries
	backoff backoff    // holds back every read, at the hourly limit or when the team cannot be read
}

func (p *refreshPolicy) now() instant { return time.Since(p.start) }

func (p *refreshPolicy) nextSequence() sequence { return sequence(p.events.Add(1)) }

// A backoff is the wait after a failed read.
type backoff struct {
	cause  error
	length time.Duration
	until  instant
}

// record doubles the backoff after a failure, and resets it after a success. It
// ignores a read that ends during the backoff, because that read began before it.
func (b *backoff) record(now instant, err error) {
	switch {
	case now < b.until:
	case err == nil:
		*b = backoff{}
	default:
		length := min(max(2*b.length, minBackoff), maxBackoff)
		*b = backoff{err, length, now + length}
	}
}

// check returns the last read's error until the backoff has ended.
func (b *backoff) check(now instant) error {
	if now >= b.until {
		return nil
	}
	return fmt.Errorf("%w (next try in %v)", b.cause, (b.until - now + time.Second - 1).Truncate(time.Second))
}

func isAccessDenied(err error) bool {
	return errors.Is(err, bimplus.ErrUnauthorized) || errors.Is(err, bimplus.ErrNotFound) ||
		(errors.Is(err, bimplus.ErrForbidden) && !errors.Is(err, bimplus.ErrRateLimited))
}
