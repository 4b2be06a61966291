package bimplus_test

import (
	"context"
	"errors"
	"fmt"
	"net/http"
	"testing"
	"testing/synctest"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"golang.org/x/oauth2"

	"github.com/bimplus-go/bimplus"
	"github.com/bimplus-go/bimplus/bimplustest"
	"github.com/bimplus-go/bimplus/internal/testkit/faketest"
)

type sourceFunc func() (*oauth2.Token, error)

func (f sourceFunc) Token() (*oauth2.Token, error) { return f() }

func TestEveryAttemptAsksTheSource(t *testing.T) {
	tokens := []*oauth2.Token{{AccessToken: "a"}, {AccessToken: "b", TokenType: "bearer"}, {AccessToken: "c", TokenType: "BimPlus"}}
	var seen []string
	c := stub(t, func(w http.ResponseWriter, r *http.Request) {
		seen = append(seen, r.Header.Get("Authorization"))
		w.WriteHeader(http.StatusServiceUnavailable)
	}, bimplus.WithMaxRetries(2), bimplus.WithTokenSource(sourceFunc(func() (*oauth2.Token, error) { return tokens[len(seen)], nil })))
	require.Error(t, get(t.Context(), c))
	assert.Equal(t, []string{"Bearer a", "Bearer b", "BimPlus c"}, seen)
}

func TestFailingSource(t *testing.T) {
	broken := errors.New("vault is sealed")
	for says, source := range map[string]sourceFunc{
		"vault is sealed": func() (*oauth2.Token, error) { return nil, broken },
		"is empty":        func() (*oauth2.Token, error) { return nil, nil },
		"into a header":   func() (*oauth2.Token, error) { return &oauth2.Token{AccessToken: token + "\r\nX: y"}, nil },
		"404 Not Found":   func() (*oauth2.Token, error) { return nil, &bimplus.APIError{StatusCode: http.StatusNotFound} },
		"answered 403": func() (*oauth2.Token, error) {
			return nil, &oauth2.RetrieveError{Response: &http.Response{StatusCode: http.StatusForbidden}, Body: []byte(token)}
		},
	} {
		asked := 0
		h, attempts := script(ok)
		err := post(t.Context(), stub(t, h, bimplus.WithTokenSource(sourceFunc(func() (*oauth2.Token, error) { asked++; return source() }))))
		require.ErrorContains(t, err, says)
		assert.NotContains(t, err.Error(), token)
		assert.False(t, isUnknown(err))
		assert.NotErrorIs(t, err, bimplus.ErrNotFound)
		assert.Equal(t, 1, asked)
		assert.Zero(t, attempts.Load())
	}

	h, attempts := script(answer(502, ""))
	err := put(t.Context(), stub(t, h, bimplus.WithTokenSource(sourceFunc(func() (*oauth2.Token, error) {
		if attempts.Load() > 0 {
			return nil, broken
		}
		return &oauth2.Token{AccessToken: token}, nil
	}))))
	require.ErrorIs(t, err, broken)
	assert.True(t, isUnknown(err), "the first attempt may have been applied")
}

func TestSourcePanicsOnTheCallersGoroutine(t *testing.T) {
	c := stub(t, ok, bimplus.WithTokenSource(sourceFunc(func() (*oauth2.Token, error) { panic("bug") })))
	assert.PanicsWithValue(t, "bug", func() { _ = get(t.Context(), c) })
}

func TestContextBoundsASlowSource(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		release := make(chan struct{})
		defer close(release)
		c := stub(t, ok, bimplus.WithTokenSource(sourceFunc(func() (*oauth2.Token, error) { <-release; return nil, nil })))
		ctx, cancel := context.WithTimeout(t.Context(), time.Second)
		defer cancel()
		start := time.Now()
		require.ErrorIs(t, get(ctx, c), context.DeadlineExceeded)
		assert.Equal(t, time.Second, time.Since(start))
	})
}

func TestOIDCRefreshGoesUnnoticed(t *testing.T) {
	t.Parallel()
	srv, ctx := faketest.Start(t, bimplustest.WithTokenLifetime(2*time.Second)), t.Context()
	endpoint, err := bimplus.OIDCEndpoint(ctx, bimplus.WithBaseURL(srv.URL))
	require.NoError(t, err)
	assert.Empty(t, srv.Requests()[0].Header.Get("Authorization"))
	config := oauth2.Config{ClientID: "test", Endpoint: endpoint}

	// By default oauth2 renews ten seconds early, which here would be always.
	source := oauth2.ReuseTokenSourceWithExpiry(nil, config.TokenSource(ctx, &oauth2.Token{RefreshToken: srv.RefreshToken(srv.Owner().ID)}), time.Second)
	c := srv.Client(bimplus.WithTokenSource(source))
	first, err := source.Token()
	require.NoError(t, err)
	require.NoError(t, errOf(c.CurrentUser(ctx)))

	time.Sleep(time.Until(first.Expiry) + 50*time.Millisecond) // real sockets need the real clock
	stale := srv.Client(bimplus.WithTokenSource(oauth2.StaticTokenSource(first)))
	require.ErrorIs(t, errOf(stale.CurrentUser(ctx)), bimplus.ErrUnauthorized)
	me, err := c.CurrentUser(ctx)
	require.NoError(t, err)
	assert.Equal(t, srv.Owner(), *me)

	revoked := srv.Client(bimplus.WithTokenSource(config.TokenSource(ctx, &oauth2.Token{RefreshToken: "revoked"})))
	err = errOf(revoked.CurrentUser(ctx))
	require.ErrorIs(t, err, bimplus.ErrUnauthorized)
	assert.ErrorContains(t, err, "invalid_grant")
}

func TestDiscovery(t *testing.T) {
	discover := func(body string) (oauth2.Endpoint, error) {
		return bimplus.OIDCEndpoint(t.Context(), bimplus.WithHTTPClient(inMemory(func(w http.ResponseWriter, r *http.Request) {
			assert.Equal(t, "https://api.bimplus.net/v2/.well-known/openid-configuration", r.URL.String())
			answer(200, body)(w, r)
		})))
	}
	got, err := discover(`{"authorization_endpoint":"https://example.com/a","token_endpoint":"https://example.com/t","device_authorization_endpoint":"https://example.com/d"}`)
	require.NoError(t, err)
	assert.Equal(t, oauth2.Endpoint{AuthURL: "https://example.com/a", TokenURL: "https://example.com/t", DeviceAuthURL: "https://example.com/d"}, got)
	for _, endpoint := range []string{"", "/token", "http://example.com/t"} {
		require.ErrorIs(t, errOf(discover(fmt.Sprintf(`{"token_endpoint":%q}`, endpoint))), bimplus.ErrInvalidResponse)
	}
}
