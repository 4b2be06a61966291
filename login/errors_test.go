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

func TestNoErrorQuotesAToken(t *testing.T) {
	const refresh, unknown = "my/refresh+zebra", "eyJhbGciOiJIUzI1NiJ9.brandnew"
	quotes := strings.Join([]string{refresh, url.QueryEscape(refresh), "access-0", "hunter2", unknown}, " ")
	for _, reply := range []http.HandlerFunc{
		respondJSON(400, fmt.Sprintf(`{"error":"invalid_grant","error_description":%q,"error_uri":%[1]q}`, quotes)),
		respondJSON(200, fmt.Sprintf(`{"error":%q}`, quotes)),
		respondJSON(200, fmt.Sprintf(`{"access_token":"a","expires_in":%q}`, quotes)),
		respondJSON(502, quotes),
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
			cfg := (&stubProvider{token: reply}).config()
			cfg.ClientSecret = "hunter2"
			source, err := login.NewSource(t.Context(), cfg, storeOf(&oauth2.Token{AccessToken: "access-0", RefreshToken: refresh, Expiry: time.Now()}))
			require.NoError(t, err)
			err = errOf(source.Token())
			require.Error(t, err)
			assert.NotRegexp(t, "zebra|access-0|hunter2|brandnew", dumpError(err))
		})
	}
}

func TestMalformedReplyIsNotQuoted(t *testing.T) {
	for _, reply := range []string{"HTTP/1.1 200 OK\r\n" + `{"refresh_token":"brandnew"}` + "\r\n\r\n", `{"refresh_token":"brandnew"}` + "\r\n"} {
		cfg := new(stubProvider).config()
		working := cfg.HTTPClient.Transport
		cfg.HTTPClient.Transport = faketest.Transport(func(r *http.Request) (*http.Response, error) {
			if r.Method == http.MethodPost {
				return http.ReadResponse(bufio.NewReader(strings.NewReader(reply)), r)
			}
			return working.RoundTrip(r)
		})
		source, err := login.NewSource(t.Context(), cfg, storeOf(nthToken(0, 0)))
		require.NoError(t, err)
		err = errOf(source.Token())
		require.ErrorContains(t, err, "malformed")
		assert.NotContains(t, dumpError(err), "brandnew")
	}
}

func TestErrorsKeepWhatARetryNeeds(t *testing.T) {
	busy := func(w http.ResponseWriter, _ *http.Request) {
		w.Header().Set("Retry-After", "7")
		w.WriteHeader(http.StatusTooManyRequests)
	}
	for _, p := range []*stubProvider{{discovery: busy}, {token: busy}} {
		synctest.Test(t, func(t *testing.T) {
			retrieveErr, ok := errors.AsType[*oauth2.RetrieveError](errOf(p.source(t, storeOf(nthToken(0, 0))).Token()))
			require.True(t, ok)
			assert.Equal(t, http.StatusTooManyRequests, retrieveErr.Response.StatusCode)
			assert.Equal(t, "7", retrieveErr.Response.Header.Get("Retry-After"))
		})
	}
	down := &net.OpError{Op: "dial", Err: errors.New("refused")}
	for _, method := range []string{http.MethodGet, http.MethodPost} {
		cfg := new(stubProvider).config()
		working := cfg.HTTPClient.Transport
		cfg.HTTPClient.Transport = faketest.Transport(func(r *http.Request) (*http.Response, error) {
			if r.Method == method {
				return nil, down
			}
			return working.RoundTrip(r)
		})
		source, err := login.NewSource(t.Context(), cfg, storeOf(nthToken(0, 0)))
		require.NoError(t, err)
		failed, ok := errors.AsType[*url.Error](errOf(source.Token()))
		require.True(t, ok)
		assert.ErrorIs(t, failed, down)
	}
}
