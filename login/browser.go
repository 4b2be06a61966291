package login

import (
	"cmp"
	"context"
	"crypto/rand"
	"errors"
	"fmt"
	"net"
	"net/http"
	"net/url"
	"slices"
	"strconv"
	"strings"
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
	listener, redirect, err := listen(ctx, cfg.RedirectURL)
	if err != nil {
		return nil, err
	}
	defer listener.Close()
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
	go func() { _ = server.Serve(listener) }() // Serve returns when the server is closed.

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

// listen opens the port of a redirect URL, and returns the URL with that port.
func listen(ctx context.Context, address string) (net.Listener, *url.URL, error) {
	u, err := url.Parse(cmp.Or(strings.TrimSpace(address), "http://127.0.0.1/callback"))
	if err != nil || u.Scheme != "http" || !isSecure(u.String()) {
		return nil, nil, errors.New("login: the redirect URL must be an http address on loopback, such as http://127.0.0.1:8400/callback")
	}
	listener, err := new(net.ListenConfig).Listen(ctx, "tcp", net.JoinHostPort(u.Hostname(), cmp.Or(u.Port(), "0")))
	if err != nil {
		return nil, nil, fmt.Errorf("login: cannot wait for the redirect (is another sign-in running?): %w", err)
	}
	u.Host = net.JoinHostPort(u.Hostname(), strconv.Itoa(listener.Addr().(*net.TCPAddr).Port))
	return listener, u, nil
}
