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
var rereadPauses = []time.Duration{250 * time.Millisecond, 750 * time.Millisecond, time.Second}

// errOtherReply stands for an accepted write until a read settles it.
var errOtherReply = unknown("the server's reply does not show the change, and reading again failed")

// A view is the list on the server in which a change should show.
type view interface {
	read(context.Context) error
	shows(Change) bool
	instead(Change) string // what it shows in the change's place, after "the person"
}

// confirm reads until the view shows the changes that were sent, and settles
// their results. It returns the error of a read that failed.
func (a *applier) confirm(ctx context.Context, v view, sent []*Result) error {
	if len(sent) == 0 {
		return nil
	}
	if err := a.read(ctx, v); err != nil {
		return err // each write's own reply stands
	}
	missing := notShown(v, slices.Clone(sent))
	for _, pause := range rereadPauses {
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
					r.Err = unknown("the server accepted the change but did not show it yet, and could not be asked again: "+err.Error(), err)
				}
			}
			return err
		}
		missing = notShown(v, missing)
	}
	for _, r := range missing {
		if r.Err == nil || errors.Is(r.Err, errOtherReply) {
			r.Err = errors.New("the server accepted the change, but the person " + v.instead(r.Change))
		} else { // the request may yet arrive
			r.Err = fmt.Errorf("%w; when read again, the person %s", r.Err, v.instead(r.Change))
		}
	}
	return nil
}

func (a *applier) read(ctx context.Context, v view) error {
	if err := a.halted(ctx); err != nil {
		return err
	}
	return a.note(v.read(ctx))
}

// notShown clears the error of each change that the view shows, and returns
// those that were written, or may have been, and do not show.
func notShown(v view, sent []*Result) []*Result {
	return slices.DeleteFunc(sent, func(r *Result) bool {
		if v.shows(r.Change) {
			r.Err = nil
			return true
		}
		return !r.Wrote
	})
}

func unknown(message string, causes ...error) error {
	return errs.WithMessage(message+"; outcome unknown", append(causes, bimplus.ErrOutcomeUnknown)...)
}
