package errs

import "errors"

// ErrUnknownPerson is matched by the error for a roster that names someone who
// is not in the team. The command then suggests an invitation.
var ErrUnknownPerson = errors.New("the person is not in the team")
