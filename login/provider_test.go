package login_test

import (
	"net/http"
	"net/url"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/bimplus-go/bimplus/login"
)

func TestBadDiscoveryGetsNoToken(t *testing.T) {
	for wantMessage, reply := range map[string]http.HandlerFunc{
		"404 Not Found: check the issuer":   respondJSON(404, ""),
		"503 Service Unavailable":           respondJSON(503, ""),
		"redirects are not followed":        http.RedirectHandler("/elsewhere", http.StatusFound).ServeHTTP,
		"not an OpenID Connect discovery":   respondJSON(200, "<html>"),
		"about another issuer":              discoveryDocument("https://example.com", issuer+"/auth", issuer+"/token"),
		`"http://example.com/token", which`: discoveryDocument(issuer, issuer+"/auth", "http://example.com/token"),
		`"file:///auth", which`:             discoveryDocument(issuer, "file:///auth", issuer+"/token"),
	} {
		withStubProvider(t, 0, func(t *testing.T, p *stubProvider, store *jsonStore) {
			p.discovery = reply
			source := p.source(t, store)
			assert.ErrorContains(t, errOf(source.Token()), wantMessage)
			assert.Len(t, p.paths, 1)
			p.discovery = nil
			assertToken(t, source, "access-1")
		})
	}
}

func TestRefreshIsSentOnceAndOnlyInvalidGrantNeedsASignIn(t *testing.T) {
	for wantMessage, reply := range map[string]http.HandlerFunc{
		"401 Unauthorized: invalid_client (check the client id and secret)": respondJSON(401, `{"error":"invalid_client"}`),
		"500 Internal Server Error: invalid_grant":                          respondJSON(500, `{"error":"invalid_grant"}`),
		"307 Temporary Redirect (redirects are not followed)":               http.RedirectHandler("/elsewhere", http.StatusTemporaryRedirect).ServeHTTP,
		"missing access_token":                                              respondJSON(200, `{}`),
	} {
		withStubProvider(t, 0, func(t *testing.T, p *stubProvider, store *jsonStore) {
			p.token = reply
			cfg := p.config()
			cfg.ClientSecret = "hunter2"
			source, err := login.NewSource(t.Context(), cfg, store)
			require.NoError(t, err)
			err = errOf(source.Token())
			assert.ErrorContains(t, err, wantMessage)
			assert.NotErrorIs(t, err, login.ErrSignInNeeded)
			assert.Equal(t, []url.Values{{"grant_type": {"refresh_token"}, "refresh_token": {"refresh-0"}, "client_id": {"my-service"}, "client_secret": {"hunter2"}}}, p.forms)
			assert.Nil(t, cfg.HTTPClient.CheckRedirect, "the caller's client is left as it is")
		})
	}
}

func TestStalledProviderTimesOut(t *testing.T) {
	withStubProvider(t, 0, func(t *testing.T, p *stubProvider, store *jsonStore) {
		p.token = func(_ http.ResponseWriter, r *http.Request) { <-r.Context().Done() }
		start := time.Now()
		require.Error(t, errOf(p.source(t, store).Token()))
		assert.Equal(t, 30*time.Second, time.Since(start))
	})
}
