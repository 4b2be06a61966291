package rest

import (
	"errors"
	"fmt"

	"github.com/bimplus-go/bimplus/internal/text"
)

// A Failure says how a call went wrong. It holds no token. It is plain data,
// from which the caller makes the error that its own users know.
type Failure struct {
	Message string // one line, with the route unless Fault is BadRequest
	Fault   Fault
	Refusal *Refusal // set when the last reply had a status other than 2xx
	Cause   error    // from the transport or the token source; may be nil
	Stopped error    // why a retry that was due was not made; may be nil
	Unsure  bool     // the call is a write, and may have been applied
}

// Fault says what a status does not.
type Fault int

// The faults. Zero is any other.
const (
	BadRequest         Fault = iota + 1 // it could not be built, and was not sent
	BadReply                            // a 2xx was not what was asked for
	TooLarge                            // a 2xx was beyond the limits
	CredentialsRefused                  // by the token endpoint, or by the API under one of the schemes
)

func faultOf(err error) Fault {
	if errors.Is(err, errTooLarge) {
		return TooLarge
	}
	return 0
}

// A route is a request as errors and logs show it.
type route struct{ method, path string }

// failure puts the route before a cause, and keeps the token out of both.
func (r route) failure(fault Fault, cause error, auth authorization) *Failure {
	said := auth.redact(cause.Error())
	if said != cause.Error() {
		cause = errors.New(said) // or unwrapping would show the token
	}
	return &Failure{Message: fmt.Sprintf("bimplus: %s %s: %s", r.method, r.path, text.Line(said)), Fault: fault, Cause: cause}
}
