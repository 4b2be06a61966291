package login_test

import (
	"context"
	"errors"
	"fmt"
	"io"
	"net"
	"net/http"
	"net/url"
	"strings"
	"sync"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/bimplus-go/bimplus/internal/testkit/faketest"
	"github.com/bimplus-go/bimplus/login"
)

// redirect sends the provider's redirect for a sign-in page. STATE in the query
// stands for the right state. It returns the status and the page.
func redirect(t *testing.T, page, query string) string {
	u, _ := url.Parse(page)
	target := u.Query().Get("redirect_uri") + strings.ReplaceAll(query, "STATE", u.Query().Get("state"))
	req, _ := http.NewRequestWithContext(t.Context(), http.MethodGet, target, nil)
	req.Close = true
	resp, err := http.DefaultClient.Do(req)
	if err != nil {
		return err.Error()
	}
	defer resp.Body.Close()
	body, _ := io.ReadAll(resp.Body)
	return fmt.Sprint(resp.StatusCode, " ", string(body))
}

func TestBrowserRejectsAWrongStateAndExchangesTheCodeOnce(t *testing.T) {
	t.Parallel()
	p := &stubProvider{token: respondJSON(200, `{"access_token":"access-0","refresh_token":"refresh-0"}`)}
	var pageQuery url.Values
	token, err := login.Browser(t.Context(), p.config(), func(page string) error {
		u, _ := url.Parse(page)
		pageQuery = u.Query()
		for _, query := range []string{"?code=theirs", "?code=theirs&state=x", "?error=access_denied&state="} {
			assert.Regexp(t, "(?s)^400 .*another sign-in", redirect(t, page, query))
		}
		assert.Regexp(t, "^404 ", redirect(t, page, "/other?code=theirs&state=STATE"))
		var tabs sync.WaitGroup
		pages := make([]string, 2)
		for i := range pages {
			tabs.Go(func() { pages[i] = redirect(t, page, "?code=ours&state=STATE&iss="+issuer) })
		}
		tabs.Wait()
		assert.Contains(t, pages[0]+pages[1], "You are signed in")
		return nil
	})
	require.NoError(t, err)
	assert.Equal(t, "access-0", token.AccessToken)
	assert.Equal(t, "openid profile email", pageQuery.Get("scope"))
	assert.Empty(t, pageQuery.Get("prompt"))
	assert.Regexp(t, `^http://127\.0\.0\.1:\d+/callback$`, pageQuery.Get("redirect_uri"))
	require.Len(t, p.forms, 1)
	assert.Equal(t, "ours", p.forms[0].Get("code"))
}

func TestBrowserReturnsTheProvidersError(t *testing.T) {
	t.Parallel()
	for query, wantMessage := range map[string]string{
		"error=access_denied&error_description=<b>No%1B[2J+licence": "refused the sign-in: access_denied: <b>No\uFFFD[2J licence",
		"code=the-code&iss=https://example.com":                     `another issuer, "https://example.com"`,
		"code=the-code":                                             "400 Bad Request: invalid_grant: [token] has expired",
		"":                                                          "neither a code nor an error",
	} {
		p := &stubProvider{token: respondJSON(400, `{"error":"invalid_grant","error_description":"the-code has expired"}`)}
		var shown string
		_, err := login.Browser(t.Context(), p.config(), func(page string) error {
			shown = redirect(t, page, "?state=STATE&"+query)
			return nil
		})
		require.ErrorContains(t, err, wantMessage)
		assert.Contains(t, shown, "The sign-in failed")
		assert.NotRegexp(t, "<b>|the-code", shown)
	}
}

func TestBrowserListensWhereItIsToldAndFreesThePort(t *testing.T) {
	t.Parallel()
	taken, err := new(net.ListenConfig).Listen(t.Context(), "tcp", "127.0.0.1:0")
	require.NoError(t, err)
	cfg := new(stubProvider).config()
	cfg.Scopes = []string{"openid", "offline_access"}
	noBrowser := errors.New("no browser")
	open := func(page string) error {
		assert.Contains(t, page, "redirect_uri="+url.QueryEscape(cfg.RedirectURL)+"&")
		assert.Contains(t, page, "prompt=consent")
		return noBrowser
	}
	for _, cfg.RedirectURL = range []string{"http://example.com/back", "https://127.0.0.1/back", "127.0.0.1:8400", "http://127.0.0.1/#back"} {
		assert.ErrorContains(t, errOf(login.Browser(t.Context(), cfg, open)), "must be an http address on loopback")
	}
	cfg.RedirectURL = "http://" + taken.Addr().String()
	assert.ErrorContains(t, errOf(login.Browser(t.Context(), cfg, open)), "is another sign-in running?")
	require.NoError(t, taken.Close())
	for range 2 {
		assert.ErrorIs(t, errOf(login.Browser(t.Context(), cfg, open)), noBrowser)
	}
}

func TestBrowserReturnsAlthoughOpenBlocks(t *testing.T) {
	t.Parallel()
	srv := faketest.Start(t)
	cfg := login.Config{Issuer: srv.URL, ClientID: "my-service"}
	_, err := login.Browser(t.Context(), cfg, func(page string) error {
		defer func() { <-t.Context().Done() }()
		return srv.SignIn(srv.Owner().ID)(page)
	})
	require.NoError(t, err)

	ctx, cancel := context.WithCancel(t.Context())
	_, err = login.Browser(ctx, cfg, func(string) error { cancel(); <-t.Context().Done(); return nil })
	assert.ErrorIs(t, err, context.Canceled)
}
