package bimplus_test

import (
	"context"
	"fmt"
	"net/http"
	"net/http/cookiejar"
	"sync/atomic"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"golang.org/x/oauth2"

	"github.com/bimplus-go/bimplus"
	"github.com/bimplus-go/bimplus/internal/testkit/faketest"
)

// spy answers with an empty list, and keeps the last request.
func spy(last **http.Request) bimplus.Option {
	return bimplus.WithHTTPClient(inMemory(func(w http.ResponseWriter, r *http.Request) {
		*last = r
		answer(200, "[]")(w, r)
	}))
}

func TestSettingsAsPasted(t *testing.T) {
	for _, tc := range []struct{ team, token, base, wantURL, wantAuth string }{
		{"acme", "abc", "", "https://api.bimplus.net/v2/acme/roles", "BimPlus abc"},
		{" acme\r\n", "\tabc \n", bimplus.StagingURL + "/", "https://api-stage.bimplus.net/v2/acme/roles", "BimPlus abc"},
		{"acme", "BimPlus abc", " https://example.com\n", "https://example.com/v2/acme/roles", "BimPlus abc"},
		{"acme", "bearer  abc", "https://example.com/", "https://example.com/v2/acme/roles", "Bearer abc"},
		{"büro", "eyJh.eyJz.c2ln", "http://example.com:81/bim/v2//", "http://example.com:81/bim/v2/b%C3%BCro/roles", "Bearer eyJh.eyJz.c2ln"},
	} {
		var got *http.Request
		opts := []bimplus.Option{spy(&got), bimplus.WithUserAgent("mine/1")}
		if tc.base != "" {
			opts = append(opts, bimplus.WithBaseURL(tc.base))
		}
		c, err := bimplus.NewClient(tc.team, tc.token, opts...)
		require.NoError(t, err)
		assert.Nil(t, got, "NewClient does no I/O")
		require.NoError(t, errOf(c.ListRoles(t.Context(), nil)))
		assert.Equal(t, tc.wantURL, got.URL.String())
		assert.Equal(t, tc.wantAuth, got.Header.Get("Authorization"))
		assert.Equal(t, "mine/1", got.UserAgent())
	}
}

func TestBadSettings(t *testing.T) {
	check := func(err error, field string) {
		t.Helper()
		require.ErrorIs(t, err, bimplus.ErrInvalidInput)
		assert.ErrorContains(t, err, field)
		assert.NotContains(t, err.Error(), "s3cret")
	}
	for _, slug := range []string{"a/b", `a\b`, "..", ".", "a?b", "a#b", "%2e%2e", "BimPlus s3cret", "a\x00", "a\nb"} {
		check(errOf(bimplus.NewClient(slug, token)), "team slug")
	}
	for _, bad := range []string{"", " \n", "Bearer ", "BimPlus", "s3cret\r\nX-Evil: 1", "s3cret two", "s3creté"} {
		check(errOf(bimplus.NewClient("acme", bad)), "token")
	}
	for _, url := range []string{"", "api.bimplus.net", "ftp://example.com", "https://u:s3cret@example.com", "https://example.com?t=s3cret", "http://api.bimplus.net/v2", "http://Bimplus.net."} {
		check(errOf(bimplus.NewClient("acme", token, bimplus.WithBaseURL(url))), "base URL")
	}
	for field, opt := range map[string]bimplus.Option{
		"HTTP client":     bimplus.WithHTTPClient(nil),
		"token source":    bimplus.WithTokenSource(nil),
		"max retries":     bimplus.WithMaxRetries(-1),
		"retry wait":      bimplus.WithRetryWait(2, 1),
		"attempt timeout": bimplus.WithAttemptTimeout(0),
		"user agent":      bimplus.WithUserAgent("a\r\nb"),
		"response bytes":  bimplus.WithMaxResponseBytes(0),
	} {
		check(errOf(bimplus.NewClient("acme", token, opt)), field)
	}
	check(errOf(bimplus.NewClient("eyJs3cret.b.c", "acme")), "swapped")
	check(errOf(bimplus.NewClient(token, "acme")), "swapped")
	require.NoError(t, errOf(bimplus.NewClient(token, "BimPlus "+token)), "a slug may be a GUID")
	_, known := new(bimplus.Client).RateLimit()
	assert.False(t, known)
	check(errOf(new(bimplus.Client).ListTeams(t.Context())), "NewClient")
}

