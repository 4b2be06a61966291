package rest

import (
	"context"
	"crypto/sha256"
	"errors"
	"strings"
	"sync"
)

// A signer chooses the token and the scheme for each attempt of one call. After
// a 401 it tries the other scheme, and then a new token under both: at most
// four requests. A 401 applies nothing, so this is safe for every method.
type signer struct {
	credentials *Credentials // nil sends no token

	token   token
	bimPlus bool // the scheme for a token that has none

	switched   bool   // this token's second scheme is in use
	resend     bool   // the next attempt keeps the token, or neither scheme would be proved wrong
	renewed    bool   // this call has had a token invalidated
	invalidate bool   // the source has yet to be told
	refused    string // the invalidated token, until the source has given the next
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
	scheme := s.token.scheme
	switch {
	case scheme != "":
	case s.bimPlus:
		scheme = BimPlus
	default:
		scheme = Bearer
	}
	return authorization(scheme + " " + strings.TrimSpace(s.token.secret)), nil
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
	s.token, s.refused = next, ""
	if !s.switched {
		s.bimPlus = s.credentials.usesBimPlus.Load()
	}
	return nil
}

// unauthorized notes a 401, and reports whether there is something else to try.
func (s *signer) unauthorized() bool {
	switch {
	case s.credentials == nil:
		return false
	case s.token.scheme == "" && !s.switched:
		s.switched, s.resend, s.bimPlus = true, true, !s.bimPlus
		return true
	case s.renewed || !s.credentials.renewals.begin(s.token.secret):
		return false
	}
	s.switched, s.renewed, s.invalidate, s.refused = false, true, true, s.token.secret
	return true
}

// accepted notes a success. No other status shows that the token was even read.
func (s *signer) accepted() {
	if s.credentials == nil {
		return
	}
	if s.token.scheme == "" {
		s.credentials.usesBimPlus.Store(s.bimPlus)
	}
	s.credentials.renewals.worked(s.token.secret)
}

// renewals keeps a server that refuses every token from costing a refresh for
// every call: the token that follows an invalidated one is not invalidated in
// its turn until it has worked. A nil *renewals never allows one.
type renewals struct {
	mu                    sync.Mutex
	invalidated, unproven digest
	waiting               bool // for the token that follows the invalidated one
}

type digest = [sha256.Size]byte

func (r *renewals) update(secret string, change func(token digest)) {
	if r == nil {
		return
	}
	token := sha256.Sum256([]byte(secret))
	r.mu.Lock()
	defer r.mu.Unlock()
	change(token)
}

// begin reports whether a refused token may be invalidated.
func (r *renewals) begin(secret string) (allowed bool) {
	r.update(secret, func(token digest) {
		if allowed = token != r.unproven; allowed && token != r.invalidated {
			r.invalidated, r.waiting = token, true
		}
	})
	return allowed
}

// saw notes a token from the source, which may be the answer to an invalidation.
func (r *renewals) saw(secret string, isAnswer bool) {
	r.update(secret, func(token digest) {
		if r.waiting && (isAnswer || token != r.invalidated) {
			r.unproven, r.waiting = token, false
		}
	})
}

func (r *renewals) worked(secret string) {
	r.update(secret, func(token digest) {
		if token == r.unproven {
			r.unproven = digest{}
		}
	})
}
