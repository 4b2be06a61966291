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

// endpointReply returns the token endpoint's refusal behind err, if there is one.
func endpointReply(err error) (*oauth2.RetrieveError, bool) {
	refusal, ok := errors.AsType[*oauth2.RetrieveError](err)
	return refusal, ok && refusal.Response != nil
}

// A redactedError quotes no secret. Package login makes them.
type redactedError interface {
	error
	Redacted()
}

// An unsavedError says that a source has a new token, but could not save it.
// Package login makes them, and reports each once unless Unheard is called.
type unsavedError interface {
	error
	Unheard()
}

// HideReply takes out of a failed token request what net/http quotes of a
// malformed reply, since that may be a new token, which nobody could recognise.
func HideReply(failed *url.Error) *url.Error {
	_, network := errors.AsType[*net.OpError](failed)
	_, certificate := errors.AsType[*tls.CertificateVerificationError](failed)
	before, _, quotes := strings.Cut(fmt.Sprint(failed.Err), `"`)
	if !quotes || network || certificate {
		return failed
	}
	return &url.Error{Op: failed.Op, URL: failed.URL, Err: errors.New(before + "[token]")}
}

// sourceError leaves out the token endpoint's own words, which may quote the
// refresh token, unless the error says that its secrets have been taken out.
func sourceError(err error) error {
	if _, unsaved := errors.AsType[unsavedError](err); unsaved {
		return fmt.Errorf("token source: %w", err)
	}
	if failed, ok := errors.AsType[*url.Error](err); ok {
		if hidden := HideReply(failed); hidden != failed {
			err = hidden
		}
	}
	refusal, ok := endpointReply(err)
	if _, redacted := errors.AsType[redactedError](err); !ok || redacted {
		return fmt.Errorf("token source: %w", err)
	}
	message := fmt.Sprintf("token source: the token endpoint answered %d %s", refusal.Response.StatusCode, text.Excerpt(refusal.ErrorCode, 40))
	return errs.WithMessage(strings.TrimSpace(message), err)
}

// isOutage reports whether a source failed because its endpoint gave no reply.
func isOutage(err error) bool {
	if errors.Is(err, context.Canceled) || lastingCause(err) != "" {
		return false
	}
	_, network := errors.AsType[*net.OpError](err)
	request, ok := errors.AsType[*url.Error](err)
	sent := ok && (strings.HasPrefix(request.URL, "https://") || strings.HasPrefix(request.URL, "http://")) && request.Op != "parse"
	// x/oauth2 keeps only the text of an error in the middle of a reply.
	return network || sent || errors.Is(err, context.DeadlineExceeded) || strings.Contains(err.Error(), "oauth2: cannot fetch token")
}

// noToken is the outcome of an attempt that ended for want of a token. Nothing
// went to the API, so a request of any method may be tried again.
func (k *call) noToken(ctx context.Context, err error) outcome {
	o := outcome{failure: k.failure(0, err, "")}
	if _, unsaved := errors.AsType[unsavedError](err); unsaved {
		// A retry would succeed, and so hide it. It is logged too, as the call may run in the background.
		k.client.Logger.WarnContext(ctx, "bimplus: token not saved", "error", o.failure.Message)
		return o
	}
	status := 0
	if refusal, ok := endpointReply(err); ok {
		status, o.retryAfter = refusal.Response.StatusCode, retryAfter(refusal.Response.Header)
		o.transient = status == http.StatusTooManyRequests || status >= 500
	} else {
		o.transient = isOutage(err)
	}
	if status == http.StatusBadRequest || status == http.StatusUnauthorized || (k.signer.renewed && !o.transient) {
		o.failure.Fault = CredentialsRefused
	}
	return o
}
