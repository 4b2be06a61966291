// Package errs has the error helpers that several packages share.
package errs

import "errors"

// A bimplus.APIError matches these under [errors.Is], as it does the public sentinels.
var (
	// ErrAPI is any status other than 2xx.
	ErrAPI = errors.New("the API answered with an error")
	// ErrAbsent is a 404 from the API itself, whose body is JSON or empty. A 404
	// with text or HTML comes from a gateway, and does not show that anything is missing.
	ErrAbsent = errors.New("the API has no such thing")
	// ErrNoRoute is ErrAbsent or a 405, which is how a server answers a route that it lacks.
	ErrNoRoute = errors.New("the API has no such route")
)

// WithMessage returns an error that has its own message, and wraps the causes.
func WithMessage(message string, causes ...error) error {
	if len(causes) == 1 {
		return &messageError{message, causes[0]}
	}
	return &messageError{message, errors.Join(causes...)}
}

// Mark returns an error with the message of err, which also matches the sentinel.
func Mark(err, sentinel error) error { return WithMessage(err.Error(), err, sentinel) }

type messageError struct {
	message string
	cause   error
}

func (e *messageError) Error() string { return e.message }
func (e *messageError) Unwrap() error { return e.cause }

// SearchFailed wraps a 404 that a search got in place of the list to search.
// The result does not match ErrNotFound, which would mean "no such item", but
// [errors.As] still finds the cause.
func SearchFailed(cause error) error { return searchError{cause} }

type searchError struct{ cause error }

func (e searchError) Error() string {
	return e.cause.Error() + "; this does not answer the search: check the base URL and the team slug"
}

func (e searchError) As(target any) bool { return errors.As(e.cause, target) }
