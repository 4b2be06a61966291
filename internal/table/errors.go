package table

import (
	"errors"
	"fmt"
	"slices"
	"strconv"
	"strings"

	"github.com/bimplus-go/bimplus"
	"github.com/bimplus-go/bimplus/internal/errs"
	"github.com/bimplus-go/bimplus/internal/sheet"
	"github.com/bimplus-go/bimplus/internal/text"
)

// maxLineErrors bounds both the errors that are kept one by one, and the causes that are named.
const maxLineErrors = 1000

// LineErrors collects the errors of a file. Those with the same text have one cause.
// The zero value is ready to use.
type LineErrors struct {
	first    []sheet.Error // the first 1,000 errors
	causes   []*cause      // the first 1,000 causes
	byReason map[string]*cause
	total    int
	unnamed  int // the errors that came after the last of causes
}

type cause struct {
	reason     string
	line       int // the first that has it
	otherLines Lines
}

// Add records an error on a line. Once there are 1,000 causes it only counts, and
// does not format its arguments.
func (e *LineErrors) Add(line int, format string, args ...any) {
	if e.total++; len(e.causes) == maxLineErrors {
		e.unnamed++
		return
	}
	reason := fmt.Sprintf(format, args...)
	if len(e.first) < maxLineErrors {
		e.first = append(e.first, sheet.Error{Line: line, Reason: reason})
	}
	switch c := e.byReason[reason]; {
	case c == nil:
		if e.byReason == nil {
			e.byReason = map[string]*cause{}
		}
		c = &cause{reason: reason, line: line}
		e.causes, e.byReason[reason] = append(e.causes, c), c
	case line != c.line:
		c.otherLines.Add(line)
	}
}

// Len returns the number of errors, including those that were only counted.
func (e *LineErrors) Len() int { return e.total }

// A LineErrorFunc makes a roster.LineError, which this package cannot import.
type LineErrorFunc func(line int, reason string) error

// Join returns the errors in the order of their lines, or nil if there are none. The
// message names each cause once, with its lines. Unwrap gives an error for each line.
func (e *LineErrors) Join(lineError LineErrorFunc) error {
	if e.total == 0 {
		return nil
	}
	slices.SortStableFunc(e.first, func(a, b sheet.Error) int { return a.Line - b.Line })
	slices.SortStableFunc(e.causes, func(a, b *cause) int { return a.line - b.line })
	var (
		all      []error
		messages []string
	)
	for _, bad := range e.first {
		all = append(all, lineError(bad.Line, bad.Reason))
	}
	for _, c := range e.causes {
		message := lineError(c.line, c.reason).Error()
		if c.otherLines.Len() > 0 {
			message += " (also on " + c.otherLines.Describe("line") + ")"
		}
		messages = append(messages, message)
	}
	const andMore = "and %d more: only the first %d errors are shown"
	if more := e.total - len(e.first); more > 0 {
		all = append(all, Invalid(andMore, more, maxLineErrors))
	}
	if e.unnamed > 0 {
		messages = append(messages, Invalid(andMore, e.unnamed, maxLineErrors).Error())
	}
	return &joinedError{strings.Join(messages, "\n"), all}
}

// A joinedError is like the result of [errors.Join], but has a shorter message.
type joinedError struct {
	message string
	errs    []error
}

func (e *joinedError) Error() string   { return e.message }
func (e *joinedError) Unwrap() []error { return e.errs }

// Lines is a list of line numbers for a message. It keeps the first ten runs of
// consecutive lines, and counts the rest. The zero value is empty.
type Lines struct {
	runs        [][2]int // the first and last line of each
	total, more int
	last        int
}

// Add appends a line, unless it is the one that was added last.
func (l *Lines) Add(line int) {
	const maxRuns = 10
	switch {
	case l.total > 0 && line == l.last:
		return
	case l.total > 0 && line == l.last+1 && l.more == 0:
		l.runs[len(l.runs)-1][1] = line
	case len(l.runs) < maxRuns:
		l.runs = append(l.runs, [2]int{line, line})
	default:
		l.more++
	}
	l.total, l.last = l.total+1, line
}

// Len returns the number of lines.
func (l *Lines) Len() int { return l.total }

// Describe returns a text such as "row 3" or "rows 3-9, 12" for the noun "row".
func (l *Lines) Describe(noun string) string {
	var runs []string
	for _, run := range l.runs {
		s := strconv.Itoa(run[0])
		if run[1] > run[0] {
			s += "-" + strconv.Itoa(run[1])
		}
		runs = append(runs, s)
	}
	if l.total > 1 {
		noun += "s"
	}
	if l.more > 0 {
		runs[len(runs)-1] += " and " + text.Count(l.more, "other", "others")
	}
	return noun + " " + strings.Join(runs, ", ")
}

// PublicError converts an error that stopped a read to the one that callers get.
func PublicError(err error, lineError LineErrorFunc) error {
	if _, ok := errors.AsType[*MissingColumnError](err); ok {
		return errs.WithMessage("roster: "+err.Error(), bimplus.ErrInvalidInput, err)
	}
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
