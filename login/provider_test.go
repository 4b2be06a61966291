package login_test

import (
	"bufio"
	"errors"
	"fmt"
	"net"
	"net/http"
	"net/url"
	"strings"
	"testing"
	"testing/synctest"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"golang.org/x/oauth2"

	"github.com/bimplus-go/bimplus/internal/testkit/faketest"
	"github.com/bimplus-go/bimplus/login"
)

func TestBadConfig(t *testing.T) {
	for _, bad := range []string{"login.example.com", "http://login.example.com", "http://127.0.0.1.example.com", "https://me:hunter2@example.com", "https://example.com?a", "https://example.com#", "https://"} {
		cfg := new(stub).config()
		cfg.Issuer = bad
		err := errOf(login.NewSource(t.Context(), cfg, storeOf(tokenNo(0, 0))))
		require.ErrorContains(t, err, "issuer must be an https address", bad)
		assert.NotContains(t, err.Error(), "hunter2")
	}
	cfg := new(stub).config()
	assert.ErrorContains(t, errOf(login.NewSource(t.Context(), cfg, nil)), "store is nil")
	assert.ErrorContains(t, errOf(login.Browser(t.Context(), cfg, nil)), "open is nil")
	cfg.ClientID = " "
	assert.ErrorContains(t, errOf(login.NewSource(t.Context(), cfg, storeOf(nil))), "Allplan issues one")
}

func TestBadDiscoveryGetsNoToken(t *testing.T) {
	for says, reply := range map[string]http.HandlerFunc{
		"404 Not Found: check the issuer":   answer(404, ""),
		"503 Service Unavailable":           answer(503, ""),
		"redirects are not followed":        http.RedirectHandler("/elsewhere", http.StatusFound).ServeHTTP,
		"not an OpenID Connect discovery":   answer(200, "<html>"),
		"about another issuer":              document("https://example.com", issuer+"/auth", issuer+"/token"),
		`"http://example.com/token", which`: document(issuer, issuer+"/auth", "http://example.com/token"),
		`"file:///auth", which`:             document(issuer, "file:///auth", issuer+"/token"),
	} {
		onStub(t, 0, func(t *testing.T, p *stub, store *jsonStore) {
			p.discovery = reply
			source := p.source(t, store)
			assert.ErrorContains(t, errOf(source.Token()), says)
			assert.Len(t, p.paths, 1)
			p.discovery = nil
			assertGives(t, source, "access-1")
		})
	}
}

func TestRefreshIsSentOnceAndOnlyInvalidGrantNeedsASignIn(t *testing.T) {
	for says, reply := range map[string]http.HandlerFunc{
		"401 Unauthorized: invalid_client (check the client id and secret)": answer(401, `{"error":"invalid_client"}`),
		"500 Internal Server Error: invalid_grant":                          answer(500, `{"error":"invalid_grant"}`),
		"307 Temporary Redirect (redirects are not followed)":               http.RedirectHandler("/elsewhere", http.StatusTemporaryRedirect).ServeHTTP,
		"missing access_token":                                              answer(200, `{}`),
	} {
		onStub(t, 0, func(t *testing.T, p *stub, store *jsonStore) {
			p.token = reply
			cfg := p.config()
			cfg.ClientSecret = "hunter2"
			source, err := login.NewSource(t.Context(), cfg, store)
			require.NoError(t, err)
			err = errOf(source.Token())
			assert.ErrorContains(t, err, says)
			assert.NotErrorIs(t, err, login.ErrSignInNeeded)
			assert.Equal(t, []url.Values{{"grant_type": {"refresh_token"}, "refresh_token": {"refresh-0"}, "client_id": {"my-service"}, "client_secret": {"hunter2"}}}, p.forms)
			assert.Nil(t, cfg.HTTPClient.CheckRedirect, "the caller's client is left as it is")
		})
	}
}

