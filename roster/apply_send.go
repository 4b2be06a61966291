package roster

import (
	"context"
	"errors"
	"time"

	"github.com/bimplus-go/bimplus"
	"github.com/bimplus-go/bimplus/internal/errs"
	"github.com/bimplus-go/bimplus/internal/rest"
)

// An update or a removal would destroy what others have changed since the last read,
// so it is not sent on a read that is older than this.
var maxListAge = 2 * time.Second

func isOld(readAt time.Time) bool { return time.Since(readAt) > maxListAge }

// errAlreadyMade is how the check of [applier.sendChecked] says that no write is needed.
var errAlreadyMade = errors.New("the change has been made already")

// send calls write, which makes one request for all these changes, and records
// its outcome in the results. It returns false if write was not called.
func (a *applier) send(ctx context.Context, write func() error, results ...*Result) bool {
	err := a.callBeforeWrite(ctx, results)
	if err != nil {
		failAll(results, notAttempted(err))
		return false
	}
	err = a.watchRateLimit(write())
	for _, r := range results {
		r.Err, r.Wrote = err, err == nil || errors.Is(err, bimplus.ErrOutcomeUnknown)
	}
	return true
}

// sendChecked is like send, but calls check just before each attempt, after the
// client has waited for its limiter or for a retry. The check returns nil to let
// the attempt go, or else errAlreadyMade, [ErrStale] or the error of a read.
// sendChecked reports whether the result has yet to be confirmed.
func (a *applier) sendChecked(ctx context.Context, check, write func(context.Context) error, r *Result) bool {
	var stopped error
	checkedCtx := rest.WithAttemptCheck(ctx, func(ctx context.Context) error {
		stopped = check(ctx)
		return stopped
	})
	sent := a.send(ctx, func() error {
		err := write(checkedCtx)
		// Once the check has stopped the write, the status of an earlier attempt is not
		// the cause. A 429, for instance, must not pass for a rate limit that is used up.
		switch mayBeMade := errors.Is(err, bimplus.ErrOutcomeUnknown); {
		case stopped == nil:
			return err
		case mayBeMade && errors.Is(stopped, ErrStale): // The earlier attempt may be what changed the person.
			return errs.WithMessage(err.Error(), bimplus.ErrOutcomeUnknown)
		case mayBeMade:
			return errs.WithMessage(err.Error(), bimplus.ErrOutcomeUnknown, stopped)
		}
		return stopped
	}, r)
	if stopped == nil || (r.Wrote && !errors.Is(stopped, errAlreadyMade)) {
		return sent
	}
	r.Err = stoppedBy(stopped)
	return false
}

// stoppedBy returns the result of a change that a check has stopped with this error.
func stoppedBy(err error) error {
	switch {
	case errors.Is(err, errAlreadyMade):
		return nil
	case errors.Is(err, ErrStale):
		return err
	}
	return notAttempted(err)
}

// callBeforeWrite calls [Options.BeforeWrite]. An error means that nothing may be sent.
func (a *applier) callBeforeWrite(ctx context.Context, results []*Result) error {
	a.callbackMu.Lock()
	defer a.callbackMu.Unlock()
	if err := a.stopReason(ctx); err != nil || a.beforeWrite == nil {
		return err
	}
	for _, r := range results {
		if err := a.beforeWrite(r.Change); err != nil {
			return err
		}
	}
	return a.stopReason(ctx)
}

// watchRateLimit returns err, and remembers if it says that the rate limit is used up.
func (a *applier) watchRateLimit(err error) error {
	if apiErr, ok := errors.AsType[*bimplus.APIError](err); ok && errors.Is(apiErr, bimplus.ErrRateLimited) {
		a.rateLimitErr.Store(new(error(apiErr))) // Not err: its ErrOutcomeUnknown applies to one write only.
	}
	return err
}

// stopReason returns an error if no more requests may be sent.
func (a *applier) stopReason(ctx context.Context) error {
	if err := a.rateLimitErr.Load(); err != nil {
		return *err
	}
	return ctx.Err()
}
