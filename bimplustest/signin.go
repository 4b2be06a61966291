package bimplustest

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"html"
	"io"
	"net"
	"net/http"
	"net/url"
	"slices"
	"strings"
	"time"

	"github.com/google/uuid"
)

// An authorizationCode is a finished sign-in that the client has not yet exchanged for tokens.
type authorizationCode struct {
	*grant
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
		if failed, ok := errors.AsType[*url.Error](err); ok {
			return fmt.Errorf("bimplustest: signing in: %w", failed.Err) // Leave out the URL, which may contain the code.
		}
		defer resp.Body.Close()
		if resp.Request.Response != nil { // The page redirected, so the program has the result.
			return nil
		}
		reason, _ := io.ReadAll(resp.Body)
		return fmt.Errorf("bimplustest: the sign-in page answered %d: %s", resp.StatusCode, strings.TrimSpace(string(reason)))
	}
}

// A signInRequest is the checked query of the sign-in page.
type signInRequest struct {
	query    url.Values
	redirect url.URL
}

// withSignInRequest accepts any client id, and any redirect on loopback.
func withSignInRequest(next func(*request, signInRequest) response) handlerFunc {
	return func(req *request) response {
		query := req.URL.Query()
		redirect, err := url.Parse(query.Get("redirect_uri"))
		if err != nil || (redirect.Hostname() != "localhost" && !net.ParseIP(redirect.Hostname()).IsLoopback()) {
			return errorResponse(http.StatusBadRequest, "redirect_uri must be an address on loopback")
		}
		signIn := signInRequest{query, *redirect}
		switch {
		case query.Get("client_id") == "":
			return errorResponse(http.StatusBadRequest, "client_id is mandatory")
		case query.Get("response_type") != "code":
			return signIn.deny("unsupported_response_type", "response_type must be code")
		case query.Get("code_challenge") == "" || query.Get("code_challenge_method") != "S256":
			return signIn.deny("invalid_request", "PKCE with S256 is mandatory")
		}
		return next(req, signIn)
	}
}

func (r signInRequest) deny(code, reason string) response {
	return r.redirectWith(url.Values{"error": {code}, "error_description": {reason}})
}

func (r signInRequest) redirectWith(result url.Values) response {
	if r.query.Has("state") {
		result.Set("state", r.query.Get("state"))
	}
	r.redirect.RawQuery = strings.TrimPrefix(r.redirect.RawQuery+"&"+result.Encode(), "&")
	return response{http.StatusSeeOther, http.RedirectHandler(r.redirect.String(), http.StatusSeeOther)}
}

func (s *Server) submitSignIn(req *request, signIn signInRequest) response {
	form, _ := url.ParseQuery(string(req.body))
	if form.Has("cancel") {
		return signIn.deny("access_denied", "the user cancelled the sign-in")
	}
	u := s.emails[form.Get("email")]
	if u == nil {
		return errorResponse(http.StatusBadRequest, "nobody in the team has the address %q", form.Get("email"))
	}
	code, query := newToken(), signIn.query
	g := &grant{user: u, clientID: query.Get("client_id"), offline: slices.Contains(strings.Fields(query.Get("scope")), "offline_access")}
	s.provider.codes[code] = authorizationCode{g, query.Get("redirect_uri"), query.Get("code_challenge")}
	return signIn.redirectWith(url.Values{"code": {code}})
}

func (s *Server) showSignIn(req *request, signIn signInRequest) response {
	var people strings.Builder
	for u := range s.users.all() {
		fmt.Fprintf(&people, `<option value="%[1]s">%[1]s (%s)</option>`, html.EscapeString(u.email), html.EscapeString(cmp.Or(string(s.teamMembers[u.id].role), "not in this team")))
	}
	page := fmt.Sprintf(signInPage, html.EscapeString(signIn.query.Get("client_id")), html.EscapeString(req.URL.RequestURI()), people.String())
	return response{http.StatusOK, http.HandlerFunc(func(w http.ResponseWriter, _ *http.Request) {
		w.Header().Set("Content-Type", "text/html; charset=utf-8")
		_, _ = io.WriteString(w, page) // This fails only if the browser has left.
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
