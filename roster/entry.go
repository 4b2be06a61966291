package roster

import (
	"fmt"

	"github.com/bimplus-go/bimplus"
	"github.com/bimplus-go/bimplus/internal/table"
)

// Entry is one row: a role that a person holds in a project.
type Entry struct {
	Project string `json:"project"`
	User    string `json:"user"` // an email address or an id
	Role    string `json:"role"`
	Line    int    `json:"line,omitempty"` // for messages; if zero, they give the position in the list, from 1

	// Struck means that a workbook shows the project, the person or the role struck
	// through, in whole or in part. The entry still counts, and a plan in which it
	// gives access has the warning [StruckOut].
	Struck bool `json:"struck,omitzero"`
	// Hidden means that the row is hidden or filtered out in a workbook. The entry still
	// counts, and a plan in which it causes a change has the warning [HiddenRow].
	Hidden bool `json:"hidden,omitzero"`
}

// LineError is an error in one line of a roster. It matches [bimplus.ErrInvalidInput].
//
// Several are joined in one error, whose message names each cause once, with its lines. As
// with [errors.Join], its Unwrap method returns them one by one: the first 1,000, followed
// by an error that counts the rest.
type LineError struct {
	Line   int
	Reason string
}

// Error gives the line and the reason.
func (e *LineError) Error() string { return fmt.Sprintf("roster: line %d: %s", e.Line, e.Reason) }

// Unwrap returns [bimplus.ErrInvalidInput].
func (e *LineError) Unwrap() error { return bimplus.ErrInvalidInput }

func newLineError(line int, reason string) error { return &LineError{line, reason} }

func lineError(line int, format string, args ...any) error {
	return newLineError(line, fmt.Sprintf(format, args...))
}

func invalid(format string, args ...any) error { return table.Invalid(format, args...) }
