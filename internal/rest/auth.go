package rest

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"net/http"
	"strings"
)

// A signer chooses the token and the scheme for each attempt of one call. After
// a 401 it tries the other scheme, and then a new token under both: at most
// four requests. A 401 applies nothing, so this is safe for every method.
type signer struct {
	credentials *Credentials // nil sends no token

	token  token
	scheme string // for a token that has none

	first      *Refusal // this token's 401 under its first scheme, once the second is in use
	resend     bool     // the next attempt keeps the token, or neither scheme would be proved wrong
	renewed    bool     // this call has had a token invalidated
	invalidate bool     // the source has yet to be told
	refused    string   // the invalidated token, until the source has given the next
}

var errSameToken = errors.New("the token source gave the refused token again")

func (s *signer) sign(ctx context.Context) (authorization, error) {
	if s.credentials == nil {
		return "", nil
	}
	if !s.resend {
		if err := s.fetch(ctx); err != nil {
			return "", err
		}
	}
	s.resend = false
	return authorization(cmp.Or(s.token.scheme, s.scheme) + " " + strings.TrimSpace(s.token.secret)), nil
}

func (s *signer) fetch(ctx context.Context) error {
	var tell string
	if s.invalidate {
		s.invalidate, tell = false, s.refused
	}
	next, err := s.credentials.fetch(ctx, tell)
	if err != nil {
		return err
	}
	s.credentials.renewals.saw(next.secret, s.refused != "")
	if next.secret == s.refused {
		return errSameToken
	}
	if s.first == nil || next != s.token { // a new token gets both schemes
		s.first, s.scheme = nil, cmp.Or(s.credentials.provenScheme(), Bearer)
	}
	s.token, s.refused = next, ""
	return nil
}

// judge reports whether a failure means that the token was refused. A server may
// answer a scheme that it does not know with any status, so judge also keeps the
// second scheme's refusal from hiding the first one's 401.
func (s *signer) judge(f *Failure) (refused bool) {
	if f.Refusal == nil {
		return false
	}
	status := f.Refusal.StatusCode
	if s.first == nil || status == http.StatusUnauthorized || status == http.StatusTooManyRequests {
		return status == http.StatusUnauthorized
	}
	switch proven, other := s.credentials.provenScheme(), otherScheme(s.scheme); {
	case proven == other: // so the 401 is the real answer
		message := fmt.Sprintf("%s; under the other scheme, %s, the status was %d", s.first, s.scheme, status)
		*f = Failure{Message: message, Fault: CredentialsRefused, Refusal: s.first}
		return true
	case proven == "" && (status == http.StatusBadRequest || status == http.StatusForbidden || status >= 500): // either may be
		f.Message += fmt.Sprintf("; under the other scheme, %s, the status was 401", other)
		f.Fault = CredentialsRefused
	}
	return false
}

func otherScheme(scheme string) string {
	if scheme == Bearer {
		return BimPlus
	}
	return Bearer
}

// unauthorized notes a 401, and reports whether there is something else to try.
func (s *signer) unauthorized(refusal *Refusal) bool {
	switch {
	case s.credentials == nil:
		return false
	case s.token.scheme == "" && s.first == nil:
		s.first, s.resend, s.scheme = refusal, true, otherScheme(s.scheme)
		return true
	case s.renewed || !s.credentials.renewals.begin(s.token.secret):
		return false
	}
	s.first, s.renewed, s.invalidate, s.refused = nil, true, true, s.token.secret
	return true
}

// accepted notes a success. No other status shows that the token was even read.
func (s *signer) accepted() {
	if s.credentials == nil {
		return
	}
	if s.token.scheme == "" {
		s.credentials.worked.Store(s.scheme)
	}
	s.credentials.renewals.worked(s.token.secret)
}
