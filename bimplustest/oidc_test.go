package bimplustest_test

import (
	"fmt"
	"io"
	"net/http"
	"net/http/httptest"
	"net/url"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"golang.org/x/oauth2"

	"github.com/bimplus-go/bimplus"
	"github.com/bimplus-go/bimplus/bimplustest"
	"github.com/bimplus-go/bimplus/internal/testkit/faketest"
)

// An oidcApp is a program that signs in with x/oauth2 alone.
type oidcApp struct {
	oauth2.Config
	srv       *bimplustest.Server
	verifier  string
	redirects chan url.Values
}

func newOIDCApp(t *testing.T, opts ...bimplustest.Option) *oidcApp {
	app := &oidcApp{srv: faketest.Start(t, opts...), verifier: oauth2.GenerateVerifier(), redirects: make(chan url.Values, 1)}
	callback := httptest.NewServer(http.HandlerFunc(func(_ http.ResponseWriter, r *http.Request) { app.redirects <- r.URL.Query() }))
	t.Cleanup(callback.Close)
	endpoint, err := bimplus.OIDCEndpoint(t.Context(), bimplus.WithBaseURL(app.srv.URL))
	require.NoError(t, err)
	app.Config = oauth2.Config{ClientID: "my app", Endpoint: endpoint, RedirectURL: callback.URL + "/back?own=1"}
	return app
}

func (a *oidcApp) page() string { return a.AuthCodeURL("a&b", oauth2.S256ChallengeOption(a.verifier)) }

func (a *oidcApp) code(t *testing.T) string {
	require.NoError(t, a.srv.SignIn(a.srv.Owner().ID)(a.page()))
	return (<-a.redirects).Get("code")
}

func (a *oidcApp) refresh(t *testing.T, token string) (*oauth2.Token, error) {
	return a.TokenSource(t.Context(), &oauth2.Token{RefreshToken: token}).Token()
}

func visitSignIn(t *testing.T, method, page, form string) (int, string) {
	req, err := http.NewRequestWithContext(t.Context(), method, page, strings.NewReader(form))
	require.NoError(t, err)
	req.Close = true
	resp, err := http.DefaultClient.Do(req)
	require.NoError(t, err)
	defer resp.Body.Close()
	body, err := io.ReadAll(resp.Body)
	require.NoError(t, err)
	return resp.StatusCode, string(body)
}

func TestSignInGivesTheUsersTokensAndLogsNone(t *testing.T) {
	t.Parallel()
	app := newOIDCApp(t)
	user := app.srv.AddUser("planner+1@example.com", bimplus.TeamRoleMember)
	require.NoError(t, app.srv.SignIn(user.ID)(app.page()))
	redirect := <-app.redirects
	assert.Equal(t, "a&b", redirect.Get("state"))
	assert.Equal(t, "1", redirect.Get("own"))

	token, err := app.Exchange(t.Context(), redirect.Get("code"), oauth2.VerifierOption(app.verifier))
	require.NoError(t, err)
	next, err := app.refresh(t, token.RefreshToken)
	require.NoError(t, err)
	me, err := app.srv.Client(bimplus.WithTokenSource(oauth2.StaticTokenSource(next))).CurrentUser(t.Context())
	require.NoError(t, err)
	assert.Equal(t, user, *me)

	status, _ := visitSignIn(t, http.MethodPost, app.Endpoint.TokenURL+"?grant_type=refresh_token&refresh_token="+token.RefreshToken, "")
	assert.Equal(t, http.StatusBadRequest, status)
	for _, r := range app.srv.Requests() {
		for _, secret := range []string{redirect.Get("code"), app.verifier, token.RefreshToken, next.AccessToken} {
			assert.NotContains(t, fmt.Sprint(r, string(r.Body)), secret)
		}
	}

	app.ClientID = "another"
	_, err = app.refresh(t, token.RefreshToken)
	assert.ErrorContains(t, err, "another client_id")
}

