package login

import (
	"errors"
	"fmt"
	"net/http"
	"net/url"
	"regexp"
	"slices"
	"strings"

	"golang.org/x/oauth2"

	"github.com/bimplus-go/bimplus/internal/errs"
	"github.com/bimplus-go/bimplus/internal/rest"
	"github.com/bimplus-go/bimplus/internal/text"
)

// A redactedError is a provider's error response, with the secrets removed.
type redactedError struct{ error }

func (e redactedError) Unwrap() error { return e.error }

// Redacted tells a bimplus.Client that it may show the whole message.
func (redactedError) Redacted() {}

// A saveError is a store's failure to save a new token.
type saveError struct {
	error
	reportAgain func()
}

func (e saveError) Unwrap() error { return e.error }

// ReportAgain is called by a bimplus.Client whose caller had stopped waiting, so
// that the next caller gets the error.
func (e saveError) ReportAgain() { e.reportAgain() }

// secrets are the values that an error must not quote.
type secrets []string

const placeholder = "[token]"

// redact replaces the secrets in s. It skips values of under four characters,
// because replacing them would garble ordinary words.
func (known secrets) redact(s string) string {
	for _, secret := range known {
		if len(secret) >= 4 {
			s = strings.NewReplacer(secret, placeholder, url.QueryEscape(secret), placeholder).Replace(s)
		}
	}
	return s
}

var longWord = regexp.MustCompile(`[\w.~+=%-]{16,}`)

// excerpt makes text from the provider safe to show. It also hides whatever looks
// like a token, since the provider may quote a part of one, or a new one.
func (known secrets) excerpt(s string) string {
	return text.Excerpt(longWord.ReplaceAllStringFunc(known.redact(s), func(word string) string {
		if strings.ContainsAny(word, "0123456789") || len(word) >= 32 {
			return placeholder
		}
		return word
	}), 300)
}

// tokenError rebuilds an error of x/oauth2 so that nothing in its chain contains a
// secret. It keeps the types by which a bimplus.Client decides on a retry.
func (known secrets) tokenError(err error) error {
	if retrieveErr, ok := errors.AsType[*oauth2.RetrieveError](err); ok {
		return known.responseError("the token endpoint", retrieveErr)
	}
	urlErr, ok := errors.AsType[*url.Error](err)
	if !ok {
		return errors.New(known.excerpt(err.Error()))
	}
	urlErr = rest.RedactResponse(urlErr)
	if cause := urlErr.Err.Error(); known.redact(cause) != cause {
		return &url.Error{Op: urlErr.Op, URL: urlErr.URL, Err: errors.New(known.excerpt(cause))}
	}
	return urlErr
}

// standardErrorCodes are those of RFC 6749, section 5.2, which are never a secret.
var standardErrorCodes = []string{"invalid_request", "invalid_client", "invalid_grant", "unauthorized_client", "unsupported_grant_type", "invalid_scope"}

// responseError copies raw without the response's body, its request and all headers but Retry-After.
func (known secrets) responseError(endpoint string, raw *oauth2.RetrieveError) error {
	status := raw.Response.StatusCode
	clean := &oauth2.RetrieveError{
		Response:         &http.Response{StatusCode: status, Status: describeStatus(status), Header: http.Header{}, Body: http.NoBody},
		ErrorCode:        raw.ErrorCode,
		ErrorDescription: known.excerpt(raw.ErrorDescription),
	}
	if !slices.Contains(standardErrorCodes, raw.ErrorCode) {
		clean.ErrorCode = known.excerpt(raw.ErrorCode)
	}
	if wait := raw.Response.Header.Get("Retry-After"); wait != "" {
		clean.Response.Header.Set("Retry-After", known.excerpt(wait))
	}
	message := joinNonEmpty(endpoint+" answered "+clean.Response.Status, clean.ErrorCode, clean.ErrorDescription)
	if clean.ErrorCode == "invalid_client" || clean.ErrorCode == "unauthorized_client" {
		message += " (check the client id and secret)"
	}
	return redactedError{errs.WithMessage(message, clean)}
}

// isInvalidGrant reports whether the provider refused a code or a refresh token.
// A 429 or 5xx does not count, because a provider that is failing may send this code too.
func isInvalidGrant(err error) bool {
	retrieveErr, ok := errors.AsType[*oauth2.RetrieveError](err)
	return ok && retrieveErr.ErrorCode == "invalid_grant" &&
		retrieveErr.Response.StatusCode < 500 && retrieveErr.Response.StatusCode != http.StatusTooManyRequests
}

func describeStatus(status int) string {
	description := strings.TrimSpace(fmt.Sprint(status, " ", http.StatusText(status)))
	if status/100 == 3 {
		description += " (redirects are not followed)"
	}
	return description
}

// joinNonEmpty puts colons between the parts that are not empty.
func joinNonEmpty(parts ...string) string {
	return strings.Join(slices.DeleteFunc(parts, func(s string) bool { return s == "" }), ": ")
}
