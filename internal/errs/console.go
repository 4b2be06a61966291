package errs

import "errors"

// ErrConsoleEncoding is matched by the error for a name that a console's code page
// has garbled. The command then advises -o in place of a redirection.
var ErrConsoleEncoding = errors.New("a console's code page has garbled the name")
