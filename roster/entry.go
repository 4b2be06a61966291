package roster

import (
	"fmt"

	"github.com/bimplus-go/bimplus"
)

// Entry is one row: a role that a person holds in a project.
type Entry struct {
	Project string `json:"project"`
	User    string `json:"user"` // an email address or an id
	Role    string `json:"role"`
	Line    int    `json:"line,omitempty"` // for messages; when zero, they count entries from 1
}

// LineError is a fault in one line of a roster. It matches
// [bimplus.ErrInvalidInput]. Several come joined, as by [errors.Join].
type LineError struct {
	Line   int
	Reason string
}

// Error gives the line and the reason.
func (e *LineError) Error() string { return fmt.Sprintf("roster: line %d: %s", e.Line, e.Reason) }

// Unwrap returns [bimplus.ErrInvalidInput].
func (e *LineError) Unwrap() error { return bimplus.ErrInvalidInput }

func lineError(line int, format string, args ...any) error {
	return &LineError{line, fmt.Sprintf(format, args...)}
}

// inputError matches ErrInvalidInput, in words for someone with a spreadsheet.
type inputError string

func (e inputError) Error() string { return "roster: " + string(e) }
func (inputError) Unwrap() error   { return bimplus.ErrInvalidInput }

func invalid(format string, args ...any) error { return inputError(fmt.Sprintf(format, args...)) }
