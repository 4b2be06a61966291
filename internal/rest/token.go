package rest

import (
	"context"
	"errors"
	"fmt"
	"net/http"
	"strings"

	"github.com/google/uuid"
	"golang.org/x/oauth2"

	"github.com/bimplus-go/bimplus/internal/text"
)

// Credentials give each attempt its Authorization header. The token lives in a
// closure, where no fmt verb can reach it.
type Credentials struct {
	token func(context.Context) (authorization, error)
}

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

// FixedToken takes a token as pasted, with or without its scheme.
func FixedToken(token string) (*Credentials, error) {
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
		return nil, errors.New("token is empty")
	}
	if !isHeaderWord(token) {
		return nil, errors.New("token holds a space, a line break or a character outside ASCII")
	}
	header := authorization(scheme + " " + token)
	return &Credentials{func(context.Context) (authorization, error) { return header, nil }}, nil
}

func isHeaderWord(s string) bool {
	return s != "" && !strings.ContainsFunc(s, func(r rune) bool { return r <= ' ' || r > '~' })
}

// FromSource asks source for a token before every attempt.
func FromSource(source oauth2.TokenSource) *Credentials {
	return &Credentials{func(ctx context.Context) (authorization, error) { return askSource(ctx, source) }}
}

var errCredentialsRefused = errors.New("credentials refused")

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
	refusal, ok := errors.AsType[*oauth2.RetrieveError](err)
	if !ok || refusal.Response == nil {
		return fmt.Errorf("token source: %w", err)
	}
	status := refusal.Response.StatusCode
	causes := []error{err}
	if status == http.StatusBadRequest || status == http.StatusUnauthorized {
		causes = append(causes, errCredentialsRefused)
	}
	message := fmt.Sprintf("token source: the token endpoint answered %d %s", status, text.Excerpt(refusal.ErrorCode, 40))
	return Because(strings.TrimSpace(message), causes...)
}
