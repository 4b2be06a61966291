package bimplus_test

import (
	"context"
	"errors"
	"fmt"
	"io"
	"net/http"
	"net/http/httptest"
	"slices"
	"strings"
	"sync"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"golang.org/x/oauth2"

	"github.com/bimplus-go/bimplus"
)

const jwt = "eyJh.eyJz.c2ln"

// An authServer is a server that admits some Authorization headers, and notes all.
type authServer struct {
	mu           sync.Mutex
	admits, seen []string
}

func (d *authServer) client(t *testing.T, token string, opts ...bimplus.Option) *bimplus.Client {
	t.Helper()
	srv := listen(t, "HTTP/1.1", func(w http.ResponseWriter, r *http.Request) {
		d.mu.Lock()
		defer d.mu.Unlock()
		if body, _ := io.ReadAll(r.Body); r.Method == http.MethodPost {
			assert.Contains(t, string(body), `"name":"R"`, "each attempt has the body")
		}
		if d.seen = append(d.seen, r.Header.Get("Authorization")); slices.Contains(d.admits, r.Header.Get("Authorization")) {
			ok(w, r)
		} else {
			w.WriteHeader(http.StatusUnauthorized)
		}
	})
	c, err := bimplus.NewClient("acme", token, append(opts, bimplus.WithBaseURL(srv.URL), bimplus.WithHTTPClient(srv.Client()), bimplus.WithMaxRetries(0))...)
	require.NoError(t, err)
	return c
}

// post returns the headers that a POST was sent with.
func (d *authServer) post(t *testing.T, c *bimplus.Client, admits ...string) ([]string, error) {
	t.Helper()
	d.mu.Lock()
	d.admits, d.seen = admits, nil
	d.mu.Unlock()
	err := post(t.Context(), c)
	assert.False(t, isUnknown(err))
	return d.seen, err
}

func (d *authServer) expect(t *testing.T, c *bimplus.Client, admits string, want ...string) {
	t.Helper()
	seen, err := d.post(t, c, admits)
	assert.Equal(t, want, seen)
	if slices.Contains(want, admits) {
		assert.NoError(t, err)
	} else {
		assert.ErrorIs(t, err, bimplus.ErrUnauthorized)
	}
}

func TestSchemeFallsBackAndIsRemembered(t *testing.T) {
	const bearer, bimPlus = "Bearer " + jwt, "BimPlus " + jwt
	for _, opt := range []bimplus.Option{nil, bimplus.WithTokenSource(oauth2.StaticTokenSource(&oauth2.Token{AccessToken: jwt}))} {
		d := new(authServer)
		c := d.client(t, jwt, opt)
		other, err := c.ForTeam("other")
		require.NoError(t, err)
		d.expect(t, c, bimPlus, bearer, bimPlus)
		d.expect(t, other, bimPlus, bimPlus)
		d.expect(t, c, "", bimPlus, bearer)
		d.expect(t, c, bearer, bimPlus, bearer)
		d.expect(t, c, bearer, bearer)
	}
}

func TestSchemeThatIsGivenIsTheOnlyOne(t *testing.T) {
	source := func(kind string) bimplus.Option {
		return bimplus.WithTokenSource(oauth2.StaticTokenSource(&oauth2.Token{AccessToken: jwt, TokenType: kind}))
	}
	for _, tc := range []struct {
		token, want string
		opts        []bimplus.Option
	}{
		{"Bearer " + jwt, "Bearer " + jwt, nil},
		{"bimplus " + jwt, "BimPlus " + jwt, nil},
		{token, "BimPlus " + token, nil},
		{"", "BimPlus " + jwt, []bimplus.Option{source("BimPlus")}},
		{jwt, "BimPlus " + jwt, []bimplus.Option{bimplus.WithAuthScheme("bimplus")}},
		{token, "Bearer " + token, []bimplus.Option{bimplus.WithAuthScheme("Bearer")}},
		{"", "BimPlus " + jwt, []bimplus.Option{source("Bearer"), bimplus.WithAuthScheme("BimPlus")}},
	} {
		d := new(authServer)
		d.expect(t, d.client(t, tc.token, tc.opts...), "", tc.want)
	}
	for scheme, pasted := range map[string]string{"BimPlus": "Bearer " + jwt, "Bearer": "BimPlus " + jwt, "Basic": jwt, jwt: jwt, "": jwt} {
		err := errOf(bimplus.NewClient("acme", pasted, bimplus.WithAuthScheme(scheme)))
		require.ErrorIs(t, err, bimplus.ErrInvalidInput)
		assert.NotContains(t, err.Error(), jwt)
	}
}

