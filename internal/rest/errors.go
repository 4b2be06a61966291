package rest

import (
	"errors"
	"fmt"

	"github.com/bimplus-go/bimplus/internal/errs"
	"github.com/bimplus-go/bimplus/internal/text"
)

// Package bimplus exports and documents these errors.
var (
	ErrInvalidInput     = errors.New("bimplus: invalid input")
	ErrUnauthorized     = errors.New("bimplus: unauthorized")
	ErrRateLimited      = errors.New("bimplus: rate limited")
	ErrOutcomeUnknown   = errors.New("bimplus: outcome unknown")
	ErrInvalidResponse  = errors.New("bimplus: invalid response")
	ErrResponseTooLarge = errors.New("bimplus: response too large")
)

// An endpoint is a request's method and path, as errors and logs show them.
type endpoint struct{ method, path string }

// wrap puts the method and the path before the message of cause, and removes the token from it.
func (r endpoint) wrap(cause error, auth authorization) error {
	redacted := auth.redact(cause.Error())
	message := fmt.Sprintf("bimplus: %s %s: %s", r.method, r.path, text.Line(redacted))
	// Two causes are not wrapped: one that would show the token, and the API error of
	// another call, such as a token source's, whose 404 would pass for this call's.
	if redacted != cause.Error() || errors.Is(cause, errs.ErrAPI) {
		return errors.New(message)
	}
	return errs.WithMessage(message, cause)
}

// markUnknown adds ErrOutcomeUnknown to err if the write may have been applied.
func markUnknown(err error, mayHaveApplied bool) error {
	if !mayHaveApplied {
		return err
	}
	return errs.WithMessage(err.Error()+"; outcome unknown: the change may have been made", ErrOutcomeUnknown, err)
}
