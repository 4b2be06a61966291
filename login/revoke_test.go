package login_test

import (
	"errors"
	"fmt"
	"net/http"
	"net/url"
	"testing"
	"testing/synctest"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"golang.org/x/oauth2"

	"github.com/bimplus-go/bimplus"
	"github.com/bimplus-go/bimplus/internal/testkit/faketest"
	"github.com/bimplus-go/bimplus/login"
)

func TestRevokeEndsTheSignIn(t *testing.T) {
	t.Parallel()
	srv, other := faketest.Start(t), faketest.Start(t)
	cfg, ctx := login.Config{Issuer: srv.URL, ClientID: "my-service"}, t.Context()
	token, err := login.Browser(ctx, cfg, srv.SignIn(srv.Owner().ID))
	require.NoError(t, err)
	source, err := login.NewSource(ctx, cfg, storeOf(token))
	require.NoError(t, err)
	client := srv.Client(bimplus.WithTokenSource(source))

	assert.ErrorContains(t, login.Revoke(ctx, login.Config{Issuer: other.URL, ClientID: "my-service"}, token), "is for the issuer")
	assert.Empty(t, other.Requests())
	assert.ErrorContains(t, login.Revoke(ctx, cfg, nil), "empty")
	assert.ErrorContains(t, login.Revoke(ctx, login.Config{Issuer: srv.URL}, token), "client id is empty")
	require.NoError(t, errOf(client.CurrentUser(ctx)))

	for range 2 {
		require.NoError(t, login.Revoke(ctx, cfg, token))
	}
	assert.ErrorIs(t, errOf(client.CurrentUser(ctx)), login.ErrSignInNeeded)
}

// withRevocationEndpoint returns a provider whose discovery document has this JSON value as its revocation endpoint.
func withRevocationEndpoint(value string, respond http.HandlerFunc) *stubProvider {
	return &stubProvider{token: respond, discovery: respondJSON(200, fmt.Sprintf(
		`{"issuer":%q,"authorization_endpoint":"%[1]s/auth","token_endpoint":"%[1]s/token","revocation_endpoint":%s}`, issuer, value))}
}

const revocationEndpoint = `"` + issuer + `/revoke"`

func TestRevokeSendsTheRefreshTokenOrElseTheAccessToken(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		p := withRevocationEndpoint(revocationEndpoint, respondJSON(200, ""))
		cfg := p.config()
		require.NoError(t, login.Revoke(t.Context(), cfg, nthToken(0, 0)))
		cfg.ClientSecret = "hunter2"
		require.NoError(t, login.Revoke(t.Context(), cfg, &oauth2.Token{AccessToken: "access-0"}))
		assert.Equal(t, []url.Values{
			{"client_id": {"my-service"}, "token": {"refresh-0"}, "token_type_hint": {"refresh_token"}},
			{"client_id": {"my-service"}, "token": {"access-0"}, "token_type_hint": {"access_token"}, "client_secret": {"hunter2"}},
		}, p.forms)
		assert.Equal(t, "/realms/test/revoke", p.paths[1])
	})
}

func TestAMissingOrInsecureRevocationEndpointGetsNoTokenAndAllowsARefresh(t *testing.T) {
	for value, unsupported := range map[string]bool{`null`: true, `""`: true, `false`: true, `"http://example.com/revoke"`: false} {
		synctest.Test(t, func(t *testing.T) {
			p := withRevocationEndpoint(value, nil)
			err := login.Revoke(t.Context(), p.config(), nthToken(0, 0))
			require.ErrorContains(t, err, "revocation endpoint")
			assert.Equal(t, unsupported, errors.Is(err, errors.ErrUnsupported), value)
			assert.Empty(t, p.forms)
			assertToken(t, p.source(t, storeOf(nthToken(0, 0))), "access-1")
		})
	}
}

func TestAFailedRevocationNamesItsCauseAndNoToken(t *testing.T) {
	for wantMessage, respond := range map[string]http.HandlerFunc{
		"401 Unauthorized: invalid_client: [token] [token] [token]": respondJSON(401, `{"error":"invalid_client","error_description":"refresh-0 access-0 hunter2"}`),
		"503 Service Unavailable":                                   respondJSON(503, "<p>refresh-0</p>"),
		"redirects are not followed":                                http.RedirectHandler("/elsewhere", http.StatusTemporaryRedirect).ServeHTTP,
		issuer + "/revoke":                                          func(_ http.ResponseWriter, r *http.Request) { <-r.Context().Done() },
	} {
		synctest.Test(t, func(t *testing.T) {
			p := withRevocationEndpoint(revocationEndpoint, respond)
			cfg := p.config()
			cfg.ClientSecret = "hunter2"
			err := login.Revoke(t.Context(), cfg, nthToken(0, 0))
			require.ErrorContains(t, err, wantMessage)
			assert.NotErrorIs(t, err, errors.ErrUnsupported)
			assert.NotRegexp(t, "refresh-0|access-0|hunter2", dumpError(err))
			assert.Len(t, p.forms, 1)
		})
	}
}
