package login

import (
	"context"
	"crypto/subtle"
	"errors"
	"fmt"
	"html"
	"io"
	"net/http"
	"net/url"
	"strconv"
	"sync"

	"golang.org/x/oauth2"
)

// A callback handles the provider's redirect at the end of one sign-in.
type callback struct {
	provider              *provider
	path, state, verifier string

	once  sync.Once
	done  chan struct{} // It is closed when token or err is set and the page has been sent.
	token *oauth2.Token
	err   error
}

func (c *callback) serve(ctx context.Context, w http.ResponseWriter, r *http.Request) {
	query := r.URL.Query()
	if r.Method != http.MethodGet || r.URL.Path != c.path {
		http.NotFound(w, r)
		return
	}
	if subtle.ConstantTimeCompare([]byte(query.Get("state")), []byte(c.state)) != 1 {
		showPage(w, http.StatusBadRequest, "This page belongs to another sign-in", "Open the address that the program showed last.")
		return
	}
	// A reload must not exchange the code again: a provider may then revoke the token.
	first := false
	c.once.Do(func() {
		first = true
		c.token, c.err = c.finish(ctx, query)
	})
	if c.err != nil {
		showPage(w, http.StatusBadRequest, "The sign-in failed", c.err.Error())
	} else {
		showPage(w, http.StatusOK, "You are signed in", "You can close this tab and return to the program.")
	}
	if first {
		close(c.done)
	}
}

func (c *callback) finish(ctx context.Context, query url.Values) (*oauth2.Token, error) {
	code := query.Get("code")
	known := secrets{code, c.provider.oauth.ClientSecret}
	switch {
	case query.Has("iss") && !sameIssuer(query.Get("iss"), c.provider.Issuer): // See RFC 9207.
		return nil, fmt.Errorf("login: the redirect came from another issuer, %q", known.excerpt(query.Get("iss")))
	case query.Has("error"):
		return nil, errors.New(joinNonEmpty("login: the provider refused the sign-in", known.excerpt(query.Get("error")), known.excerpt(query.Get("error_description"))))
	case code == "":
		return nil, errors.New("login: the provider's redirect has neither a code nor an error")
	}
	return c.provider.exchange(ctx, code, c.verifier)
}

// showPage sends the whole page before it returns, so that the server can close.
func showPage(w http.ResponseWriter, status int, title, message string) {
	body := fmt.Sprintf(page, title, html.EscapeString(message))
	header := w.Header()
	header.Set("Content-Type", "text/html; charset=utf-8")
	header.Set("Content-Length", strconv.Itoa(len(body)))
	header.Set("Content-Security-Policy", "default-src 'none'; style-src 'unsafe-inline'; img-src data:")
	header.Set("Cache-Control", "no-store")
	header.Set("Referrer-Policy", "no-referrer")
	header.Set("Connection", "close")
	w.WriteHeader(status)
	_, _ = io.WriteString(w, body) // This fails only if the browser has left.
	_ = http.NewResponseController(w).Flush()
}

const page = `<!doctype html>
<html lang="en">
<meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<link rel="icon" href="data:,">
<title>%[1]s</title>
<body style="font: 1rem/1.5 system-ui, sans-serif; max-width: 32rem; margin: 15vh auto; padding: 0 1rem">
<h1 style="font-size: 1.5rem">%[1]s</h1>
<p>%[2]s</p>
</html>
`
