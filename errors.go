package bimplus

import (
	"errors"
	"fmt"
	"net/http"
	"strings"
	"time"

	"github.com/bimplus-go/bimplus/internal/errs"
	"github.com/bimplus-go/bimplus/internal/rest"
	"github.com/bimplus-go/bimplus/internal/text"
)

// Test for these with [errors.Is]. One error can match several.
var (
	// ErrInvalidInput means that an argument was refused, and nothing was written.
	ErrInvalidInput = errors.New("bimplus: invalid input")
	// ErrUnauthorized means status 401, or that a token source's sign-in was refused or has ended.
	ErrUnauthorized = errors.New("bimplus: unauthorized")
	// ErrForbidden means status 403.
	ErrForbidden = errors.New("bimplus: forbidden")
	// ErrNotFound means status 404, or that nothing has the name or address looked for.
	ErrNotFound = errors.New("bimplus: not found")
	// ErrConflict means status 409.
	ErrConflict = errors.New("bimplus: conflict")
	// ErrAmbiguous means that a name fits more than one thing. The message lists their ids.
	ErrAmbiguous = errors.New("bimplus: ambiguous")
	// ErrRateLimited means status 429, or 403 with no requests left this hour.
	ErrRateLimited = errors.New("bimplus: rate limited")
	// ErrOutcomeUnknown means that a write failed but may have been applied.
	// Test for it first, and read the state before writing again.
	ErrOutcomeUnknown = errors.New("bimplus: outcome unknown")
	// ErrInvalidResponse means that a 2xx reply was not the expected JSON, or not all of it.
	ErrInvalidResponse = errors.New("bimplus: invalid response")
	// ErrResponseTooLarge means that a reply had more bytes or values than [WithMaxResponseBytes] allows.
	ErrResponseTooLarge = errors.New("bimplus: response too large")
)

// APIError is a reply with a status other than 2xx. Get it with
// [errors.AsType]. If the server quoted the token, it reads "[token]" here.
type APIError struct {
	StatusCode   int
	Method, Path string
	Message      string // one readable line, whatever the body was
	Body         []byte // at most 64 KiB
	Header       http.Header
	RetryAfter   time.Duration // zero if the server named no wait
}

// Error gives the route, the status and the server's message.
func (e *APIError) Error() string { return (*rest.Refusal)(e).String() }

// Is reports whether target is the sentinel error for the status, such as [ErrNotFound].
func (e *APIError) Is(target error) bool {
	switch target {
	case ErrUnauthorized:
		return e.StatusCode == http.StatusUnauthorized
	case ErrForbidden:
		return e.StatusCode == http.StatusForbidden
	case ErrNotFound:
		return e.StatusCode == http.StatusNotFound
	case ErrConflict:
		return e.StatusCode == http.StatusConflict
	case ErrRateLimited:
		return e.StatusCode == http.StatusTooManyRequests ||
			(e.StatusCode == http.StatusForbidden && rest.NoneRemaining(e.Header))
	case errs.ErrAbsent:
		return (*rest.Refusal)(e).IsAbsent()
	case errs.ErrNoRoute:
		return e.Is(errs.ErrAbsent) || e.StatusCode == http.StatusMethodNotAllowed
	}
	return false
}

func invalid(format string, args ...any) error {
	return fmt.Errorf("%w: %s", ErrInvalidInput, fmt.Sprintf(format, args...))
}

// errorFrom gives a failed call the types and sentinels of this package.
func errorFrom(f *rest.Failure) error {
	var causes []error
	switch f.Fault {
	case rest.BadRequest:
		return invalid("%s", f.Message)
	case rest.BadReply:
		causes = append(causes, ErrInvalidResponse)
	case rest.TooLarge:
		causes = append(causes, ErrResponseTooLarge)
	case rest.CredentialsRefused:
		causes = append(causes, ErrUnauthorized)
	}
	// A 404 from a token source's own OIDCEndpoint must not pass for this call's.
	if _, foreign := errors.AsType[*APIError](f.Cause); f.Cause != nil && !foreign {
		causes = append(causes, f.Cause)
	}
	err := errs.WithMessage(f.Message, causes...)
	if refusal := (*APIError)(f.Refusal); refusal != nil && f.Fault == 0 {
		err = refusal
	} else if refusal != nil {
		err = errs.WithMessage(f.Message, refusal, err)
	}
	if f.Stopped != nil {
		err = fmt.Errorf("%w; not retried: %w", err, f.Stopped)
	}
	if f.Unsure {
		err = errs.WithMessage(err.Error()+"; outcome unknown: the change may have been made", ErrOutcomeUnknown, err)
	}
	return err
}

// list names items for an error. A server chose them, so it keeps to a size.
func list[T any](items []T, name func(T) string) string {
	const mostShown, mostRunes = 500, 300
	if len(items) == 0 {
		return "none"
	}
	var names []string
	for _, item := range items[:min(len(items), mostShown)] {
		names = append(names, fmt.Sprintf("%.*s", mostRunes, name(item)))
	}
	if more := len(items) - len(names); more > 0 {
		names = append(names, fmt.Sprintf("and %d more", more))
	}
	return text.Line(strings.Join(names, ", "))
}

// quote is for a name that a server chose, which may have any length.
func quote(name string) string { return fmt.Sprintf("%.200q", name) }

// noAnswer is for a failed read in a call whose ErrNotFound means "there is no
// such thing". It keeps a 404 that does not say so from matching.
func noAnswer(err error) error {
	if errors.Is(err, ErrNotFound) {
		return errs.SearchFailed(err)
	}
	return err
}
