package rest

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"strings"
	"sync/atomic"

	"golang.org/x/oauth2"
)

// The two schemes of the Authorization header.
const (
	BimPlus = "BimPlus"
	Bearer  = "Bearer"
)

// Credentials give each attempt its token, and remember which tokens and which scheme
// have worked. Tokens are kept in closures, so that printing a value cannot show them.
type Credentials struct {
	fetch  func(ctx context.Context, rejected string) (token, error) // first invalidates rejected, unless it is empty
	scheme *atomic.Value                                             // see workingScheme

	// These are nil if the source cannot invalidate a token.
	invalidate func(ctx context.Context, rejected string)
	renewals   *renewalGuard
}

// workingScheme returns the scheme that last worked for a token that names none, or "".
func (c *Credentials) workingScheme() string {
	scheme, _ := c.scheme.Load().(string)
	return scheme
}

// ShareScheme makes c remember the working scheme together with other.
func (c *Credentials) ShareScheme(other *Credentials) { c.scheme = other.scheme }

type token struct {
	secret string
	scheme string // empty if either may be the right one
}

// FixedToken takes a token as pasted, with or without its scheme in front. The
// scheme argument, unless empty, is the only one to use.
func FixedToken(pasted, scheme string) (*Credentials, error) {
	t := token{secret: strings.TrimSpace(pasted)}
	first, after, _ := strings.Cut(t.secret, " ")
	if t.scheme = KnownScheme(first); t.scheme != "" {
		t.secret = strings.TrimSpace(after)
	}
	switch {
	case t.secret == "":
		return nil, errors.New("token is empty")
	case !isHeaderWord(t.secret):
		return nil, errors.New("token holds a space, a line break or a character outside ASCII")
	case scheme != "" && t.scheme != "" && scheme != t.scheme:
		return nil, fmt.Errorf("token begins with %s, but the auth scheme is set to %s", t.scheme, scheme)
	}
	t.scheme = cmp.Or(t.scheme, scheme)
	if isJWT := strings.Count(t.secret, ".") == 2; !isJWT {
		t.scheme = cmp.Or(t.scheme, BimPlus)
	}
	return &Credentials{scheme: new(atomic.Value), fetch: func(context.Context, string) (token, error) { return t, nil }}, nil
}

// KnownScheme returns the scheme that name spells in any case, or "".
func KnownScheme(name string) string {
	for _, scheme := range []string{BimPlus, Bearer} {
		if strings.EqualFold(name, scheme) {
			return scheme
		}
	}
	return ""
}

func isHeaderWord(s string) bool {
	return s != "" && !strings.ContainsFunc(s, func(r rune) bool { return r <= ' ' || r > '~' })
}

// FromSource takes tokens from source. The scheme, unless empty, is the only one to use.
func FromSource(source oauth2.TokenSource, scheme string) *Credentials {
	c := &Credentials{scheme: new(atomic.Value)}
	invalidator, ok := source.(interface{ Invalidate(accessToken string) })
	if ok {
		c.renewals = new(renewalGuard)
		c.invalidate = func(ctx context.Context, rejected string) {
			_, _ = callSource(ctx, func() (_ *oauth2.Token, _ error) { invalidator.Invalidate(rejected); return })
		}
	}
	c.fetch = func(ctx context.Context, rejected string) (token, error) {
		got, err := callSource(ctx, func() (*oauth2.Token, error) {
			if rejected != "" {
				invalidator.Invalidate(rejected)
			}
			return source.Token()
		})
		if err != nil {
			return token{}, sourceError(err)
		}
		if got == nil || !isHeaderWord(got.Type()) || !isHeaderWord(strings.TrimSpace(got.AccessToken)) {
			return token{}, errors.New("token source: the token is empty, or cannot go into a header")
		}
		t := token{got.AccessToken, scheme}
		if got.Type() != Bearer {
			t.scheme = cmp.Or(scheme, got.Type())
		}
		return t, nil
	}
	return c
}

// callSource calls a token source, and stops waiting when ctx ends. A TokenSource takes no context.
func callSource(ctx context.Context, call func() (*oauth2.Token, error)) (*oauth2.Token, error) {
	var (
		token *oauth2.Token
		err   error
		done  = make(chan any) // gets what the source panicked with, or nil
	)
	go func() {
		defer func() {
			select {
			case done <- recover():
			case <-ctx.Done():
				if unsaved, ok := errors.AsType[unsavedError](err); ok {
					unsaved.ReportAgain()
				}
			}
		}()
		token, err = call()
	}()
	select {
	case <-ctx.Done():
		return nil, fmt.Errorf("no answer in time: %w", ctx.Err())
	case panicked := <-done:
		if panicked != nil {
			panic(panicked) // on the caller's goroutine, where it can be recovered
		}
	}
	return token, err
}
