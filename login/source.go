package login

import (
	"context"
	"errors"

	"golang.org/x/oauth2"
)

// A Source gives access tokens, for [bimplus.WithTokenSource]. It refreshes the token
// up to ten seconds before it expires, and saves each new one. It is safe for
// concurrent use, and printing it shows no token. Make one with [NewSource].
//
// It refreshes only when it is asked for a token, so an idle program may lose its
// sign-in. The scope offline_access is for that case. A token that has no refresh
// token gives [ErrSignInNeeded] once it has expired.
type Source struct {
	// These are closures, so that printing a Source cannot show a token.
	token      func() (*oauth2.Token, error)
	invalidate func(string)
}

// NewSource returns a source for the token in store. It reads the store, and
// sends no request. The error is [ErrSignInNeeded] if the store is empty. A token
// that was saved for another issuer or client id is refused.
//
// The source keeps the values of ctx, and goes on working when ctx ends.
func NewSource(ctx context.Context, cfg Config, store Store) (*Source, error) {
	if store == nil {
		return nil, errors.New("login: the store is nil: pass one such as login.File(path)")
	}
	p, err := newProvider(cfg)
	if err != nil {
		return nil, err
	}
	token, err := load(ctx, store, p.origin, nil)
	if err != nil {
		return nil, err
	}
	// Cancelling a refresh could lose the only valid refresh token.
	s := &session{ctx: context.WithoutCancel(ctx), provider: p, store: store, current: token}
	return &Source{s.token, s.invalidate}, nil
}

// Token returns a valid token. When a new one is needed, it first reloads the
// store, in case another process has refreshed. Callers who arrive meanwhile share
// one refresh.
//
// If the new token cannot be saved, Token returns that error. Later calls still use
// the new token, in preference to the store's, and each tries to save it. A
// bimplus.Client does not retry after that error. If its caller had stopped
// waiting, the next call whose save fails gets the error.
//
// After [ErrSignInNeeded], the source works again as soon as a new sign-in is in
// its store.
//
// If the store cannot be read or locked, Token fails, and the refresh token is not
// used. If the provider answers 400 or 401, the error that a [bimplus.Client] returns
// matches [bimplus.ErrUnauthorized], and an [*oauth2.RetrieveError] in it has the
// provider's reason.
func (s *Source) Token() (*oauth2.Token, error) {
	if s == nil || s.token == nil {
		return nil, errors.New("login: this Source was not made by NewSource")
	}
	return s.token()
}

// Invalidate tells the source that the API refused an access token, so that Token
// does not return it again, even if the store holds it. A bimplus.Client calls it
// after a 401. A token that has been replaced already causes no refresh.
func (s *Source) Invalidate(accessToken string) {
	if s != nil && s.invalidate != nil {
		s.invalidate(accessToken)
	}
}