func TestSchemeSurvivesARetryButOnlySuccessIsRemembered(t *testing.T) {
	var seen []string
	h, _ := script(answer(401, ""), answer(429, ""), answer(403, ""), ok)
	c := stub(t, func(w http.ResponseWriter, r *http.Request) {
		seen = append(seen, r.Header.Get("Authorization"))
		h(w, r)
	}, bimplus.WithMaxRetries(1), bimplus.WithTokenSource(new(countingSource)))
	require.ErrorIs(t, post(t.Context(), c), bimplus.ErrForbidden)
	require.NoError(t, post(t.Context(), c))
	assert.Equal(t, []string{"Bearer t0", "BimPlus t0", "BimPlus t0", "Bearer t0"}, seen)
}

// A countingSource gives the token t0, and the next number once that is invalidated.
type countingSource struct {
	mu    sync.Mutex
	n     int
	stuck bool
	then  error
}

func (s *countingSource) Token() (*oauth2.Token, error) {
	s.mu.Lock()
	defer s.mu.Unlock()
	if s.n > 0 && s.then != nil {
		return nil, s.then
	}
	return &oauth2.Token{AccessToken: fmt.Sprint("t", s.n)}, nil
}

func (s *countingSource) Invalidate(accessToken string) {
	s.mu.Lock()
	defer s.mu.Unlock()
	if !s.stuck && accessToken == fmt.Sprint("t", s.n) {
		s.n++
	}
}

func TestRefusedTokenIsInvalidatedOnce(t *testing.T) {
	d, source := new(authServer), new(countingSource)
	c := d.client(t, "", bimplus.WithTokenSource(source))
	d.expect(t, c, "BimPlus t1", "Bearer t0", "BimPlus t0", "Bearer t1", "BimPlus t1")
	d.expect(t, c, "", "BimPlus t1", "Bearer t1", "BimPlus t2", "Bearer t2")
	d.expect(t, c, "", "BimPlus t2", "Bearer t2") // t2 has never worked
	d.expect(t, c, "BimPlus t2", "BimPlus t2")
	d.expect(t, c, "BimPlus t3", "BimPlus t2", "Bearer t2", "BimPlus t3")

	c = d.client(t, "", bimplus.WithTokenSource(new(countingSource)), bimplus.WithAuthScheme("BimPlus"))
	d.expect(t, c, "BimPlus t1", "BimPlus t0", "BimPlus t1")

	c = d.client(t, "", bimplus.WithTokenSource(&countingSource{stuck: true}))
	d.expect(t, c, "", "Bearer t0", "BimPlus t0")

	signIn := errors.New("sign in again")
	_, err := d.post(t, d.client(t, "", bimplus.WithTokenSource(&countingSource{then: signIn})))
	require.ErrorIs(t, err, signIn)
	assert.ErrorIs(t, err, bimplus.ErrUnauthorized)
}

func TestManyCallersCostOneRefresh(t *testing.T) {
	d, source := new(authServer), new(countingSource)
	c := d.client(t, "", bimplus.WithTokenSource(source))
	var calls sync.WaitGroup
	for range 32 {
		calls.Go(func() { assert.ErrorIs(t, get(t.Context(), c), bimplus.ErrUnauthorized) })
	}
	calls.Wait()
	assert.Equal(t, 1, source.n)
}