func TestNoErrorQuotesAToken(t *testing.T) {
	const refresh, unknown = "my/refresh+zebra", "eyJhbGciOiJIUzI1NiJ9.brandnew"
	quotes := strings.Join([]string{refresh, url.QueryEscape(refresh), "access-0", "hunter2", unknown}, " ")
	for _, reply := range []http.HandlerFunc{
		answer(400, fmt.Sprintf(`{"error":"invalid_grant","error_description":%q,"error_uri":%[1]q}`, quotes)),
		answer(200, fmt.Sprintf(`{"error":%q}`, quotes)),
		answer(200, fmt.Sprintf(`{"access_token":"a","expires_in":%q}`, quotes)),
		answer(502, quotes),
		func(w http.ResponseWriter, _ *http.Request) {
			w.Header()["X-Echo"], w.Header()["Retry-After"] = []string{quotes}, []string{quotes}
			w.WriteHeader(http.StatusTooManyRequests)
		},
		func(w http.ResponseWriter, _ *http.Request) {
			w.Header().Set("Location", "::"+quotes) // net/http quotes what it cannot parse
			w.WriteHeader(http.StatusFound)
		},
	} {
		synctest.Test(t, func(t *testing.T) {
			cfg := (&stub{token: reply}).config()
			cfg.ClientSecret = "hunter2"
			source, err := login.NewSource(t.Context(), cfg, storeOf(&oauth2.Token{AccessToken: "access-0", RefreshToken: refresh, Expiry: time.Now()}))
			require.NoError(t, err)
			err = errOf(source.Token())
			require.Error(t, err)
			assert.NotRegexp(t, "zebra|access-0|hunter2|brandnew", everything(err))
		})
	}
}

func TestMalformedReplyIsNotQuoted(t *testing.T) {
	for _, reply := range []string{"HTTP/1.1 200 OK\r\n" + `{"refresh_token":"brandnew"}` + "\r\n\r\n", `{"refresh_token":"brandnew"}` + "\r\n"} {
		cfg := new(stub).config()
		working := cfg.HTTPClient.Transport
		cfg.HTTPClient.Transport = faketest.Transport(func(r *http.Request) (*http.Response, error) {
			if r.Method == http.MethodPost {
				return http.ReadResponse(bufio.NewReader(strings.NewReader(reply)), r)
			}
			return working.RoundTrip(r)
		})
		source, err := login.NewSource(t.Context(), cfg, storeOf(tokenNo(0, 0)))
		require.NoError(t, err)
		err = errOf(source.Token())
		require.ErrorContains(t, err, "malformed")
		assert.NotContains(t, everything(err), "brandnew")
	}
}

func TestErrorsKeepWhatARetryNeeds(t *testing.T) {
	busy := func(w http.ResponseWriter, _ *http.Request) {
		w.Header().Set("Retry-After", "7")
		w.WriteHeader(http.StatusTooManyRequests)
	}
	for _, p := range []*stub{{discovery: busy}, {token: busy}} {
		synctest.Test(t, func(t *testing.T) {
			refusal, ok := errors.AsType[*oauth2.RetrieveError](errOf(p.source(t, storeOf(tokenNo(0, 0))).Token()))
			require.True(t, ok)
			assert.Equal(t, http.StatusTooManyRequests, refusal.Response.StatusCode)
			assert.Equal(t, "7", refusal.Response.Header.Get("Retry-After"))
		})
	}
	down := &net.OpError{Op: "dial", Err: errors.New("refused")}
	for _, method := range []string{http.MethodGet, http.MethodPost} {
		cfg := new(stub).config()
		working := cfg.HTTPClient.Transport
		cfg.HTTPClient.Transport = faketest.Transport(func(r *http.Request) (*http.Response, error) {
			if r.Method == method {
				return nil, down
			}
			return working.RoundTrip(r)
		})
		source, err := login.NewSource(t.Context(), cfg, storeOf(tokenNo(0, 0)))
		require.NoError(t, err)
		failed, ok := errors.AsType[*url.Error](errOf(source.Token()))
		require.True(t, ok)
		assert.ErrorIs(t, failed, down)
	}
}

func TestStalledProviderTimesOut(t *testing.T) {
	onStub(t, 0, func(t *testing.T, p *stub, store *jsonStore) {
		p.token = func(_ http.ResponseWriter, r *http.Request) { <-r.Context().Done() }
		start := time.Now()
		require.Error(t, errOf(p.source(t, store).Token()))
		assert.Equal(t, 30*time.Second, time.Since(start))
	})
}
