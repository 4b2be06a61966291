package bimplus_test

import (
	"errors"
	"fmt"
	"io"
	"net/http"
	"net/http/httptest"
	"net/url"
	"strings"
	"sync/atomic"
	"testing"
	"testing/synctest"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/bimplus-go/bimplus"
	"github.com/bimplus-go/bimplus/internal/rest"
	"github.com/bimplus-go/bimplus/internal/testkit/faketest"
)

// These tests put a gateway, a proxy or a caller's transport in the way.

func loopback(t *testing.T, steps ...http.HandlerFunc) (*bimplus.Client, *atomic.Int32) {
	t.Helper()
	return scripted(t, "HTTP/1.1", steps)
}

func TestOnlyAJSON404ConfirmsALostDelete(t *testing.T) {
	for _, tc := range []struct {
		contentType, body string
		confirms          bool
	}{
		{"application/json", `{"Message":"no"}`, true},
		{"Application/Problem+JSON; charset=utf-8", `{"title":"no"}`, true},
		{"text/plain", "404 page not found", false},
		{"text/plain", `{"Message":"no"}`, false},
		{"TEXT/HTML", "<html>", false},
		{"application/xml", "<Error/>", false},
		{"", "", false},
	} {
		for _, call := range []action{del, remove} {
			c, _ := loopback(t, answer(503, ""), answer(404, tc.body, "Content-Type", tc.contentType))
			err := call(t.Context(), c)
			assert.Equal(t, tc.confirms, err == nil, tc.contentType)
			assert.Equal(t, !tc.confirms, isUnknown(err), tc.contentType)
		}
	}
}

func TestStatusInXRespondedJSON(t *testing.T) {
	responded := func(header string) http.HandlerFunc { return answer(200, "", "X-Responded-JSON", header) }
	for _, call := range []action{get, del, post} {
		c, _ := loopback(t, responded(`{"status":401,"headers":{"location":"https:\/\/example.com\/login"}}`))
		err := call(t.Context(), c)
		require.ErrorIs(t, err, bimplus.ErrUnauthorized)
		assert.False(t, isUnknown(err))
	}

	c, attempts := loopback(t, responded(`{"status":503}`), responded(`{"status":200}`))
	require.NoError(t, del(t.Context(), c))
	assert.EqualValues(t, 2, attempts.Load())

	c, _ = loopback(t, responded(`{"status":4`))
	assert.ErrorIs(t, del(t.Context(), c), bimplus.ErrOutcomeUnknown)
}

func TestProblemDetailsAreNoSuccess(t *testing.T) {
	problem := answer(200, `{"id":"`+roleID.String()+`","title":"Blocked","detail":"by policy"}`, "Content-Type", "application/problem+json")
	for name, call := range map[string]action{"GET": get, "DELETE": del, "POST": post, "Do": onceOnly["Do POST"]} {
		c, attempts := loopback(t, problem)
		err := call(t.Context(), c)
		require.ErrorIs(t, err, bimplus.ErrInvalidResponse, name)
		assert.ErrorContains(t, err, "Blocked: by policy")
		assert.Equal(t, name != "GET", isUnknown(err), name)
		assert.EqualValues(t, 1, attempts.Load())
	}
}

func TestHalfAListIsRefused(t *testing.T) {
	for link, partial := range map[string]bool{
		`<https://example.com/?page=2>; rel="next"`:    true,
		`</1>; rel=prev, </3>;REL = Next`:              true,
		`</2>; title="a, b"; rel="last next"`:          true,
		`</1>; rel="prev"`:                             false,
		`</?rel=next>; rel="self"`:                     false,
		`</1>; title="rel=next"; rel="next-best-link"`: false,
	} {
		c, _ := loopback(t, answer(200, "["+roleJSON+"]", "Link", link))
		err := errOf(c.ListRoles(t.Context(), nil))
		if partial {
			assert.ErrorIs(t, err, bimplus.ErrInvalidResponse, link)
		} else {
			assert.NoError(t, err, link)
		}
		assert.NoError(t, c.Do(t.Context(), "GET", "roles", nil, new([]bimplus.Role)), "Do is exempt")
	}
	for _, h := range []http.HandlerFunc{answer(206, "[]"), answer(204, "", "Link", "</2>; rel=next")} {
		c, _ := loopback(t, h)
		assert.ErrorIs(t, errOf(c.ListProjectMembers(t.Context(), projectID)), bimplus.ErrInvalidResponse)
	}
}

