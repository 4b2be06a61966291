package errs

import "errors"

// ErrOneRole is matched by the error for a change to several roles, of which the
// server kept one. The command then suggests the flag that replaces a role.
var ErrOneRole = errors.New("the server keeps only one role for a person")
