package rest

import (
	"context"
	"crypto/tls"
	"errors"
	"fmt"
	"net"
	"net/http"
	"net/url"
	"strings"

	"golang.org/x/oauth2"

	"github.com/bimplus-go/bimplus/internal/errs"
	"github.com/bimplus-go/bimplus/internal/text"
)

// endpointError returns the token endpoint's error response, if err has one.
func endpointError(err error) (*oauth2.RetrieveError, bool) {
	refusal, ok := errors.AsType[*oauth2.RetrieveError](err)
	return refusal, ok && refusal.Response != nil
}

// A redactedError is known to contain no secret. Package login makes them.
type redactedError interface {
	error
	Redacted()
}

// An unsavedError says that a source has a new token, but could not save it.
// Package login makes them, and reports each once unless ReportAgain is called, which
// means that the caller had stopped waiting.
type unsavedError interface {
	error
	ReportAgain()
}

// RedactResponse removes the part of a malformed response that net/http quotes in
// its error. From a token endpoint, that text may be a new token that we cannot recognise.
func RedactResponse(failed *url.Error) *url.Error {
	_, network := errors.AsType[*net.OpError](failed)
	_, certificate := errors.AsType[*tls.CertificateVerificationError](failed)
	before, _, quotes := strings.Cut(fmt.Sprint(failed.Err), `"`)
	if !quotes || network || certificate {
		return failed
	}
	return &url.Error{Op: failed.Op, URL: failed.URL, Err: errors.New(before + "[token]")}
}

// sourceError wraps a token source's error. Unless that is a redactedError, it
// leaves out the token endpoint's message, which may quote the refresh token.
func sourceError(err error) error {
	if _, unsaved := errors.AsType[unsavedError](err); unsaved {
		return fmt.Errorf("token source: %w", err)
	}
	if failed, ok := errors.AsType[*url.Error](err); ok {
		if hidden := RedactResponse(failed); hidden != failed {
			err = hidden
		}
	}
	refusal, ok := endpointError(err)
	if _, redacted := errors.AsType[redactedError](err); !ok || redacted {
		return fmt.Errorf("token source: %w", err)
	}
	message := fmt.Sprintf("token source: the token endpoint answered %d %s", refusal.Response.StatusCode, text.Excerpt(refusal.ErrorCode, 40))
	return errs.WithMessage(strings.TrimSpace(message), err)
}

// isOutage reports whether a source failed because its endpoint did not respond.
func isOutage(err error) bool {
	if errors.Is(err, context.Canceled) || explainIfPermanent(err) != nil {
		return false
	}
	_, network := errors.AsType[*net.OpError](err)
	request, ok := errors.AsType[*url.Error](err)
	sent := ok && (strings.HasPrefix(request.URL, "https://") || strings.HasPrefix(request.URL, "http://")) && request.Op != "parse"
	// x/oauth2 keeps only the text of an error that occurs while it reads the body.
	return network || sent || errors.Is(err, context.DeadlineExceeded) || strings.Contains(err.Error(), "oauth2: cannot fetch token")
}

// tokenFailure is the result of an attempt that got no token. Nothing was sent to
// the API, so a request of any method may be retried.
func (s *sender) tokenFailure(ctx context.Context, err error) attemptResult {
	result := attemptResult{err: s.endpoint.wrap(err, "")}
	if _, unsaved := errors.AsType[unsavedError](err); unsaved {
		// A retry would succeed and hide this error. Log it too, because the call may run in the background.
		s.client.Logger.WarnContext(ctx, "bimplus: token not saved", "error", result.err.Error())
		return result
	}
	status := 0
	if refusal, ok := endpointError(err); ok {
		status, result.retryAfter = refusal.Response.StatusCode, RetryAfter(refusal.Response.Header)
		result.transient = status == http.StatusTooManyRequests || status >= 500
	} else {
		result.transient = isOutage(err)
	}
	if status == http.StatusBadRequest || status == http.StatusUnauthorized || (s.auth.renewed && !result.transient) {
		result.err = errs.Mark(result.err, ErrUnauthorized)
	}
	return result
}
