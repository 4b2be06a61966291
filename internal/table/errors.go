package table

import (
	"errors"
	"fmt"
	"slices"

	"github.com/bimplus-go/bimplus"
	"github.com/bimplus-go/bimplus/internal/errs"
	"github.com/bimplus-go/bimplus/internal/sheet"
)

const maxLineErrors = 1000

// LineErrors keeps the first 1,000 errors that it is given, and counts the rest. The zero
// value is ready to use.
type LineErrors struct {
	first []sheet.Error
	more  int
}

// Add records an error on a line.
func (e *LineErrors) Add(line int, format string, args ...any) {
	if len(e.first) == maxLineErrors {
		e.more++
		return
	}
	e.first = append(e.first, sheet.Error{Line: line, Reason: fmt.Sprintf(format, args...)})
}

// Len returns the number of errors, including those that were only counted.
func (e *LineErrors) Len() int { return len(e.first) + e.more }

// A LineErrorFunc makes a roster.LineError, which this package cannot import.
type LineErrorFunc func(line int, reason string) error

// Join returns the errors in the order of their lines, or nil if there are none.
func (e *LineErrors) Join(lineError LineErrorFunc) error {
	slices.SortStableFunc(e.first, func(a, b sheet.Error) int { return a.Line - b.Line })
	var all []error
	for _, bad := range e.first {
		all = append(all, lineError(bad.Line, bad.Reason))
	}
	if e.more > 0 {
		all = append(all, Invalid("and %d more: only the first %d errors are shown", e.more, maxLineErrors))
	}
	return errors.Join(all...)
}

// PublicError converts an error that stopped a read to the one that callers get.
func PublicError(err error, lineError LineErrorFunc) error {
	switch bad, ok := errors.AsType[*sheet.Error](err); {
	case !ok:
		return fmt.Errorf("roster: %w", err)
	case bad.Line == 0:
		return Invalid("%s", bad.Reason)
	default:
		return lineError(bad.Line, bad.Reason)
	}
}

// Invalid returns an error that matches [bimplus.ErrInvalidInput].
func Invalid(format string, args ...any) error {
	return errs.WithMessage("roster: "+fmt.Sprintf(format, args...), bimplus.ErrInvalidInput)
}
