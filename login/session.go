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
	refreshMargin      = 10 * time.Second // Refresh this early, so that a token does not expire during a request.
	recheckDelay       = time.Second      // Give another process this long to save a token that it has just got.
	rejectedRetryAfter = time.Minute      // Wait this long before sending a rejected refresh token again.
)

// A session is the state behind a [Source]. Only renew changes current and
// unsaved. It never runs twice at once, so it reads them without the mutex.
type session struct {
	ctx      context.Context
	provider *provider
	store    Store

	renewal     singleflight.Group
	reportAgain atomic.Bool  // The caller who got the last failed save had stopped waiting.
	rotated     recentTokens // refresh tokens that the provider has replaced
	rejected    struct {     // the last refresh token that the provider rejected, when, and with which error
		token string
		at    time.Time
		err   error
	}

	mu      sync.Mutex
	current *oauth2.Token // never nil, and never changed in place
	unsaved bool          // current is newer than the store's token
	invalid recentTokens  // access tokens that the API refused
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
		if !revoked { // Otherwise the shared renewal chose this token before Invalidate was called.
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

// expiresSoon uses the wall clock, because the monotonic clock stops while a laptop sleeps.
func expiresSoon(token *oauth2.Token) bool {
	margin := refreshMargin
	if lifetime := time.Duration(token.ExpiresIn) * time.Second; lifetime > 0 {
		margin = min(margin, lifetime/2)
	}
	return !token.Expiry.IsZero() && time.Until(token.Expiry.Round(0)) <= margin
}

// renew leaves a usable token in current, or fails.
func (s *session) renew() error {
	if _, usable, unsaved := s.state(); usable {
		if unsaved {
			if err := s.save(s.ctx); s.reportAgain.Swap(false) { // Report a failed save only once.
				return err
			}
		}
		return nil
	}
	before := s.rejected.err
	err := s.reloadOrRefresh()
	if s.rejected.err != before { //nolint:errorlint // A different value means that the provider has just rejected the token.
		time.Sleep(recheckDelay)
		err = s.reloadOrRefresh()
	}
	return err
}

// reloadOrRefresh uses the store's token if it is usable, and refreshes it otherwise.
func (s *session) reloadOrRefresh() error {
	if s.unsaved { // Skip the store: no other process has this token, and the store may still be broken.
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
	// A store may lag behind our own save, and sending a rotated token can end the sign-in.
	if err == nil && !slices.Contains(s.rotated, stored.RefreshToken) {
		s.set(stored, false)
	}
	return err
}

func (s *session) refresh(ctx context.Context) error {
	old := s.current
	switch {
	case old.RefreshToken == "":
		return fmt.Errorf("%w: the access token has expired or was refused, and there is no refresh token (some providers give one only for the scope offline_access)", ErrSignInNeeded)
	case old.RefreshToken == s.rejected.token && time.Since(s.rejected.at) < rejectedRetryAfter:
		return s.rejected.err
	}
	token, err := s.provider.refresh(ctx, old)
	if errors.Is(err, ErrSignInNeeded) {
		s.rejected.token, s.rejected.at, s.rejected.err = old.RefreshToken, time.Now(), err
		s.set(old, false) // Clear unsaved, so that a new sign-in in the store replaces this token.
	}
	if err != nil {
		return err
	}
	if token.RefreshToken != old.RefreshToken {
		s.rotated.add(old.RefreshToken)
	}
	s.mu.Lock()
	s.current, s.unsaved = token, true
	s.invalid.remove(token.AccessToken) // The provider may issue the same token again.
	s.mu.Unlock()
	return s.save(ctx)
}

func (s *session) save(ctx context.Context) error {
	ctx, cancel := context.WithTimeout(ctx, storeTimeout)
	defer cancel()
	if err := s.store.Save(ctx, new(*s.current)); err != nil {
		err = storeError(s.store, "saving the token", err, s.secrets())
		message := err.Error() + " (the new token is in memory only, so a restart may need a new sign-in)"
		return saveError{errs.WithMessage(message, err), func() { s.reportAgain.Store(true) }}
	}
	s.set(s.current, false)
	return nil
}

func (s *session) secrets() secrets {
	return append(secrets{s.current.AccessToken, s.current.RefreshToken}, s.rotated...)
}

// recentTokens is a set of the last 64 tokens that were added.
type recentTokens []string

func (r *recentTokens) add(token string) {
	r.remove(token)
	*r = append((*r)[max(len(*r)-63, 0):], token)
}

func (r *recentTokens) remove(token string) {
	*r = slices.DeleteFunc(*r, func(other string) bool { return other == token })
}