func TestTokenEndpointInTrouble(t *testing.T) {
	issue := answer(200, `{"access_token":"`+token+`"}`, "Content-Type", "application/json")
	for name, tc := range map[string]struct {
		first    http.HandlerFunc
		recovers bool
	}{
		"429": {answer(429, ""), true}, "500": {answer(500, ""), true}, "503": {answer(503, "<html>"), true},
		"dropped": {drop, true}, "cut short": {partialResponse(drop), true},
		"400": {answer(400, ""), false}, "404": {answer(404, ""), false}, "long Retry-After": {answer(429, "", "Retry-After", "3600"), false},
	} {
		h, asked := script(tc.first, issue)
		provider := listen(t, "HTTP/1.1", h)
		api, sent := script(ok)
		err := post(t.Context(), stub(t, api, bimplus.WithTokenSource(refreshing(t, provider.URL, provider.Client()))))
		assert.Equal(t, tc.recovers, err == nil, "%s: %v", name, err)
		assert.Equal(t, asked.Load()-1, sent.Load(), name)
		assert.False(t, isUnknown(err), name)
	}

	closed := httptest.NewServer(ok)
	closed.Close()
	for url, want := range map[string]int32{closed.URL: 5, listen(t, "HTTP/1.1", issue).URL: 1} { // the second is not trusted
		hc := &http.Client{Transport: new(http.Transport)}
		dials := countDials(hc)
		err := post(t.Context(), stub(t, ok, bimplus.WithTokenSource(refreshing(t, url, hc))))
		require.ErrorContains(t, err, "token source")
		assert.False(t, isUnknown(err))
		assert.Equal(t, want, dials.Load())
	}
}

func refreshing(t *testing.T, tokenURL string, hc *http.Client) oauth2.TokenSource {
	config := oauth2.Config{Endpoint: oauth2.Endpoint{TokenURL: tokenURL, AuthStyle: oauth2.AuthStyleInParams}}
	return config.TokenSource(context.WithValue(t.Context(), oauth2.HTTPClient, hc), &oauth2.Token{RefreshToken: "r"})
}

func TestOAuth2ClientIsTakenApart(t *testing.T) {
	var seen []string
	srv := listen(t, "HTTP/1.1", func(w http.ResponseWriter, r *http.Request) {
		seen = append(seen, r.Header.Get("Authorization"))
		answer(401, "bad "+r.Header.Get("Authorization"))(w, r)
	})
	wrap := func(source oauth2.TokenSource) bimplus.Option {
		return bimplus.WithHTTPClient(oauth2.NewClient(context.WithValue(t.Context(), oauth2.HTTPClient, srv.Client()), source))
	}
	wrapped := wrap(oauth2.StaticTokenSource(&oauth2.Token{AccessToken: token}))
	own := bimplus.WithTokenSource(oauth2.StaticTokenSource(&oauth2.Token{AccessToken: jwt}))
	t.Setenv("BIMPLUS_TEAM", "acme")
	for _, tc := range []struct {
		argument, want string
		opts           []bimplus.Option
	}{
		{"", token, []bimplus.Option{wrapped}},
		{"unused", token, []bimplus.Option{wrapped}},
		{"", jwt, []bimplus.Option{wrapped, own}},
		{"", jwt, []bimplus.Option{own, wrapped}},
	} {
		seen = nil
		t.Setenv("BIMPLUS_TOKEN", tc.argument)
		c, err := bimplus.NewClientFromEnv(append(tc.opts, bimplus.WithBaseURL(srv.URL))...)
		require.NoError(t, err)
		require.ErrorContains(t, get(t.Context(), c), "bad BimPlus [token]")
		assert.Equal(t, []string{"Bearer " + tc.want, "BimPlus " + tc.want}, seen)
	}

	broken := errors.New("vault is sealed")
	err := post(t.Context(), newClient(t, srv.URL, srv.Client(), wrap(sourceFunc(func() (*oauth2.Token, error) { return nil, broken }))))
	require.ErrorIs(t, err, broken)
	assert.False(t, isUnknown(err), "nothing was sent")
}