func TestRedirectFollowedByTheCallersTransport(t *testing.T) {
	for _, final := range []http.HandlerFunc{ok, gone, answer(401, ""), answer(403, ""), answer(429, ""), answer(503, "")} {
		for _, call := range []action{post, put, del, remove} {
			h, requests := script(answer(302, "", "Location", "/elsewhere"), final)
			srv := listen(t, "HTTP/1.1", h)
			following := &http.Client{Transport: faketest.Transport(srv.Client().Do)}
			c, err := bimplus.NewClient("acme", jwt, bimplus.WithBaseURL(srv.URL), bimplus.WithHTTPClient(following))
			require.NoError(t, err)

			err = call(t.Context(), c)
			require.ErrorIs(t, err, bimplus.ErrOutcomeUnknown)
			assert.ErrorContains(t, err, "followed a redirect")
			assert.NotErrorAs(t, err, new(*bimplus.APIError), "the status is not ours")
			assert.EqualValues(t, 2, requests.Load(), "ours and the GET")
		}
	}
}

func TestMethodOverrideIsNoRedirect(t *testing.T) {
	for _, call := range []action{get, put, del} {
		srv := listen(t, "HTTP/1.1", ok)
		tunnel := faketest.Transport(func(r *http.Request) (*http.Response, error) {
			r = r.Clone(r.Context())
			r.Header.Set("X-Http-Method-Override", r.Method)
			r.Method = http.MethodPost
			return srv.Client().Transport.RoundTrip(r)
		})
		assert.NoError(t, call(t.Context(), newClient(t, srv.URL, &http.Client{Transport: tunnel})))
	}
}

func TestCut404IsNoAnswer(t *testing.T) {
	for _, headers := range [][]string{{"Content-Type", "text/html", "Content-Length", "500"}, nil} {
		cut := func(w http.ResponseWriter, r *http.Request) {
			answer(404, "", headers...)(w, r)
			_ = http.NewResponseController(w).Flush()
			drop(w, r)
		}
		c, _ := loopback(t, cut)
		err := errOf(c.LookUpUser(t.Context(), "a@example.com"))
		require.ErrorContains(t, err, "404 was cut short")
		assert.NotErrorIs(t, err, bimplus.ErrNotFound)
		assert.False(t, isUnknown(post(t.Context(), c)), "a 404 applies nothing, whoever sent it")

		c, _ = loopback(t, cut, ok)
		assert.NoError(t, get(t.Context(), c))
	}
}

func TestCachingTransportIsToldToAsk(t *testing.T) {
	h, _ := script(answer(200, "["+roleJSON+"]", "Cache-Control", "max-age=600"), answer(200, "[]"))
	srv := listen(t, "HTTP/1.1", h)
	var cached []byte
	cache := faketest.Transport(func(r *http.Request) (*http.Response, error) {
		if cached == nil || r.Header.Get("Cache-Control") == "no-cache" {
			resp, err := srv.Client().Transport.RoundTrip(r)
			require.NoError(t, err)
			defer resp.Body.Close()
			cached, _ = io.ReadAll(resp.Body)
		}
		return inMemory(answer(200, string(cached))).Transport.RoundTrip(r)
	})
	c := newClient(t, srv.URL, &http.Client{Transport: cache})
	for _, want := range []int{1, 0} {
		roles, err := c.ListRoles(t.Context(), nil)
		require.NoError(t, err)
		assert.Len(t, roles, want)
	}
}

