package rest

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"net"
	"net/http"
	"net/url"
	"strings"
	"sync/atomic"

	"golang.org/x/oauth2"

	"github.com/bimplus-go/bimplus/internal/text"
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
	fetch       func(ctx context.Context, refused string) (token, error)
	renewals    *renewals   // nil if the source cannot invalidate a token
	usesBimPlus atomic.Bool // a token with no scheme last worked under BimPlus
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
		done  = make(chan any, 1) // gets what the source panicked with, or nil
	)
	go func() {
		defer func() { done <- recover() }()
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

// endpointReply returns the token endpoint's refusal behind err, if there is one.
func endpointReply(err error) (*oauth2.RetrieveError, bool) {
	refusal, ok := errors.AsType[*oauth2.RetrieveError](err)
	return refusal, ok && refusal.Response != nil
}

// A redactedError quotes no secret. Package login makes them.
type redactedError interface {
	error
	Redacted()
}

// sourceError leaves out the token endpoint's own words, which may quote the
// refresh token, unless the error says that its secrets have been taken out.
func sourceError(err error) error {
	refusal, ok := endpointReply(err)
	if _, redacted := errors.AsType[redactedError](err); !ok || redacted {
		return fmt.Errorf("token source: %w", err)
	}
	message := fmt.Sprintf("token source: the token endpoint answered %d %s", refusal.Response.StatusCode, text.Excerpt(refusal.ErrorCode, 40))
	return Because(strings.TrimSpace(message), err)
}

// isOutage reports whether a source failed because its endpoint gave no reply.
func isOutage(err error) bool {
	if errors.Is(err, context.Canceled) || lastingCause(err) != "" {
		return false
	}
	_, network := errors.AsType[*net.OpError](err)
	request, ok := errors.AsType[*url.Error](err)
	sent := ok && (strings.HasPrefix(request.URL, "https://") || strings.HasPrefix(request.URL, "http://")) && request.Op != "parse"
	// x/oauth2 keeps only the text of an error in the middle of a reply.
	return network || sent || errors.Is(err, context.DeadlineExceeded) || strings.Contains(err.Error(), "oauth2: cannot fetch token")
}

// noToken is the outcome of an attempt that ended for want of a token. Nothing
// went to the API, so a request of any method may be tried again.
func (k *call) noToken(err error) outcome {
	o := outcome{failure: k.failure(0, err, "")}
	status := 0
	if refusal, ok := endpointReply(err); ok {
		status, o.retryAfter = refusal.Response.StatusCode, retryAfter(refusal.Response.Header)
		o.transient = status == http.StatusTooManyRequests || status >= 500
	} else {
		o.transient = isOutage(err)
	}
	if status == http.StatusBadRequest || status == http.StatusUnauthorized || (k.signer.renewed && !o.transient) {
		o.failure.Fault = CredentialsRefused
	}
	return o
}