// bearerOnly knows only Bearer, under which it admits one token. It answers the other scheme with a status.
func bearerOnly(admits *string, status int, seen *[]string) http.HandlerFunc {
	return func(w http.ResponseWriter, r *http.Request) {
		*seen = append(*seen, r.Header.Get("Authorization"))
		switch token, known := strings.CutPrefix(r.Header.Get("Authorization"), "Bearer "); {
		case !known:
			answer(status, "{}", "Content-Type", "application/json")(w, r)
		case token != *admits:
			w.WriteHeader(http.StatusUnauthorized)
		default:
			ok(w, r)
		}
	}
}

func TestOtherSchemeDoesNotHideThe401OfOneThatWorked(t *testing.T) {
	for _, status := range []int{302, 400, 403, 404, 500} {
		for name, call := range map[string]action{"GET": get, "POST": post, "DELETE": del} {
			for _, source := range []*countingSource{{stuck: true}, {}} {
				admits, seen := "t0", []string(nil)
				c := stub(t, bearerOnly(&admits, status, &seen), bimplus.WithTokenSource(source))
				require.NoError(t, get(t.Context(), c))
				admits, seen = "t1", nil

				err, unknown := call(t.Context(), c), status == 500 && name != "GET"
				assert.Equal(t, unknown, isUnknown(err), "%s %d", name, status)
				assert.Equal(t, source.stuck, source.n == 0, "the token is invalidated in any case")
				if !unknown && !source.stuck {
					require.NoError(t, err)
					assert.Equal(t, []string{"Bearer t0", "BimPlus t0", "Bearer t1"}, seen)
					continue
				}
				assert.Equal(t, []string{"Bearer t0", "BimPlus t0"}, seen)
				require.ErrorIs(t, err, bimplus.ErrUnauthorized)
				assert.ErrorContains(t, err, fmt.Sprint("BimPlus, the status was ", status))
				refusal, _ := errors.AsType[*bimplus.APIError](err)
				assert.Equal(t, http.StatusUnauthorized, refusal.StatusCode)
			}
		}
	}
}

func TestBothStatusesCountUntilASchemeHasWorked(t *testing.T) {
	for status, unauthorized := range map[int]bool{400: true, 403: true, 500: true, 404: false, 409: false} {
		var seen []string
		err := post(t.Context(), stub(t, bearerOnly(new(""), status, &seen), bimplus.WithTokenSource(new(countingSource))))
		assert.Equal(t, unauthorized, errors.Is(err, bimplus.ErrUnauthorized), status)
		assert.Equal(t, status == 500, isUnknown(err))
		refusal, _ := errors.AsType[*bimplus.APIError](err)
		assert.Equal(t, status, refusal.StatusCode)
		assert.Equal(t, []string{"Bearer t0", "BimPlus t0"}, seen)
	}
}

func TestTokenThatArrivesDuringARetryGetsBothSchemes(t *testing.T) {
	var seen []string
	h, _ := script(answer(401, ""), answer(429, ""), answer(401, ""), ok)
	c := stub(t, func(w http.ResponseWriter, r *http.Request) {
		seen = append(seen, r.Header.Get("Authorization"))
		h(w, r)
	}, bimplus.WithTokenSource(sourceFunc(func() (*oauth2.Token, error) {
		return &oauth2.Token{AccessToken: fmt.Sprint("t", len(seen)/2)}, nil
	})))
	require.NoError(t, post(t.Context(), c))
	assert.Equal(t, []string{"Bearer t0", "BimPlus t0", "Bearer t1", "BimPlus t1"}, seen)
}

func TestMalformedTokenReplyIsNotQuoted(t *testing.T) {
	provider := listen(t, "HTTP/1.1", func(w http.ResponseWriter, r *http.Request) {
		_ = r.ParseForm()
		conn, _, _ := http.NewResponseController(w).Hijack()
		defer conn.Close()
		_, _ = io.WriteString(conn, "HTTP/1.1 200 OK\r\n"+`{"refresh_token":"brandnew"}`+"\r\n\r\n")
	})
	err := get(t.Context(), stub(t, ok, bimplus.WithMaxRetries(0), bimplus.WithTokenSource(refreshing(t, provider.URL, provider.Client()))))
	require.ErrorContains(t, err, "malformed MIME header")
	assert.NotContains(t, err.Error(), "brandnew")
}

