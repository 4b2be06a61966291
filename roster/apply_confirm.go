package roster

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"time"

	"github.com/bimplus-go/bimplus"
	"github.com/bimplus-go/bimplus/internal/errs"
)

// A read may lag behind a write. These are the pauses before each further read.
var confirmDelays = []time.Duration{250 * time.Millisecond, 750 * time.Millisecond, time.Second}

// errResponseMismatch stands for an accepted write until a read settles it.
var errResponseMismatch = outcomeUnknown("the server's reply does not show the change, and reading again failed")

// A view is the list on the server in which a change should show.
type serverList interface {
	read(context.Context) error
	shows(Change) bool
	describeActual(Change) string // what it shows in the change's place, after "the person"
}

// confirm reads until the view shows the changes that were sent, and settles
// their results. It returns the error of a read that failed.
func (a *applier) confirm(ctx context.Context, v serverList, sent []*Result) error {
	if len(sent) == 0 {
		return nil
	}
	if err := a.read(ctx, v); err != nil {
		return err // each write's own reply stands
	}
	missing := clearConfirmed(v, slices.Clone(sent))
	for _, pause := range confirmDelays {
		if len(missing) == 0 {
			return nil
		}
		select {
		case <-ctx.Done():
		case <-time.After(pause):
		}
		if err := a.read(ctx, v); err != nil {
			for _, r := range missing {
				if r.Err == nil {
					r.Err = outcomeUnknown("the server accepted the change but did not show it yet, and could not be asked again: "+err.Error(), err)
				}
			}
			return err
		}
		missing = clearConfirmed(v, missing)
	}
	for _, r := range missing {
		if r.Err == nil || errors.Is(r.Err, errResponseMismatch) {
			r.Err = errors.New("the server accepted the change, but the person " + v.describeActual(r.Change))
		} else { // the request may yet arrive
			r.Err = fmt.Errorf("%w; when read again, the person %s", r.Err, v.describeActual(r.Change))
		}
	}
	return nil
}

func (a *applier) read(ctx context.Context, v serverList) error {
	if err := a.stopReason(ctx); err != nil {
		return err
	}
	return a.watchRateLimit(v.read(ctx))
}

// clearConfirmed clears the error of each change that the view shows, and returns
// those that were written, or may have been, and do not show.
func clearConfirmed(v serverList, sent []*Result) []*Result {
	return slices.DeleteFunc(sent, func(r *Result) bool {
		if v.shows(r.Change) {
			r.Err = nil
			return true
		}
		return !r.Wrote
	})
}

func outcomeUnknown(message string, causes ...error) error {
	return errs.WithMessage(message+"; outcome unknown", append(causes, bimplus.ErrOutcomeUnknown)...)
}
