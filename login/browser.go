package login

import (
	"cmp"
	"context"
	"crypto/rand"
	"errors"
	"fmt"
	"net/http"
	"slices"
	"time"

	"golang.org/x/oauth2"
)

// openTimeout is how long Browser waits for open to return after the sign-in.
const openTimeout = time.Second

// Browser signs a user in, by the authorization code flow with PKCE. It calls
// open with the page to visit, and waits until the provider redirects the browser
// back to this machine, or until ctx ends. Save the token in a [Store].
//
// open may start a browser, or print the address. It runs on its own goroutine
// and may block, as some programs that start a browser do. If it returns an
// error, so does Browser.
//
// A redirect with the wrong state is rejected, and the wait goes on. An error
// from the provider, such as a cancelled sign-in, ends it.
func Browser(ctx context.Context, cfg Config, open func(url string) error) (*oauth2.Token, error) {
	if open == nil {
		return nil, errors.New("login: open is nil: pass a function that shows the sign-in page")
	}
	p, err := newProvider(cfg)
	if err != nil {
		return nil, err
	}
	listeners, redirect, err := listen(ctx, cfg.RedirectURL)
	if err != nil {
		return nil, err
	}
	defer listeners.close()
	if err := p.discover(ctx); err != nil {
		return nil, err
	}
	p.oauth.RedirectURL = redirect.String()

	ctx, cancel := context.WithCancel(ctx)
	defer cancel()
	handler := &callback{provider: p, path: cmp.Or(redirect.Path, "/"), state: rand.Text(), verifier: oauth2.GenerateVerifier(), done: make(chan struct{})}
	server := &http.Server{ReadHeaderTimeout: requestTimeout, Handler: http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		handler.serve(ctx, w, r) // Use our context, so that closing the tab does not cancel the sign-in.
	})}
	defer server.Close()
	for _, l := range listeners {
		go func() { _ = server.Serve(l) }() // Serve returns when the server is closed.
	}

	options := []oauth2.AuthCodeOption{oauth2.S256ChallengeOption(handler.verifier)}
	if slices.Contains(p.oauth.Scopes, "offline_access") { // OpenID Connect Core, section 11, requires prompt=consent with it.
		options = append(options, oauth2.ApprovalForce)
	}
	opened := make(chan error, 1)
	go func() { opened <- open(p.oauth.AuthCodeURL(handler.state, options...)) }()
	return waitForToken(ctx, handler, opened)
}

// waitForToken waits until the callback has a result, open fails, or ctx ends.
func waitForToken(ctx context.Context, handler *callback, opened <-chan error) (*oauth2.Token, error) {
	for {
		var err error
		select {
		case <-handler.done:
			if opened != nil {
				select {
				case <-opened: //nolint:errcheck // The sign-in is over, so this error does not matter.
				case <-time.After(openTimeout):
				}
			}
			return handler.token, handler.err
		case <-ctx.Done():
			err = fmt.Errorf("login: waiting for the sign-in: %w", ctx.Err())
		case err = <-opened:
			if opened = nil; err == nil {
				continue
			}
			err = fmt.Errorf("login: opening the sign-in page: %w", err)
		}
		select {
		case <-handler.done: // Prefer a result that arrived at the same moment.
			return handler.token, handler.err
		default:
			return nil, err
		}
	}
}
