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
	ErrInvalidInput = rest.ErrInvalidInput
	// ErrUnauthorized means status 401, or that a token source's sign-in was refused or has ended.
	ErrUnauthorized = rest.ErrUnauthorized
	// ErrForbidden means status 403.
	ErrForbidden = errors.New("bimplus: forbidden")
	// ErrNotFound means status 404, or that nothing has the name or address looked for.
	// A gateway's 404 and a wrong base URL match it too, so do not take a 404 as proof that
	// something is gone. The Find methods and [Client.LookUpUser] never report such a 404 as ErrNotFound.
	ErrNotFound = errors.New("bimplus: not found")
	// ErrConflict means status 409.
	ErrConflict = errors.New("bimplus: conflict")
	// ErrAmbiguous means that a name fits more than one thing. The message lists their ids.
	ErrAmbiguous = errors.New("bimplus: ambiguous")
	// ErrRateLimited means status 429, or 403 with "X-RateLimit-Remaining: 0", or that
	// the limiter of [WithLimiter] refused to wait.
	ErrRateLimited = rest.ErrRateLimited
	// ErrOutcomeUnknown means that a write failed but may have been applied.
	// Test for it first, and read the state before writing again.
	ErrOutcomeUnknown = rest.ErrOutcomeUnknown
	// ErrInvalidResponse means that a 2xx response was not the expected JSON, or not all of it.
	ErrInvalidResponse = rest.ErrInvalidResponse
	// ErrResponseTooLarge means that a response had more bytes or values than [WithMaxResponseBytes] allows.
	ErrResponseTooLarge = rest.ErrResponseTooLarge
)

// APIError is a response with a status other than 2xx. Get it with
// [errors.AsType]. If the server quoted the token, it reads "[token]" here.
type APIError struct {
	StatusCode   int
	Method, Path string
	Message      string // one readable line, whatever the body was
	Body         []byte // at most 64 KiB
	Header       http.Header
	RetryAfter   time.Duration // zero if the server named no wait
}

func newAPIError(r *rest.Response) error {
	return &APIError{
		StatusCode: r.StatusCode, Method: r.Method, Path: r.Path,
		Message: r.ErrorMessage(), Body: r.Body, Header: r.Header, RetryAfter: rest.RetryAfter(r.Header),
	}
}

// Error gives the route, the status and the server's message.
func (e *APIError) Error() string {
	status := http.StatusText(e.StatusCode)
	s := strings.TrimSpace(fmt.Sprintf("bimplus: %s %s: %d %s", e.Method, e.Path, e.StatusCode, status))
	if e.Message != "" && e.Message != status {
		s += ": " + e.Message
	}
	if e.RetryAfter > 0 {
		s += fmt.Sprintf(" (retry after %v)", e.RetryAfter.Round(time.Second))
	}
	return s
}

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
	case errs.ErrAPI:
		return true
	case errs.ErrAbsent:
		return rest.IsAbsent(e.StatusCode, e.Header, e.Body)
	case errs.ErrNoRoute:
		return e.Is(errs.ErrAbsent) || e.StatusCode == http.StatusMethodNotAllowed
	}
	return false
}

// invalid returns an ErrInvalidInput with an explanation.
func invalid(format string, args ...any) error {
	return fmt.Errorf("%w: %s", ErrInvalidInput, fmt.Sprintf(format, args...))
}

// joinNames lists items in an error message. They come from the server, so it
// limits their number and their length.
func joinNames[T any](items []T, name func(T) string) string {
	const maxShown, maxRunes = 500, 300
	if len(items) == 0 {
		return "none"
	}
	var names []string
	for _, item := range items[:min(len(items), maxShown)] {
		names = append(names, fmt.Sprintf("%.*s", maxRunes, name(item)))
	}
	if more := len(items) - len(names); more > 0 {
		names = append(names, fmt.Sprintf("and %d more", more))
	}
	return text.Line(strings.Join(names, ", "))
}

// quote quotes a name from the server, and limits its length.
func quote(name string) string { return fmt.Sprintf("%.200q", name) }

// searchError wraps the error of a read that a search depends on. From a search,
// ErrNotFound means that the item does not exist, so a route's 404 must not match it.
func searchError(err error) error {
	if errors.Is(err, ErrNotFound) {
		return errs.SearchFailed(err)
	}
	return err
}