func TestHTTPClientTimeoutReplacesTheDefault(t *testing.T) {
	for _, tc := range []struct{ client, attempt, want time.Duration }{
		{0, 0, 30 * time.Second},
		{2 * time.Minute, 0, 2 * time.Minute},
		{time.Second, 0, time.Second},
		{0, time.Minute, time.Minute},
		{2 * time.Minute, time.Minute, time.Minute},
		{time.Second, time.Minute, time.Second},
	} {
		synctest.Test(t, func(t *testing.T) {
			hc := inMemory(hang)
			hc.Timeout = tc.client
			var opt bimplus.Option
			if tc.attempt > 0 {
				opt = bimplus.WithAttemptTimeout(tc.attempt)
			}
			start := time.Now()
			require.Error(t, post(t.Context(), newClient(t, mockURL, hc, opt)))
			assert.Equal(t, tc.want, time.Since(start))
		})
	}
}

func TestProxyThatRefusesTheTunnel(t *testing.T) {
	target := listen(t, "HTTP/1.1", ok)
	for _, tc := range []struct {
		status, says string
		transport    *http.Transport
		connects     int
	}{
		{"407 Proxy Authentication Required", "HTTPS_PROXY", rest.DefaultTransport, 1},
		{"407 Anmeldung erforderlich", "HTTPS_PROXY", rest.DefaultTransport, 1},
		{"407 Proxy Authentication Required", "HTTPS_PROXY", new(http.Transport), 1},
		{"403 Forbidden", "NO_PROXY", rest.DefaultTransport, 1},
		{"502 Bad Gateway", "the proxy answered 502", rest.DefaultTransport, 5},
	} {
		for _, call := range []action{get, post} {
			h, connects := script(func(w http.ResponseWriter, r *http.Request) {
				assert.Equal(t, http.MethodConnect, r.Method)
				conn, _, _ := http.NewResponseController(w).Hijack()
				defer conn.Close()
				_, _ = io.WriteString(conn, "HTTP/1.1 "+tc.status+"\r\nContent-Length: 0\r\n\r\n")
			})
			proxy := httptest.NewServer(h)
			transport := tc.transport.Clone()
			transport.Proxy = http.ProxyURL(&url.URL{Scheme: "http", Host: strings.TrimPrefix(proxy.URL, "http://")})
			err := call(t.Context(), newClient(t, target.URL, &http.Client{Transport: transport}))
			proxy.Close()
			require.ErrorContains(t, err, tc.says)
			assert.False(t, isUnknown(err))
			assert.EqualValues(t, tc.connects, connects.Load(), tc.status)
		}
	}
}

func TestServerThatDemandsHTTP1(t *testing.T) {
	const reset, goAway, required = 3, 7, 0xd
	for frame, payload := range map[byte][]byte{reset: {0, 0, 0, required}, goAway: {0, 0, 0, 0, 0, 0, 0, required}} {
		for _, call := range []action{get, del, post} {
			c, requests := rawHTTP2(t, frame, payload)
			err := call(t.Context(), c)
			require.ErrorContains(t, err, "GODEBUG=http2client=0")
			assert.False(t, isUnknown(err))
			assert.EqualValues(t, 1, requests.Load())
		}
	}
}

func TestListShorterThanItsTotalCountIsRefused(t *testing.T) {
	tree := fmt.Sprintf(`[{"id":%q,"children":[%s]}]`, projectID, roleJSON)
	for _, tc := range []struct {
		body, total string
		partial     bool
	}{
		{"[" + roleJSON + "]", "2", true}, {"[]", "1", true}, {"null", "1", true}, {tree, "3", true},
		{"[" + roleJSON + "]", "1", false}, {"[" + roleJSON + "]", "0", false}, {"[]", "many", false}, {tree, "2", false}, {tree, "1", false},
	} {
		err := errOf(stub(t, answer(200, tc.body, "X-Total-Count", tc.total)).ListRoles(t.Context(), nil))
		assert.Equal(t, tc.partial, errors.Is(err, bimplus.ErrInvalidResponse), "%+v: %v", tc, err)
	}
}
