package table

import (
	"errors"
	"fmt"
	"slices"

	"github.com/bimplus-go/bimplus"
	"github.com/bimplus-go/bimplus/internal/sheet"
)

const maxLineErrors = 1000

// Faults keeps the first 1,000 bad lines that it is given, and counts the rest.
type LineErrors struct {
	first []sheet.Error
	more  int
}

// Add records a bad line.
func (f *LineErrors) Add(line int, format string, args ...any) {
	if len(f.first) == maxLineErrors {
		f.more++
		return
	}
	f.first = append(f.first, sheet.Error{Line: line, Reason: fmt.Sprintf(format, args...)})
}

// Len counts all that were added.
func (f *LineErrors) Len() int { return len(f.first) + f.more }

// A LineErrorFunc makes the public error for a bad line.
type LineErrorFunc func(line int, reason string) error

// Join returns the faults in the order of their lines, or nil if there are none.
func (f *LineErrors) Join(lineError LineErrorFunc) error {
	slices.SortStableFunc(f.first, func(a, b sheet.Error) int { return a.Line - b.Line })
	var errs []error
	for _, bad := range f.first {
		errs = append(errs, lineError(bad.Line, bad.Reason))
	}
	if f.more > 0 {
		errs = append(errs, Invalid("and %d more: only the first %d errors are shown", f.more, maxLineErrors))
	}
	return errors.Join(errs...)
}

// Public returns the error that users get for one that stopped a read.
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

// Invalid returns an error that matches [bimplus.ErrInvalidInput], in words for
// someone with a spreadsheet.
func Invalid(format string, args ...any) error { return inputError(fmt.Sprintf(format, args...)) }

type inputError string

func (e inputError) Error() string { return "roster: " + string(e) }
func (inputError) Unwrap() error   { return bimplus.ErrInvalidInput }
