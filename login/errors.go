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

// A cleanRefusal is a provider's refusal with its secrets taken out.
type cleanRefusal struct{ error }

func (e cleanRefusal) Unwrap() error { return e.error }

// Redacted tells a bimplus.Client that it may show the whole message.
func (cleanRefusal) Redacted() {}

// An unsavedError is a store's failure to save a new token.
type unsavedError struct {
	error
	unheard func()
}

func (e unsavedError) Unwrap() error { return e.error }

// ReportAgain is how a bimplus.Client says that its caller had stopped waiting, so
// that the next one is told.
func (e unsavedError) ReportAgain() { e.unheard() }

// secrets are the values that an error must not quote.
type secrets []string

const hidden = "[token]"

// hide removes the secrets from s. One of under four characters is no secret,
// and replacing it would garble ordinary words.
func (known secrets) hide(s string) string {
	for _, secret := range known {
		if len(secret) >= 4 {
			s = strings.NewReplacer(secret, hidden, url.QueryEscape(secret), hidden).Replace(s)
		}
	}
	return s
}

var longWord = regexp.MustCompile(`[\w.~+=%-]{16,}`)

// quote makes the provider's own words safe to show. It also hides whatever looks
// like a token, since the provider may quote a part of one, or a new one.
func (known secrets) quote(s string) string {
	return text.Excerpt(longWord.ReplaceAllStringFunc(known.hide(s), func(word string) string {
		if strings.ContainsAny(word, "0123456789") || len(word) >= 32 {
			return hidden
		}
		return word
	}), 300)
}

// tokenError rebuilds an error of x/oauth2 so that nothing in its chain holds a
// secret. It keeps the types by which a bimplus.Client decides on a retry.
func (known secrets) tokenError(err error) error {
	if refused, ok := errors.AsType[*oauth2.RetrieveError](err); ok {
		return known.refusal("the token endpoint", refused)
	}
	failed, ok := errors.AsType[*url.Error](err)
	if !ok {
		return errors.New(known.quote(err.Error()))
	}
	failed = rest.RedactResponse(failed)
	if cause := failed.Err.Error(); known.hide(cause) != cause {
		return &url.Error{Op: failed.Op, URL: failed.URL, Err: errors.New(known.quote(cause))}
	}
	return failed
}

// grantErrors are the codes of RFC 6749, section 5.2, which are never a secret.
var grantErrors = []string{"invalid_request", "invalid_client", "invalid_grant", "unauthorized_client", "unsupported_grant_type", "invalid_scope"}

// refusal drops the reply's body, its request and all headers but Retry-After.
func (known secrets) refusal(who string, raw *oauth2.RetrieveError) error {
	status := raw.Response.StatusCode
	clean := &oauth2.RetrieveError{
		Response:         &http.Response{StatusCode: status, Status: describeStatus(status), Header: http.Header{}, Body: http.NoBody},
		ErrorCode:        raw.ErrorCode,
		ErrorDescription: known.quote(raw.ErrorDescription),
	}
	if !slices.Contains(grantErrors, raw.ErrorCode) {
		clean.ErrorCode = known.quote(raw.ErrorCode)
	}
	if wait := raw.Response.Header.Get("Retry-After"); wait != "" {
		clean.Response.Header.Set("Retry-After", known.quote(wait))
	}
	message := joinWords(who+" answered "+clean.Response.Status, clean.ErrorCode, clean.ErrorDescription)
	if clean.ErrorCode == "invalid_client" || clean.ErrorCode == "unauthorized_client" {
		message += " (check the client id and secret)"
	}
	return cleanRefusal{errs.WithMessage(message, clean)}
}

// isInvalidGrant reports whether the provider refused a code or a refresh token.
// In the reply of a provider that is failing, that word proves nothing.
func isInvalidGrant(err error) bool {
	refused, ok := errors.AsType[*oauth2.RetrieveError](err)
	return ok && refused.ErrorCode == "invalid_grant" &&
		refused.Response.StatusCode < 500 && refused.Response.StatusCode != http.StatusTooManyRequests
}

func describeStatus(status int) string {
	words := strings.TrimSpace(fmt.Sprint(status, " ", http.StatusText(status)))
	if status/100 == 3 {
		words += " (redirects are not followed)"
	}
	return words
}

// joinWords puts colons between the parts that are not empty.
func joinWords(parts ...string) string {
	return strings.Join(slices.DeleteFunc(parts, func(s string) bool { return s == "" }), ": ")
}
