package main

import (
	"context"
	"errors"
	"net/http"
	"sync"
	"time"

	"golang.org/x/oauth2"

	"github.com/bimplus-go/bimplus/cmd/bimplus/internal/ui"
	"github.com/bimplus-go/bimplus/login"
)

// refreshWait is how long the program waits at its end for a refresh that is still running.
const refreshWait = 5 * time.Second

// A tokenSource gives the tokens of the saved sign-in, and knows whether a refresh is running.
type tokenSource struct {
	*login.Source
	running sync.RWMutex // Each call of Token holds a read lock.
}

// openTokenSource returns the source for a profile. The program must call waitForRefresh before it exits.
func (a *app) openTokenSource(ctx context.Context, p profile) (*tokenSource, error) {
	path, err := configPath(tokenFile)
	if err != nil {
		return nil, err
	}
	cfg := p.config()
	cfg.HTTPClient = &http.Client{Transport: untilDone{ctx}}
	source, err := login.NewSource(ctx, cfg, login.File(path))
	if err != nil {
		return nil, ui.WithAdvice(err, "Sign in again: %s", a.CommandLine(ui.NewCommand("login")))
	}
	a.tokens = &tokenSource{Source: source}
	return a.tokens, nil
}

func (s *tokenSource) Token() (*oauth2.Token, error) {
	s.running.RLock()
	defer s.running.RUnlock()
	token, err := s.Source.Token()
	return token, withSecretAdvice(err)
}

// withSecretAdvice adds advice to an error in which the provider rejects the client id or secret.
func withSecretAdvice(err error) error {
	if e, ok := errors.AsType[*oauth2.RetrieveError](err); ok && (e.ErrorCode == "invalid_client" || e.ErrorCode == "unauthorized_client") {
		return ui.WithAdvice(err, "If the client id came with a secret, put it in BIMPLUS_CLIENT_SECRET. It is never saved, so every command needs it.")
	}
	return err
}

// waitForRefresh lets a running refresh finish. The provider may have replaced the refresh token
// already, and then the sign-in is lost unless the new one is saved.
func (a *app) waitForRefresh() {
	if a.tokens == nil {
		return
	}
	idle := make(chan struct{})
	go func() {
		a.tokens.running.Lock()
		defer a.tokens.running.Unlock()
		close(idle)
	}()
	announce, giveUp := time.After(refreshWait/10), time.After(refreshWait)
	for {
		select {
		case <-idle:
			return
		case <-announce:
			a.Notef("Waiting up to %.0f seconds for the renewed sign-in to be saved.", refreshWait.Seconds())
		case <-giveUp:
			a.Notef("The sign-in was not renewed in time, and may have ended. If so, sign in again: %s", a.CommandLine(ui.NewCommand("login")))
			return
		}
	}
}

// untilDone is a transport that starts no request after its context has ended, but lets
// a running one finish. So no refresh begins after Ctrl-C, when it might not have time to end.
type untilDone struct{ ctx context.Context }

func (t untilDone) RoundTrip(req *http.Request) (*http.Response, error) {
	if err := t.ctx.Err(); err != nil {
		if req.Body != nil {
			_ = req.Body.Close() // A RoundTripper must close the body.
		}
		return nil, err
	}
	return http.DefaultTransport.RoundTrip(req)
}