func TestNewClientFromEnv(t *testing.T) {
	t.Setenv("BIMPLUS_TEAM", "")
	t.Setenv("BIMPLUS_TOKEN", "")
	t.Setenv("BIMPLUS_URL", "nonsense")
	require.ErrorContains(t, errOf(bimplus.NewClientFromEnv()), "BIMPLUS_TEAM")
	t.Setenv("BIMPLUS_TEAM", "acme\n")
	require.ErrorContains(t, errOf(bimplus.NewClientFromEnv()), "BIMPLUS_TOKEN")
	source := bimplus.WithTokenSource(oauth2.StaticTokenSource(&oauth2.Token{AccessToken: "x"}))
	require.NoError(t, errOf(bimplus.NewClientFromEnv(source, bimplus.WithBaseURL(mockURL))), "options replace variables")
	t.Setenv("BIMPLUS_TOKEN", token)
	require.ErrorContains(t, errOf(bimplus.NewClientFromEnv()), "BIMPLUS_URL")
	t.Setenv("BIMPLUS_URL", mockURL)

	var got *http.Request
	c, err := bimplus.NewClientFromEnv(spy(&got))
	require.NoError(t, err)
	require.NoError(t, errOf(c.ListProjects(t.Context())))
	assert.Equal(t, mockURL+"/acme/projects", got.URL.String())
	assert.Equal(t, "BimPlus "+token, got.Header.Get("Authorization"))
}

func TestNoTeamThenForTeam(t *testing.T) {
	srv := faketest.Start(t)
	c, err := bimplus.NewClient("", srv.Token(srv.Owner().ID), bimplus.WithBaseURL(srv.URL))
	require.NoError(t, err)
	require.ErrorIs(t, errOf(c.ListRoles(t.Context(), nil)), bimplus.ErrInvalidInput)
	require.ErrorIs(t, errOf(c.ForTeam(" ")), bimplus.ErrInvalidInput)
	_, known := c.RateLimit()
	assert.False(t, known)

	require.NoError(t, errOf(c.CurrentUser(t.Context())))
	teams, err := c.ListTeams(t.Context())
	require.NoError(t, err)
	other, err := c.ForTeam(teams[0].Slug)
	require.NoError(t, err)
	require.NoError(t, errOf(other.ListRoles(t.Context(), nil)))
	assert.Empty(t, c.Team())
	assert.Equal(t, "best-company", other.Team())
	limit, _ := c.RateLimit()
	assert.Equal(t, bimplus.RateLimit{Limit: 5000, Remaining: 4997}, limit)
}

func TestPrintingHidesTheToken(t *testing.T) {
	source := bimplus.WithTokenSource(oauth2.StaticTokenSource(&oauth2.Token{AccessToken: token}))
	for _, c := range []*bimplus.Client{stub(t, nil), stub(t, nil, source)} {
		for _, value := range []any{c, *c, struct{ c bimplus.Client }{*c}} {
			for _, verb := range []string{"%v", "%+v", "%#v", "%s"} {
				assert.NotContains(t, fmt.Sprintf(verb, value), token)
			}
		}
	}
}

func TestForTokenSendsNothingOfTheFirstClient(t *testing.T) {
	const callers = "fedcba9876543210fedcba9876543210"
	source := oauth2.StaticTokenSource(&oauth2.Token{AccessToken: jwt})
	for name, configure := range map[string]func(*http.Client) bimplus.Option{
		"fixed token":  func(*http.Client) bimplus.Option { return nil },
		"token source": func(*http.Client) bimplus.Option { return bimplus.WithTokenSource(source) },
		"OAuth client": func(hc *http.Client) bimplus.Option {
			hc.Transport = &oauth2.Transport{Source: source, Base: hc.Transport}
			return nil
		},
	} {
		t.Run(name, func(t *testing.T) {
			var last http.Header
			requests, waits := 0, 0
			srv := listen(t, "HTTP/1.1", func(w http.ResponseWriter, r *http.Request) {
				last, requests = r.Header, requests+1
				answer(200, roleJSON, "Set-Cookie", fmt.Sprintf("session=%d; Path=/", requests),
					"X-RateLimit-Limit", "100", "X-RateLimit-Remaining", fmt.Sprint(100-requests))(w, r)
			})
			hc := tunedClient(t, srv)
			dials := countDials(hc)
			hc.Jar, _ = cookiejar.New(nil)
			opt := configure(hc)
			service := newClient(t, srv.URL, hc, opt, bimplus.WithLimiter(limiterFunc(func(context.Context) error { waits++; return nil })))
			require.NoError(t, get(t.Context(), service))
			own := last.Get("Authorization")

			caller, err := service.ForToken(callers)
			require.NoError(t, err)
			assert.Equal(t, 1, requests)
			_, known := caller.RateLimit()
			assert.False(t, known)
			require.NoError(t, get(t.Context(), caller))
			assert.Equal(t, []string{"BimPlus " + callers}, last.Values("Authorization"))
			assert.Empty(t, last.Get("Cookie"))
			assert.Equal(t, service.Team(), caller.Team())
			assert.NotContains(t, fmt.Sprintf("%+v %#v", caller, *caller), callers)
			limit, _ := service.RateLimit()
			assert.Equal(t, 99, limit.Remaining)

			require.NoError(t, get(t.Context(), service))
			assert.Equal(t, own, last.Get("Authorization"))
			assert.Equal(t, "session=1", last.Get("Cookie"), "the caller's cookie stays out of the jar")
			assert.Equal(t, 3, waits)
			assert.EqualValues(t, 1, dials.Load())
		})
	}
}

