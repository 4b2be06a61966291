package login

import (
	"context"
	"errors"
	"fmt"
	"time"

	"golang.org/x/oauth2"

	"github.com/bimplus-go/bimplus/internal/errs"
)

// A Store keeps the token of one sign-in between runs. It belongs to one issuer
// and one client id. [File] is a Store; write your own for a database or a vault.
//
// A token from this package names its origin in Extra("issuer") and
// Extra("client_id"), and a [Source] refuses one of another origin. If a store
// drops these, as [encoding/json] does, the source relies on the token's own
// claims, which only a JWT has.
// So save both with the token, and restore them with WithExtra.
//
// A store that several processes share should also have this method:
//
//	Lock(ctx context.Context) (unlock func(), err error)
//
// A source holds that lock while it loads, refreshes and saves, so that no two
// processes use the same refresh token.
//
// Without the lock, two processes may send the same refresh token. The one that is
// refused reloads the store a second later, which helps only if the provider forgives
// the reuse. A strict provider signs all of them out.
type Store interface {
	// Load returns the saved token, or [ErrSignInNeeded] when there is none.
	Load(context.Context) (*oauth2.Token, error)
	// Save replaces the saved token.
	Save(context.Context, *oauth2.Token) error
}

type locker interface {
	Lock(context.Context) (unlock func(), err error)
}

const (
	storeTimeout = 10 * time.Second
	lockTimeout  = 90 * time.Second // Another process may hold the lock for two requests, a load and a save.
)

// lockHeldKey is the context key by which a source tells a [File] that it has the lock.
type lockHeldKey struct{}

// withLock runs f under the store's lock, if it has one.
func withLock(ctx context.Context, store Store, f func(context.Context) error) error {
	l, ok := store.(locker)
	if !ok {
		return f(ctx)
	}
	waiting, cancel := context.WithTimeout(ctx, lockTimeout)
	defer cancel()
	unlock, err := l.Lock(waiting)
	if err != nil {
		return storeError(store, "locking the token store", err, nil)
	}
	defer unlock()
	return f(context.WithValue(ctx, lockHeldKey{}, true))
}

// load returns the store's token, unless it has an origin other than o.
func load(ctx context.Context, store Store, o origin, known secrets) (*oauth2.Token, error) {
	token, err := store.Load(ctx)
	switch {
	case err != nil:
		return nil, storeError(store, "loading the token", err, known)
	case isEmpty(token):
		return nil, fmt.Errorf("%w: the store holds no token", ErrSignInNeeded)
	}
	if err := o.check(token); err != nil {
		return nil, err
	}
	return o.tag(token), nil
}

func isEmpty(token *oauth2.Token) bool {
	return token == nil || (token.AccessToken == "" && token.RefreshToken == "")
}

// storeError says what failed, and hides the tokens that a user's store may quote.
func storeError(store Store, operation string, err error, known secrets) error {
	message := known.redact(err.Error())
	if _, isFile := store.(file); !isFile && !errors.Is(err, ErrSignInNeeded) {
		message = "login: " + operation + ": " + message
	}
	return errs.WithMessage(message, err)
}
