package rest

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"net/http"
	"strings"

	"github.com/bimplus-go/bimplus/internal/errs"
)

// An authenticator chooses the token and the scheme for each attempt of one call.
// After a 401 it tries the other scheme, and then a new token under both, which is
// at most four requests. A 401 changes nothing, so this is safe for every method.
//
// A server may also answer a scheme that it does not know with 400, 403 or 500.
// Until a scheme has worked, these statuses get one try under the other scheme too.
type authenticator struct {
	credentials *Credentials // nil sends no token

	token  token
	scheme string // for a token that does not name its own

	firstTry   *attemptResult // this token's failure under its first scheme, once the second is in use
	probed     bool           // this call has tried the other scheme after a status other than 401
	keepToken  bool           // the next attempt uses the same token, so that it gets both schemes
	renewed    bool           // this call has already invalidated a token
	invalidate bool           // the next fetch must first invalidate the rejected token
	rejected   string         // that token, until the source has given another
}

var errSameToken = errors.New("the token source gave the refused token again")

// header returns the Authorization header for the next attempt.
func (a *authenticator) header(ctx context.Context) (authorization, error) {
	if a.credentials == nil {
		return "", nil
	}
	if !a.keepToken {
		if err := a.fetch(ctx); err != nil {
			return "", err
		}
	}
	a.keepToken = false
	return authorization(cmp.Or(a.token.scheme, a.scheme) + " " + strings.TrimSpace(a.token.secret)), nil
}

func (a *authenticator) fetch(ctx context.Context) error {
	var toInvalidate string
	if a.invalidate {
		a.invalidate, toInvalidate = false, a.rejected
	}
	next, err := a.credentials.fetch(ctx, toInvalidate)
	if err != nil {
		return err
	}
	a.credentials.renewals.fetched(next.secret, a.rejected != "")
	if next.secret == a.rejected {
		return errSameToken
	}
	if a.firstTry == nil || next != a.token { // a new token gets both schemes
		a.firstTry, a.scheme = nil, cmp.Or(a.credentials.workingScheme(), Bearer)
	}
	a.token, a.rejected = next, ""
	return nil
}

// checkFailure reports whether a failed attempt means that the server rejected the
// token. It may also replace *last with the first scheme's failure, because a server
// may answer the second scheme with any status if it does not know that scheme.
func (a *authenticator) checkFailure(last *attemptResult, isWrite bool) (tokenRejected bool) {
	if last.response == nil {
		return false
	}
	status := last.response.StatusCode
	if a.firstTry != nil && a.firstTry.response.StatusCode != http.StatusUnauthorized {
		if a.credentials.workingScheme() != a.scheme && (status == http.StatusUnauthorized || mayRejectScheme(status, isWrite)) {
			*last, a.firstTry = *a.firstTry, nil // the other scheme was no better
			return false
		}
		return status == http.StatusUnauthorized
	}
	if a.firstTry == nil || status == http.StatusUnauthorized || status == http.StatusTooManyRequests {
		return status == http.StatusUnauthorized
	}
	switch working, other := a.credentials.workingScheme(), otherScheme(a.scheme); {
	case working == other: // the 401 is the real answer
		last.response = a.firstTry.response
		last.err = fmt.Errorf("%w; under the other scheme, %s, the status was %d", a.firstTry.err, a.scheme, status)
		return true
	case working == "" && (status == http.StatusBadRequest || status == http.StatusForbidden || status >= 500): // either may be the real answer
		last.err = errs.Mark(fmt.Errorf("%w; under the other scheme, %s, the status was 401", last.err, other), ErrUnauthorized)
	}
	return false
}

// mayRejectScheme reports whether a status other than 401 may be the answer to an
// unknown scheme, and is safe to follow with the same request.
func mayRejectScheme(status int, isWrite bool) bool {
	return status == http.StatusBadRequest || status == http.StatusForbidden || (status == http.StatusInternalServerError && !isWrite)
}

// probeOtherScheme moves on to the other scheme if the last failure may be due to
// this one. It reports whether it did.
func (a *authenticator) probeOtherScheme(last attemptResult, isWrite bool) bool {
	if a.credentials == nil || a.token.scheme != "" || a.credentials.workingScheme() == a.scheme || a.probed || a.firstTry != nil ||
		last.response == nil || !mayRejectScheme(last.response.StatusCode, isWrite) || NoneRemaining(last.response.Header) {
		return false
	}
	a.probed = true
	a.switchScheme(last)
	return true
}

func (a *authenticator) switchScheme(last attemptResult) {
	a.firstTry, a.keepToken, a.scheme = &last, true, otherScheme(a.scheme)
}

func otherScheme(scheme string) string {
	if scheme == Bearer {
		return BimPlus
	}
	return Bearer
}

// tryAnother moves on to the other scheme or to a new token after a 401. It
// returns false if both have been tried.
func (a *authenticator) tryAnother(last attemptResult) bool {
	switch {
	case a.credentials == nil:
		return false
	case a.token.scheme == "" && a.firstTry == nil:
		a.switchScheme(last)
		return true
	case a.renewed || !a.credentials.renewals.allow(a.token.secret):
		return false
	}
	a.firstTry, a.renewed, a.invalidate, a.rejected = nil, true, true, a.token.secret
	return true
}

// tokenAccepted records a 2xx. No other status shows that the server read the token.
func (a *authenticator) tokenAccepted() {
	if a.credentials == nil {
		return
	}
	if a.token.scheme == "" {
		a.credentials.scheme.Store(a.scheme)
	}
	a.credentials.renewals.accepted(a.token.secret)
}