func TestForTokenSharesTheScheme(t *testing.T) {
	const callers = "eyJh.eyJj.c2ln"
	server := new(authServer)
	service := server.client(t, jwt)
	caller, err := service.ForToken(callers)
	require.NoError(t, err)
	server.expect(t, caller, "BimPlus "+callers, "Bearer "+callers, "BimPlus "+callers)
	server.expect(t, service, "BimPlus "+jwt, "BimPlus "+jwt)

	caller, err = server.client(t, jwt, bimplus.WithAuthScheme("BimPlus")).ForToken(callers)
	require.NoError(t, err)
	server.expect(t, caller, "", "BimPlus "+callers)
}

func TestForTokenRefusesBadInput(t *testing.T) {
	for _, bad := range []string{"", " ", "Bearer ", "two\nlines"} {
		assert.ErrorIs(t, errOf(stub(t, ok).ForToken(bad)), bimplus.ErrInvalidInput, bad)
	}
	assert.ErrorIs(t, errOf(new(bimplus.Client).ForToken(token)), bimplus.ErrInvalidInput)
}

func TestForTokenFailsIfTheTransportReplacesTheToken(t *testing.T) {
	var requests atomic.Int32
	srv := listen(t, "HTTP/1.1", func(w http.ResponseWriter, r *http.Request) { requests.Add(1); ok(w, r) })
	hidden := &oauth2.Transport{Source: oauth2.StaticTokenSource(&oauth2.Token{AccessToken: jwt}), Base: srv.Client().Transport}
	service := newClient(t, srv.URL, &http.Client{Transport: faketest.Transport(hidden.RoundTrip)})
	var caller *bimplus.Client
	for _, callers := range []string{token, jwt[len(jwt)-1:]} { // anyone can guess the end of the service's token
		var err error
		caller, err = service.ForToken(callers)
		require.NoError(t, err)
		assert.ErrorContains(t, get(t.Context(), caller), "replaced the token")
		assert.True(t, isUnknown(post(t.Context(), caller)))
	}

	require.NoError(t, get(t.Context(), service))
	requests.Store(0)
	second, err := caller.ForToken(token)
	require.NoError(t, err)
	for _, c := range []*bimplus.Client{caller, second} {
		err := post(t.Context(), c)
		assert.ErrorIs(t, err, bimplus.ErrInvalidInput)
		assert.False(t, isUnknown(err))
	}
	assert.Zero(t, requests.Load(), "once the first client has seen it happen, nothing is sent")
}

// BenchmarkForToken makes a client for each call, as a service does.
func BenchmarkForToken(b *testing.B) {
	var requests atomic.Int32
	srv := listen(b, "HTTP/1.1", func(w http.ResponseWriter, r *http.Request) { requests.Add(1); ok(w, r) })
	hc := tunedClient(b, srv)
	dials, service := countDials(hc), newClient(b, srv.URL, hc)
	b.ReportAllocs()
	for b.Loop() {
		if _, err := service.ForToken(jwt); err != nil {
			b.Fatal(err)
		}
	}
	b.ReportMetric(float64(requests.Load()), "requests")
	b.ReportMetric(float64(dials.Load()), "conns")
}
