package bimplustest

import (
	"context"
	"fmt"
	"html"
	"io"
	"net"
	"net/http"
	"net/url"
	"strings"
	"time"

	"github.com/google/uuid"
)

// An authorizationCode is a sign-in that the client has yet to redeem.
type authorizationCode struct {
	consent
	redirectURI, challenge string
}

// SignIn returns a function that does what a user does in a browser: it signs in
// on the page at pageURL, and follows the redirect back to the program. Pass it
// to login.Browser as open.
//
// A test that has only the page's address posts the form field "email" to it,
// and follows the redirect. The field "cancel" refuses the sign-in instead.
func (s *Server) SignIn(userID uuid.UUID) func(pageURL string) error {
	s.mu.Lock()
	defer s.mu.Unlock()
	form := url.Values{"email": {mustGet(&s.users, "user", userID).email}}.Encode()
	return func(pageURL string) error {
		if !strings.HasPrefix(pageURL, s.origin()+signInPath+"?") {
			return fmt.Errorf("bimplustest: that is not this server's sign-in page: use %s as the issuer", s.URL)
		}
		req, err := http.NewRequestWithContext(context.Background(), http.MethodPost, pageURL, strings.NewReader(form))
		if err != nil {
			return fmt.Errorf("bimplustest: %w", err)
		}
		req.Header.Set("Content-Type", "application/x-www-form-urlencoded")
		browser := http.Client{Transport: &http.Transport{DisableKeepAlives: true}, Timeout: time.Minute}
		resp, err := browser.Do(req)
		if failed, ok := err.(*url.Error); ok { //nolint:errorlint // Do returns this very type
			return fmt.Errorf("bimplustest: signing in: %w", failed.Err) // the URL may hold the code
		}
		defer resp.Body.Close()
		if resp.Request.Response != nil { // redirected: the program judges the outcome
			return nil
		}
		why, _ := io.ReadAll(resp.Body)
		return fmt.Errorf("bimplustest: the sign-in page answered %d: %s", resp.StatusCode, strings.TrimSpace(string(why)))
	}
}

// A signInRequest is the checked query of the sign-in page.
type signInRequest struct {
	query    url.Values
	redirect url.URL
}

// withSignInRequest takes any client id, and any redirect on loopback.
func withSignInRequest(r func(*call, signInRequest) response) route {
	return func(c *call) response {
		query := c.URL.Query()
		redirect, err := url.Parse(query.Get("redirect_uri"))
		if err != nil || (redirect.Hostname() != "localhost" && !net.ParseIP(redirect.Hostname()).IsLoopback()) {
			return refuse(http.StatusBadRequest, "redirect_uri must be an address on loopback")
		}
		req := signInRequest{query, *redirect}
		switch {
		case query.Get("client_id") == "":
			return refuse(http.StatusBadRequest, "client_id is mandatory")
		case query.Get("response_type") != "code":
			return req.deny("unsupported_response_type", "response_type must be code")
		case query.Get("code_challenge") == "" || query.Get("code_challenge_method") != "S256":
			return req.deny("invalid_request", "PKCE with S256 is mandatory")
		}
		return r(c, req)
	}
}

func (r signInRequest) deny(code, why string) response {
	return r.sendBack(url.Values{"error": {code}, "error_description": {why}})
}

func (r signInRequest) sendBack(result url.Values) response {
	if r.query.Has("state") {
		result.Set("state", r.query.Get("state"))
	}
	r.redirect.RawQuery = strings.TrimPrefix(r.redirect.RawQuery+"&"+result.Encode(), "&")
	return response{http.StatusSeeOther, http.RedirectHandler(r.redirect.String(), http.StatusSeeOther)}
}

func (s *Server) submitSignIn(c *call, req signInRequest) response {
	form, _ := url.ParseQuery(string(c.body))
	if form.Has("cancel") {
		return req.deny("access_denied", "the user cancelled the sign-in")
	}
	for u := range s.users.all() {
		if u.email == form.Get("email") {
			code := newToken()
			s.provider.codes[code] = authorizationCode{
				consent{u, req.query.Get("client_id")}, req.query.Get("redirect_uri"), req.query.Get("code_challenge"),
			}
			return req.sendBack(url.Values{"code": {code}})
		}
	}
	return refuse(http.StatusBadRequest, "nobody in the team has the address %q", form.Get("email"))
}

func (s *Server) showSignIn(c *call, req signInRequest) response {
	var people strings.Builder
	for u := range s.users.all() {
		fmt.Fprintf(&people, `<option value="%[1]s">%[1]s (%s)</option>`, html.EscapeString(u.email), html.EscapeString(string(u.role)))
	}
	page := fmt.Sprintf(signInPage, html.EscapeString(req.query.Get("client_id")), html.EscapeString(c.URL.RequestURI()), people.String())
	return response{http.StatusOK, http.HandlerFunc(func(w http.ResponseWriter, _ *http.Request) {
		w.Header().Set("Content-Type", "text/html; charset=utf-8")
		_, _ = io.WriteString(w, page) // the browser may have gone
	})}
}

// signInPage takes the client id, the form's action and the options, all escaped.
const signInPage = `<!doctype html>
<html lang="en">
<meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<link rel="icon" href="data:,">
<title>Sign in to the fake Bimplus server</title>
<style>
:root { color-scheme: light dark; font: 1rem/1.5 system-ui, sans-serif }
body { max-width: 32rem; margin: 15vh auto; padding: 0 1rem }
h1 { font-size: 1.5rem }
select, button { font: inherit; padding: .4rem .8rem }
select { display: block; width: 100%%; margin: .25rem 0 1rem }
</style>
<h1>Sign in to the fake Bimplus server</h1>
<p><b>%s</b> asks to act in your name. This is a test server with made-up people, so you need no password.</p>
<form method="post" action="%s">
<label for="email">Sign in as</label>
<select id="email" name="email" autofocus>%s</select>
<button>Sign in</button>
<button name="cancel" value="yes">Cancel</button>
</form>
</html>
`