func TestCodeIsBoundToItsRequestAndWorksOnce(t *testing.T) {
	t.Parallel()
	for wantMessage, tamper := range map[string]func(a *oidcApp, code string){
		"code_verifier":     func(a *oidcApp, _ string) { a.verifier = oauth2.GenerateVerifier() },
		"another client_id": func(a *oidcApp, _ string) { a.ClientID = "another" },
		"redirect_uri":      func(a *oidcApp, _ string) { a.RedirectURL += "2" },
		"unknown or used": func(a *oidcApp, code string) {
			_, err := a.Exchange(t.Context(), code, oauth2.VerifierOption(a.verifier))
			require.NoError(t, err)
		},
	} {
		app := newOIDCApp(t)
		app.Endpoint.AuthStyle = oauth2.AuthStyleInParams
		code := app.code(t)
		tamper(app, code)
		_, err := app.Exchange(t.Context(), code, oauth2.VerifierOption(app.verifier))
		assert.ErrorContains(t, err, "invalid_grant")
		assert.ErrorContains(t, err, wantMessage)
	}
}

func TestRefreshTokensRotateOnlyWhenAsked(t *testing.T) {
	t.Parallel()
	app := newOIDCApp(t)
	first := app.srv.RefreshToken(app.srv.Owner().ID)
	for range 2 {
		token, err := app.refresh(t, first)
		require.NoError(t, err)
		assert.Equal(t, first, token.RefreshToken)
	}

	app = newOIDCApp(t, bimplustest.WithRefreshTokenRotation())
	first = app.srv.RefreshToken(app.srv.Owner().ID)
	second, err := app.refresh(t, first)
	require.NoError(t, err)
	_, err = app.refresh(t, first)
	assert.ErrorContains(t, err, "invalid_grant")
	_, err = app.refresh(t, second.RefreshToken)
	assert.NoError(t, err)
}

func (a *oidcApp) signIn(t *testing.T) *oauth2.Token {
	token, err := a.Exchange(t.Context(), a.code(t), oauth2.VerifierOption(a.verifier))
	require.NoError(t, err)
	return token
}

func TestOnlyAnOfflineSignInOutlastsTheSessionTimeout(t *testing.T) {
	t.Parallel()
	app := newOIDCApp(t, bimplustest.WithSessionTimeout(0), bimplustest.WithRefreshTokenRotation())
	_, err := app.refresh(t, app.signIn(t).RefreshToken)
	require.ErrorContains(t, err, "timed out")

	app.Scopes = []string{"openid", "offline_access"}
	token := app.signIn(t)
	for range 2 {
		token, err = app.refresh(t, token.RefreshToken)
		require.NoError(t, err)
	}
}

func TestRevocation(t *testing.T) {
	t.Parallel()
	faketest.Generations(t, func(t *testing.T, opts ...bimplustest.Option) {
		app := newOIDCApp(t, opts...)
		revoke := func(clientID, token string) int {
			form := url.Values{"client_id": {clientID}, "token": {token}}
			status, _ := visitSignIn(t, http.MethodPost, strings.TrimSuffix(app.srv.URL, "/v2")+"/oidc/revoke", form.Encode())
			return status
		}
		works := func(token *oauth2.Token) (access, refresh bool) {
			_, accessErr := app.srv.Client(bimplus.WithTokenSource(oauth2.StaticTokenSource(token))).CurrentUser(t.Context())
			_, refreshErr := app.refresh(t, token.RefreshToken)
			return accessErr == nil, refreshErr == nil
		}
		first, second := app.signIn(t), app.signIn(t)
		assert.Equal(t, 400, revoke(app.ClientID, ""))
		assert.Equal(t, 400, revoke("another", second.RefreshToken))
		assert.Equal(t, 200, revoke(app.ClientID, "unknown"))

		assert.Equal(t, 200, revoke(app.ClientID, first.RefreshToken))
		assert.Equal(t, "false false", fmt.Sprint(works(first)))
		assert.Equal(t, "true true", fmt.Sprint(works(second)), "the person's other sign-in")
		assert.Equal(t, 200, revoke(app.ClientID, second.AccessToken))
		assert.Equal(t, "false true", fmt.Sprint(works(second)))
		for _, r := range app.srv.Requests() {
			assert.NotContains(t, string(r.Body), first.RefreshToken)
		}
	})
}
