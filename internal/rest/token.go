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

// Credentials give each attempt its token, and remember what the server made
// of earlier ones. Tokens live in closures, where no fmt verb can reach them.
type Credentials struct {
	// fetch first invalidates the refused token, unless that is empty.
	fetch      func(ctx context.Context, refused string) (token, error)
	invalidate func(ctx context.Context, refused string) // for a call that fetches no more
	renewals   *renewals                                 // nil, as is invalidate, if the source cannot invalidate a token
	worked     atomic.Value                              // see provenScheme
}

// provenScheme is the last under which a token with no scheme worked, or "".
func (c *Credentials) provenScheme() string {
	scheme, _ := c.worked.Load().(string)
	return scheme
}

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
	return &Credentials{fetch: func(context.Context, string) (token, error) { return t, nil }}, nil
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
	c := new(Credentials)
	invalidator, ok := source.(interface{ Invalidate(accessToken string) })
	if ok {
		c.renewals = new(renewals)
		c.invalidate = func(ctx context.Context, refused string) {
			_, _ = await(ctx, func() (_ *oauth2.Token, _ error) { invalidator.Invalidate(refused); return })
		}
	}
	c.fetch = func(ctx context.Context, refused string) (token, error) {
		got, err := await(ctx, func() (*oauth2.Token, error) {
			if refused != "" {
				invalidator.Invalidate(refused)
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

// await gives up when ctx ends, which a TokenSource cannot do by itself.
func await(ctx context.Context, ask func() (*oauth2.Token, error)) (*oauth2.Token, error) {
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
					unsaved.Unheard()
				}
			}
		}()
		token, err = ask()
	}()
	select {
	case <-ctx.Done():
		return nil, fmt.Errorf("no answer in time: %w", ctx.Err())
	case panicked := <-done:
		if panicked != nil {
			panic(panicked) // here, the caller can recover
		}
	}
	return token, err
}
