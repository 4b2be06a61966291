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

// A read may lag behind a write. confirmDelays are the waits before each further read.
var confirmDelays = []time.Duration{250 * time.Millisecond, 750 * time.Millisecond, time.Second}

// A mismatchError marks an accepted write whose response shows that the server kept
// something else. confirm replaces it, so users see it only if the list cannot be read.
type mismatchError struct {
	kept string // words that follow "the person"
}

func (e *mismatchError) Error() string {
	return "by the server's reply the person " + e.kept + ", and reading again failed; outcome unknown"
}

func (*mismatchError) Unwrap() error { return bimplus.ErrOutcomeUnknown }

var errOtherPerson = outcomeUnknown("the server's reply is about another person")

// A serverList is the list on the server in which a change should appear.
type serverList interface {
	read(context.Context) error
	// reflects reports whether the list, as last read, shows the change as made.
	reflects(Change) bool
	// describeActual says what it shows instead, in words that follow "the person".
	describeActual(Change) string
}

// confirm reads the list until it shows the changes that were sent, or the delays
// run out, and sets their final results. It returns the error of a read that failed.
func (a *applier) confirm(ctx context.Context, list serverList, sent []*Result) error {
	if len(sent) == 0 {
		return nil
	}
	if err := a.refresh(ctx, list); err != nil {
		for _, r := range sent {
			r.Unconfirmed = r.Err == nil // Each result keeps what the response to its write said.
		}
		return err
	}
	missing := clearConfirmed(list, slices.Clone(sent))
	for _, delay := range confirmDelays {
		if len(missing) == 0 {
			return nil
		}
		sleep(ctx, delay)
		if err := a.refresh(ctx, list); err != nil {
			for _, r := range missing {
				if r.Err == nil {
					r.Err = outcomeUnknown("the server accepted the change but did not show it yet, and could not be asked again: "+err.Error(), err)
				}
			}
			return err
		}
		missing = clearConfirmed(list, missing)
	}
	for _, r := range missing {
		// The list may still lag, and a lost request may still arrive. So only the
		// server's own response can show that a change was not kept.
		if mismatch, ok := errors.AsType[*mismatchError](r.Err); ok {
			r.Err = partial(mismatch.kept)
		} else if r.Err == nil {
			r.Err = notShown(list.describeActual(r.Change))
		} else {
			r.Err = fmt.Errorf("%w; when read again, the person %s", r.Err, list.describeActual(r.Change))
		}
	}
	return nil
}

// refresh reads the list, unless Apply has to stop.
func (a *applier) refresh(ctx context.Context, list serverList) error {
	if err := a.stopReason(ctx); err != nil {
		return err
	}
	return a.watchRateLimit(list.read(ctx))
}

// clearConfirmed clears the error of each change that the list shows. It returns
// the others that were written, or may have been.
func clearConfirmed(list serverList, sent []*Result) []*Result {
	return slices.DeleteFunc(sent, func(r *Result) bool {
		if list.reflects(r.Change) {
			r.Err = nil
			return true
		}
		return !r.Wrote
	})
}

func partial(kept string) error {
	return errs.WithMessage("the server accepted the change, but the person "+kept, ErrPartial)
}

func notShown(actual string) error {
	return outcomeUnknown("the server accepted the change, but does not show it: when read again, the person " + actual)
}

func outcomeUnknown(message string, causes ...error) error {
	return errs.WithMessage(message+"; outcome unknown", append(causes, bimplus.ErrOutcomeUnknown)...)
}
