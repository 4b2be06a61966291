package login

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"sync"
	"sync/atomic"
	"time"

	"golang.org/x/oauth2"
	"golang.org/x/sync/singleflight"

	"github.com/bimplus-go/bimplus/internal/errs"
)

const (
	earlyRefresh = 10 * time.Second // so that a token does not expire on its way to the API
	secondLook   = time.Second      // for another process to save the token that it has won
	refusalLasts = time.Minute      // until a refused refresh token is sent again
)

// A session is the state behind a [Source]. Only the one running renewal changes
// current and unsaved, so it reads them without the mutex.
type session struct {
	ctx      context.Context
	provider *provider
	store    Store

	renewal singleflight.Group
	unheard atomic.Bool // a failed save was reported to a caller who had left
	spent   recent      // refresh tokens that the provider has replaced
	refused struct {
		token string
		at    time.Time
		err   error
	}

	mu      sync.Mutex
	current *oauth2.Token // never nil, and never changed in place
	unsaved bool          // current is newer than the store's token
	invalid recent        // access tokens that the API refused
}

func (s *session) token() (*oauth2.Token, error) {
	if token, usable, unsaved := s.state(); usable && !unsaved {
		return new(*token), nil
	}
	for {
		result, err, _ := s.renewal.Do("", func() (any, error) {
			err := s.renew()
			return s.current, err
		})
		if err != nil {
			return nil, err
		}
		token := result.(*oauth2.Token)
		s.mu.Lock()
		revoked := slices.Contains(s.invalid, token.AccessToken)
		s.mu.Unlock()
		if !revoked { // or we joined a renewal that had chosen it before Invalidate
			return new(*token), nil
		}
	}
}

func (s *session) invalidate(accessToken string) {
	s.mu.Lock()
	defer s.mu.Unlock()
	s.invalid.add(accessToken)
}

func (s *session) state() (token *oauth2.Token, usable, unsaved bool) {
	s.mu.Lock()
	defer s.mu.Unlock()
	token = s.current
	return token, token.AccessToken != "" && !expiresSoon(token) && !slices.Contains(s.invalid, token.AccessToken), s.unsaved
}

func (s *session) set(token *oauth2.Token, unsaved bool) {
	s.mu.Lock()
	defer s.mu.Unlock()
	s.current, s.unsaved = token, unsaved
}

// expiresSoon goes by the wall clock, which runs on while a laptop sleeps.
func expiresSoon(token *oauth2.Token) bool {
	margin := earlyRefresh
	if lifetime := time.Duration(token.ExpiresIn) * time.Second; lifetime > 0 {
		margin = min(margin, lifetime/2)
	}
	return !token.Expiry.IsZero() && time.Until(token.Expiry.Round(0)) <= margin
}

// renew leaves a usable token in current, or fails.
func (s *session) renew() error {
	if _, usable, unsaved := s.state(); usable {
		if unsaved {
			if err := s.save(s.ctx); s.unheard.Swap(false) { // otherwise a caller has been told
				return err
			}
		}
		return nil
	}
	before := s.refused.err
	err := s.takeTurn()
	if s.refused.err != before { //nolint:errorlint // asks whether this turn got a new refusal
		time.Sleep(secondLook)
		err = s.takeTurn()
	}
	return err
}

// takeTurn uses the store's token if it is usable, and refreshes it otherwise.
func (s *session) takeTurn() error {
	if s.unsaved { // no other process has this token, and the store may still be broken
		return s.refresh(s.ctx)
	}
	return withLock(s.ctx, s.store, func(ctx context.Context) error {
		if err := s.reload(ctx); err != nil {
			return err
		}
		if _, usable, _ := s.state(); usable {
			return nil
		}
		return s.refresh(ctx)
	})
}

func (s *session) reload(ctx context.Context) error {
	ctx, cancel := context.WithTimeout(ctx, storeTimeout)
	defer cancel()
	stored, err := load(ctx, s.store, s.provider.origin, s.secrets())
	// A store may lag behind our own save, and sending a spent token can end the sign-in.
	if err == nil && !slices.Contains(s.spent, stored.RefreshToken) {
		s.set(stored, false)
	}
	return err
}

func (s *session) refresh(ctx context.Context) error {
	old := s.current
	switch {
	case old.RefreshToken == "":
		return fmt.Errorf("%w: the access token has expired or was refused, and there is no refresh token (some providers give one only for the scope offline_access)", ErrSignInNeeded)
	case old.RefreshToken == s.refused.token && time.Since(s.refused.at) < refusalLasts:
		return s.refused.err
	}
	token, err := s.provider.refresh(ctx, old)
	if errors.Is(err, ErrSignInNeeded) {
		s.refused.token, s.refused.at, s.refused.err = old.RefreshToken, time.Now(), err
		s.set(old, false) // a refused token does not outrank a new sign-in
	}
	if err != nil {
		return err
	}
	if token.RefreshToken != old.RefreshToken {
		s.spent.add(old.RefreshToken)
	}
	s.mu.Lock()
	s.current, s.unsaved = token, true
	s.invalid.remove(token.AccessToken) // the provider may issue the same one again
	s.mu.Unlock()
	return s.save(ctx)
}

func (s *session) save(ctx context.Context) error {
	ctx, cancel := context.WithTimeout(ctx, storeTimeout)
	defer cancel()
	if err := s.store.Save(ctx, new(*s.current)); err != nil {
		err = storeError(s.store, "saving the token", err, s.secrets())
		message := err.Error() + " (the new token is in memory only, so a restart may need a new sign-in)"
		return unsavedError{errs.WithMessage(message, err), func() { s.unheard.Store(true) }}
	}
	s.set(s.current, false)
	return nil
}

func (s *session) secrets() secrets {
	return append(secrets{s.current.AccessToken, s.current.RefreshToken}, s.spent...)
}

// recent is a set of the last 64 tokens that were added.
type recent []string

func (r *recent) add(token string) {
	r.remove(token)
	*r = append((*r)[max(len(*r)-63, 0):], token)
}

func (r *recent) remove(token string) {
	*r = slices.DeleteFunc(*r, func(other string) bool { return other == token })
}
