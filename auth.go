package bimplus

import (
	"context"
	"errors"
	"fmt"
	"net/http"
	"net/url"
	"strings"

	"github.com/google/uuid"
	"golang.org/x/oauth2"

	"github.com/bimplus-go/bimplus/internal/text"
)

// A tokenFunc gives one attempt's Authorization header. The token lives in a
// closure, where no fmt verb can reach it.
type tokenFunc func(context.Context) (authorization, error)

// An authorization is a scheme, a space and a token.
type authorization string

// redact removes the token from text that a server wrote. A token of a few
// characters is no secret, and replacing it would garble ordinary words.
func (a authorization) redact(s string) string {
	_, token, _ := strings.Cut(string(a), " ")
	if len(token) < 8 {
		return s
	}
	forms := []string{token}
	if id, err := uuid.Parse(token); err == nil { // a .NET server may quote it as a GUID
		forms = append(forms, id.String())
	}
	for _, form := range forms {
		for _, spelling := range []string{form, strings.ToUpper(form), strings.ToLower(form)} {
			s = strings.ReplaceAll(s, spelling, "[token]")
		}
	}
	return s
}

// looksLikeToken reports whether s ends in 32 hex digits or a JWT.
func looksLikeToken(s string) bool {
	s = strings.TrimSpace(s)
	s = s[strings.LastIndexByte(s, ' ')+1:]
	return (len(s) == 32 && uuid.Validate(s) == nil) || (strings.HasPrefix(s, "eyJ") && strings.Count(s, ".") == 2)
}

func fixedToken(token string) (tokenFunc, error) {
	token = strings.TrimSpace(token)
	scheme := "BimPlus"
	switch first, rest, _ := strings.Cut(token, " "); {
	case strings.EqualFold(first, "BimPlus"):
		token = strings.TrimSpace(rest)
	case strings.EqualFold(first, "Bearer"):
		scheme, token = "Bearer", strings.TrimSpace(rest)
	case strings.Count(token, ".") == 2: // a JWT
		scheme = "Bearer"
	}
	if token == "" {
		return nil, invalid("token is empty")
	}
	if !isHeaderWord(token) {
		return nil, invalid("token holds a space, a line break or a character outside ASCII")
	}
	header := authorization(scheme + " " + token)
	return func(context.Context) (authorization, error) { return header, nil }, nil
}

func isHeaderWord(s string) bool {
	return s != "" && !strings.ContainsFunc(s, func(r rune) bool { return r <= ' ' || r > '~' })
}

// WithTokenSource asks source for a token before every attempt, in place of
// the token given to [NewClient]. The source caches and refreshes, under its
// own context. If it fails, so does the call, with no retry; a token endpoint
// that refuses the credentials gives [ErrUnauthorized].
func WithTokenSource(source oauth2.TokenSource) Option {
	return func(s *settings) error {
		if source == nil {
			return invalid("token source is nil")
		}
		s.token = func(ctx context.Context) (authorization, error) { return askSource(ctx, source) }
		return nil
	}
}

// askSource gives up when ctx ends, which a TokenSource cannot do by itself.
func askSource(ctx context.Context, source oauth2.TokenSource) (authorization, error) {
	var (
		token *oauth2.Token
		err   error
		done  = make(chan any, 1) // gets what the source panicked with, or nil
	)
	go func() {
		defer func() { done <- recover() }()
		token, err = source.Token()
	}()
	select {
	case <-ctx.Done():
		return "", fmt.Errorf("waiting for the token source: %w", ctx.Err())
	case panicked := <-done:
		if panicked != nil {
			panic(panicked) // here, the caller can recover
		}
	}
	if err != nil {
		return "", sourceError(err)
	}
	if token == nil || !isHeaderWord(token.Type()) || !isHeaderWord(strings.TrimSpace(token.AccessToken)) {
		return "", errors.New("token source: the token is empty, or cannot go into a header")
	}
	return authorization(token.Type() + " " + strings.TrimSpace(token.AccessToken)), nil
}

// sourceError leaves out the token endpoint's own words, which may quote the
// refresh token.
func sourceError(err error) error {
	// A 404 from the source's own OIDCEndpoint must not pass for this call's.
	if _, ok := errors.AsType[*APIError](err); ok {
		return errors.New("token source: " + err.Error())
	}
	refusal, ok := errors.AsType[*oauth2.RetrieveError](err)
	if !ok || refusal.Response == nil {
		return fmt.Errorf("token source: %w", err)
	}
	status := refusal.Response.StatusCode
	causes := []error{err}
	if status == http.StatusBadRequest || status == http.StatusUnauthorized {
		causes = append(causes, ErrUnauthorized)
	}
	message := fmt.Sprintf("token source: the token endpoint answered %d %s", status, text.Excerpt(refusal.ErrorCode, 40))
	return because(strings.TrimSpace(message), causes...)
}

// OIDCEndpoint reads the service's OpenID Connect discovery document, for an
// [oauth2.Config]. It sends no token, and takes the options of [NewClient].
//
// Route: GET /.well-known/openid-configuration
func OIDCEndpoint(ctx context.Context, opts ...Option) (oauth2.Endpoint, error) {
	c, err := newAnonymousClient(opts)
	if err != nil {
		return oauth2.Endpoint{}, err
	}
	req := request{method: http.MethodGet, path: ".well-known/openid-configuration", teamless: true}
	d, err := sendOne(ctx, c, req, func(d *discovery) error { return d.check(strings.HasPrefix(c.baseURL, "https:")) })
	if err != nil {
		return oauth2.Endpoint{}, err
	}
	return oauth2.Endpoint{AuthURL: d.Authorization, DeviceAuthURL: d.Device, TokenURL: d.Token}, nil
}

type discovery struct {
	Authorization string `json:"authorization_endpoint"`
	Device        string `json:"device_authorization_endpoint"`
	Token         string `json:"token_endpoint"`
}

func (d *discovery) check(secure bool) error {
	if d.Token == "" {
		return errors.New("no token_endpoint")
	}
	for _, raw := range []string{d.Token, d.Authorization, d.Device} {
		u, err := url.Parse(raw)
		if raw != "" && (err != nil || !isWebURL(u) || (secure && u.Scheme != "https")) {
			return fmt.Errorf("endpoint %q is not an https address", raw)
		}
	}
	return nil
}