// Each case is the statuses that the server gives in turn, to a client that has no working scheme yet.
func TestOtherSchemeIsTriedAfterAStatusOtherThan401(t *testing.T) {
	const spent = -403 // a 403 with no requests left
	for _, tc := range []struct {
		name     string
		call     action
		statuses []int
		schemes  string // B for Bearer, P for BimPlus
		want     int    // the error's status
		unknown  bool
	}{
		{"read after 400", get, []int{400, 200}, "BP", 0, false},
		{"read after 403", get, []int{403, 200}, "BP", 0, false},
		{"read after 500", get, []int{500, 200}, "BP", 0, false},
		{"write after 400", post, []int{400, 200}, "BP", 0, false},
		{"write after 403", post, []int{403, 200}, "BP", 0, false},
		{"a write's 500 is not repeated", post, []int{500}, "B", 500, true},
		{"an idempotent write's 500 is only retried", put, []int{500, 200}, "BB", 0, false},
		{"no requests left", get, []int{spent}, "B", 403, false},
		{"other statuses", get, []int{404}, "B", 404, false},
		{"first error stands after 400", post, []int{403, 400}, "BP", 403, false},
		{"first error stands after 401", post, []int{403, 401}, "BP", 403, false},
		{"first error stands after 403", post, []int{400, 403}, "BP", 400, false},
		{"first error stands after a read's 500", get, []int{403, 500}, "BP", 403, false},
		{"first error stands after a retry", get, []int{403, 429, 401}, "BPP", 403, false},
		{"the second scheme was understood", post, []int{400, 409}, "BP", 409, false},
		{"an unknown outcome wins", post, []int{403, 500}, "BP", 500, true},
		{"an earlier unknown outcome is kept", put, []int{403, 500, 401}, "BPP", 403, true},
		{"a read's 500 is still retried", get, []int{500, 401, 200}, "BPB", 0, false},
		{"only one try", get, []int{500, 500, 500, 500}, "BPBB", 500, false},
		{"a later 401 still gets both", get, []int{500, 500, 401, 200}, "BPBP", 0, false},
	} {
		t.Run(tc.name, func(t *testing.T) {
			source, schemes := new(countingSource), ""
			c := stub(t, func(w http.ResponseWriter, r *http.Request) {
				status := tc.statuses[min(len(schemes), len(tc.statuses)-1)]
				schemes += map[string]string{"Bearer t0": "B", "BimPlus t0": "P"}[r.Header.Get("Authorization")]
				if status == spent {
					answer(403, "", "X-RateLimit-Remaining", "0")(w, r)
				} else {
					answer(status, roleJSON)(w, r)
				}
			}, bimplus.WithTokenSource(source), bimplus.WithMaxRetries(2))
			err := tc.call(t.Context(), c)
			assert.Equal(t, tc.schemes, schemes)
			assert.Equal(t, tc.unknown, isUnknown(err))
			assert.NotErrorIs(t, err, bimplus.ErrUnauthorized)
			assert.Zero(t, source.n, "the token is not invalidated")
			if tc.want == 0 {
				assert.NoError(t, err)
			} else {
				assert.Equal(t, tc.want, apiError(t, err).StatusCode)
			}
		})
	}
}

func TestSchemeThatWorkedIsNotDoubtedAfterA403(t *testing.T) {
	h, attempts := script(ok, answer(403, ""))
	c := stub(t, h, bimplus.WithTokenSource(new(countingSource)))
	require.NoError(t, get(t.Context(), c))
	assert.ErrorIs(t, post(t.Context(), c), bimplus.ErrForbidden)
	assert.EqualValues(t, 2, attempts.Load())
}
