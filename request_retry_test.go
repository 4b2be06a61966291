package bimplus_test

import (
	"context"
	"errors"
	"io"
	"net"
	"net/http"
	"sync/atomic"
	"testing"
	"testing/synctest"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"gopkg.in/h2non/gock.v1"

	"github.com/bimplus-go/bimplus"
	"github.com/bimplus-go/bimplus/internal/testkit/faketest"
)

// script plays the steps in turn, and then repeats the last.
func script(steps ...http.HandlerFunc) (http.HandlerFunc, *atomic.Int32) {
	attempts := new(atomic.Int32)
	return func(w http.ResponseWriter, r *http.Request) {
		if r.Body != nil {
			_, _ = io.Copy(io.Discard, r.Body)
		}
		steps[min(int(attempts.Add(1)), len(steps))-1](w, r)
	}, attempts
}

func scripted(t *testing.T, proto string, steps []http.HandlerFunc, opts ...bimplus.Option) (*bimplus.Client, *atomic.Int32) {
	t.Helper()
	h, attempts := script(steps...)
	srv := listen(t, proto, h)
	return newClient(t, srv.URL, tunedClient(t, srv), opts...), attempts
}

func drop(http.ResponseWriter, *http.Request) { panic(http.ErrAbortHandler) }

func hang(_ http.ResponseWriter, r *http.Request) { <-r.Context().Done() }

// partialResponse sends the start of a reply, and then does something else.
func partialResponse(then http.HandlerFunc) http.HandlerFunc {
	return func(w http.ResponseWriter, r *http.Request) {
		answer(200, roleJSON[:10])(w, r)
		_ = http.NewResponseController(w).Flush()
		then(w, r)
	}
}

type action func(context.Context, *bimplus.Client) error

var (
	get action = func(ctx context.Context, c *bimplus.Client) error { return errOf(c.GetRole(ctx, roleID)) }
	del action = func(ctx context.Context, c *bimplus.Client) error { return c.DeleteRole(ctx, roleID) }
	put action = func(ctx context.Context, c *bimplus.Client) error {
		return errOf(c.UpdateRole(ctx, roleID, bimplus.RoleInput{Name: "R"}))
	}
	post action = func(ctx context.Context, c *bimplus.Client) error {
		return errOf(c.CreateRole(ctx, bimplus.RoleInput{Name: "R"}))
	}
	remove action = func(ctx context.Context, c *bimplus.Client) error {
		return c.RemoveProjectMember(ctx, projectID, bimplus.ProjectMember{User: bimplus.User{ID: userID}})
	}

	idempotent = map[string]action{"GET": get, "PUT": put, "DELETE": del, "DELETE with a body": remove}
	onceOnly   = map[string]action{
		"POST": post,
		"copy": func(ctx context.Context, c *bimplus.Client) error { return c.CopyTemplateRoles(ctx, roleID, userID) },
		"Do copy": func(ctx context.Context, c *bimplus.Client) error {
			return c.Do(ctx, "PUT", "t/1/%43opyFrom/?a=b", nil, nil)
		},
		"Do POST": func(ctx context.Context, c *bimplus.Client) error { return c.Do(ctx, "POST", "x", nil, nil) },
		"PATCH":   func(ctx context.Context, c *bimplus.Client) error { return c.Do(ctx, "PATCH", "x", 1, nil) },
	}
	ok   = answer(200, roleJSON)
	gone = answer(404, `{"Message":"no such thing"}`, "Content-Type", "application/json; charset=utf-8")
)

func TestFaultsThatMayFollowAWrite(t *testing.T) {
	bothProtocols(t, func(t *testing.T, proto string) {
		for fault, step := range map[string]http.HandlerFunc{
			"500": answer(500, ""), "502": answer(502, ""), "503": answer(503, ""), "504": answer(504, ""), "dropped": drop, "cut short": partialResponse(drop),
		} {
			for name, call := range idempotent {
				c, attempts := scripted(t, proto, []http.HandlerFunc{step, ok})
				require.NoError(t, call(t.Context(), c), "%s, %s", name, fault)
				assert.EqualValues(t, 2, attempts.Load())
			}
			for name, call := range onceOnly {
				c, attempts := scripted(t, proto, []http.HandlerFunc{ok, step, ok})
				require.NoError(t, get(t.Context(), c)) // net/http is keener to resend on a used connection
				require.ErrorIs(t, call(t.Context(), c), bimplus.ErrOutcomeUnknown, "%s, %s", name, fault)
				assert.EqualValues(t, 2, attempts.Load())
			}
		}
	})
}

func TestSequences(t *testing.T) {
	type steps = []http.HandlerFunc
	redirect := func(status int) steps { return steps{answer(status, "", "Location", "/login"), ok} }
	bothProtocols(t, func(t *testing.T, proto string) {
		for name, tc := range map[string]struct {
			call     action
			steps    steps
			attempts int
			status   int // of the APIError; zero for success
			unknown  bool
			says     string
		}{
			"GET recovers":               {call: get, steps: steps{answer(503, ""), drop, partialResponse(drop), ok}, attempts: 4},
			"POST is retried after 429":  {call: post, steps: steps{answer(429, ""), ok}, attempts: 2},
			"lost DELETE, then 404":      {call: del, steps: steps{drop, gone}, attempts: 2},
			"removal: 502, 429, 404":     {call: remove, steps: steps{answer(502, ""), answer(429, ""), gone}, attempts: 3},
			"DELETE: 404 at once":        {del, steps{answer(404, "")}, 1, 404, false, ""},
			"DELETE: 429, then 404":      {del, steps{answer(429, ""), answer(404, "")}, 2, 404, false, ""},
			"lost DELETE, then 403":      {del, steps{drop, answer(403, "")}, 2, 403, true, ""},
			"a gateway's 502 and 404":    {del, steps{answer(502, ""), answer(404, "<html>", "Content-Type", "text/html")}, 2, 404, true, ""},
			"lost PUT, then 404":         {put, steps{drop, answer(404, "")}, 2, 404, true, ""},
			"DELETE redirected":          {del, redirect(302), 1, 302, false, "/login"},
			"POST redirected":            {post, redirect(307), 1, 307, false, "/login"},
			"GET redirected":             {get, redirect(301), 1, 301, false, "/login"},
			"POST answered by See Other": {post, redirect(303), 1, 303, true, "/login"},
			"redirect to nonsense":       {del, steps{answer(302, "", "Location", "http://[")}, 1, 302, false, "http://["},
			"long Retry-After":           {post, steps{answer(429, "", "Retry-After", "3600")}, 1, 429, false, "retry after 1h"},
			"500 every time":             {get, steps{answer(500, `{"Message":"database down"}`)}, 5, 500, false, "database down"},
			"PUT runs out of retries":    {put, steps{answer(500, ""), answer(429, `"slow down"`)}, 5, 429, true, "slow down"},
			"429 every time":             {post, steps{answer(429, "")}, 5, 429, false, ""},
			"400 is final":               {put, steps{answer(400, "")}, 1, 400, false, ""},
			"401 is final":               {get, steps{answer(401, "")}, 1, 401, false, ""},
			"501 is final":               {post, steps{answer(501, "")}, 1, 501, false, ""},
			"a proxy's own 5xx":          {post, steps{answer(524, "")}, 1, 524, true, ""},
			"refusal cut short":          {post, steps{answer(409, `{"Mess`, "Content-Length", "99")}, 1, 409, false, ""},
		} {
			t.Run(name, func(t *testing.T) {
				c, attempts := scripted(t, proto, tc.steps)
				err := tc.call(t.Context(), c)
				assert.EqualValues(t, tc.attempts, attempts.Load())
				if tc.status == 0 {
					require.NoError(t, err)
					return
				}
				assert.Equal(t, tc.status, apiError(t, err).StatusCode)
				assert.Equal(t, tc.unknown, isUnknown(err))
				assert.ErrorContains(t, err, tc.says)
			})
		}
	})
}

func TestTimeouts(t *testing.T) {
	bothProtocols(t, func(t *testing.T, proto string) {
		t.Parallel()
		short := bimplus.WithAttemptTimeout(300 * time.Millisecond)
		for _, stall := range []http.HandlerFunc{hang, partialResponse(hang)} {
			c, _ := scripted(t, proto, []http.HandlerFunc{stall, ok}, short)
			require.NoError(t, put(t.Context(), c))

			c, attempts := scripted(t, proto, []http.HandlerFunc{stall, ok}, short)
			err := post(t.Context(), c)
			require.ErrorIs(t, err, bimplus.ErrOutcomeUnknown)
			require.ErrorContains(t, err, "within 300ms")
			assert.EqualValues(t, 1, attempts.Load())
		}

		h, _ := script(hang, ok)
		srv := listen(t, proto, h)
		hc := tunedClient(t, srv)
		hc.Timeout = 300 * time.Millisecond
		err := post(t.Context(), newClient(t, srv.URL, hc))
		require.ErrorIs(t, err, context.DeadlineExceeded)
		require.ErrorContains(t, err, "within 300ms", "the caller's Timeout limits an attempt")
	})
}

// Closing the connection can make a server end its response early, and over TLS net/http may
// still deliver it. This transport always does.
func TestReplyToOurHangingUpIsNotBelieved(t *testing.T) {
	late := func(status int, body string) http.HandlerFunc {
		return func(w http.ResponseWriter, r *http.Request) {
			hang(w, r)
			answer(status, body)(w, r)
		}
	}
	lateBody := func(r *http.Request) (*http.Response, error) {
		body, w := io.Pipe()
		context.AfterFunc(r.Context(), func() { _ = w.Close() })
		return &http.Response{StatusCode: http.StatusOK, Body: body}, nil
	}
	for name, transport := range map[string]http.RoundTripper{
		"empty 200":  inMemory(late(200, "")).Transport,
		"499":        inMemory(late(499, "client closed request")).Transport,
		"404":        inMemory(late(404, "")).Transport,
		"body ended": faketest.Transport(lateBody),
	} {
		t.Run(name, func(t *testing.T) {
			synctest.Test(t, func(t *testing.T) {
				attempts := 0
				c := newClient(t, mockURL, &http.Client{Transport: faketest.Transport(func(r *http.Request) (*http.Response, error) {
					attempts++
					return transport.RoundTrip(r)
				})}, bimplus.WithMaxRetries(1))
				for method, tc := range map[string]struct {
					call     action
					attempts int
				}{"GET": {get, 2}, "DELETE": {del, 2}, "POST": {post, 1}} {
					attempts = 0
					err := tc.call(t.Context(), c)
					require.ErrorContains(t, err, "no complete reply within 30s", method)
					assert.Equal(t, method != "GET", isUnknown(err), method)
					assert.Equal(t, tc.attempts, attempts, method)

					ctx, cancel := context.WithCancel(t.Context())
					time.AfterFunc(time.Second, cancel)
					err = tc.call(ctx, c)
					require.ErrorIs(t, err, context.Canceled, method)
					assert.Equal(t, method != "GET", isUnknown(err), method)
				}
			})
		})
	}
}

func TestContextEndsACall(t *testing.T) {
	bothProtocols(t, func(t *testing.T, proto string) {
		for name, call := range map[string]action{"GET": get, "PUT": put, "POST": post} {
			ctx, cancel := context.WithCancelCause(t.Context())
			c, attempts := scripted(t, proto, []http.HandlerFunc{func(w http.ResponseWriter, r *http.Request) {
				cancel(errors.New("shutting down"))
				hang(w, r)
			}})
			err := call(ctx, c)
			require.ErrorIs(t, err, context.Canceled)
			assert.Equal(t, name != "GET", isUnknown(err))

			err = call(ctx, c)
			require.ErrorIs(t, err, context.Canceled)
			assert.False(t, isUnknown(err), "nothing is sent once it has ended")
			assert.EqualValues(t, 1, attempts.Load())
		}
	})
}

func TestFaultsFromGock(t *testing.T) {
	c := gockClient(t)
	gock.New(mockURL).Reply(503)
	gock.New(mockURL).ReplyError(io.ErrUnexpectedEOF)
	gock.New(mockURL).Reply(200).BodyString(roleJSON)
	require.NoError(t, get(t.Context(), c))

	gock.New(mockURL).ReplyError(io.ErrUnexpectedEOF)
	gock.New(mockURL).Reply(404).JSON("no such role")
	require.NoError(t, del(t.Context(), c))

	gock.New(mockURL).ReplyError(&net.OpError{Op: "dial", Err: errors.New("refused")})
	gock.New(mockURL).ReplyError(io.ErrUnexpectedEOF)
	gock.New(mockURL).Reply(201).BodyString(roleJSON)
	err := post(t.Context(), c)
	require.ErrorIs(t, err, bimplus.ErrOutcomeUnknown)
	require.ErrorIs(t, err, io.ErrUnexpectedEOF)
	assert.Len(t, gock.Pending(), 1)
}

// waitsOf returns the pauses between the attempts of a call, with the default settings.
func waitsOf(ctx context.Context, t *testing.T, call action, h http.HandlerFunc, opts ...bimplus.Option) (waits []time.Duration, err error) {
	t.Helper()
	var last time.Time
	c, err := bimplus.NewClient("acme", token, append(opts, bimplus.WithBaseURL(mockURL), bimplus.WithHTTPClient(inMemory(func(w http.ResponseWriter, r *http.Request) {
		if !last.IsZero() {
			waits = append(waits, time.Since(last))
		}
		last = time.Now()
		h(w, r)
	})))...)
	require.NoError(t, err)
	err = call(ctx, c)
	return waits, err
}

func TestBackoff(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		waits, _ := waitsOf(t.Context(), t, get, answer(503, ""), bimplus.WithMaxRetries(70))
		require.Len(t, waits, 70)
		top := 250 * time.Millisecond
		for _, wait := range waits {
			top = min(2*top, 30*time.Second)
			assert.True(t, top/2 <= wait && wait <= top, "%v is not in the upper half of %v", wait, top)
		}
		assert.NotEqual(t, waits[68], waits[69], "jitter")

		waits, _ = waitsOf(t.Context(), t, get, answer(503, ""), bimplus.WithRetryWait(0, time.Minute))
		assert.GreaterOrEqual(t, waits[3], 8*time.Millisecond, "waits grow from a zero minimum too")

		waits, _ = waitsOf(t.Context(), t, get, answer(503, ""), bimplus.WithMaxRetries(0))
		assert.Empty(t, waits)
	})
}

func TestRetryAfter(t *testing.T) {
	date := func(d time.Duration) string {
		return time.Date(2000, 1, 1, 0, 0, 0, 0, time.UTC).Add(d).Format(http.TimeFormat)
	}
	for _, tc := range []struct {
		headers        []string
		deadline, want time.Duration
		waited         bool
	}{
		{[]string{"Retry-After", "7"}, time.Hour, 7 * time.Second, true},
		{[]string{"Retry-After", date(9 * time.Second)}, time.Hour, 9 * time.Second, true},
		{[]string{"Retry-After", date(65 * time.Second), "Date", date(time.Minute)}, time.Hour, 5 * time.Second, true},
		{[]string{"Retry-After", "31"}, time.Hour, 31 * time.Second, false},
		{[]string{"Retry-After", "7"}, 5 * time.Second, 7 * time.Second, false},
		{[]string{"Retry-After", "99999999999999999999999"}, time.Hour, (1<<31 - 1) * time.Second, false},
	} {
		synctest.Test(t, func(t *testing.T) { // whose clock starts in 2000
			ctx, cancel := context.WithTimeout(t.Context(), tc.deadline)
			defer cancel()
			start := time.Now()
			h, _ := script(answer(429, "", tc.headers...), ok)
			waits, err := waitsOf(ctx, t, post, h)
			if tc.waited {
				require.NoError(t, err)
				assert.Equal(t, []time.Duration{tc.want}, waits)
			} else {
				assert.Equal(t, tc.want, apiError(t, err).RetryAfter)
				assert.Zero(t, time.Since(start))
			}
		})
	}
	for _, junk := range []string{"-5", "soon", "0", date(0)} {
		assert.Zero(t, apiError(t, get(t.Context(), stub(t, answer(429, "", "Retry-After", junk)))).RetryAfter)
	}
}

func TestContextEndsAWait(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		ctx, cancel := context.WithTimeout(t.Context(), 100*time.Millisecond)
		defer cancel()
		start := time.Now()
		_, err := waitsOf(ctx, t, put, answer(503, ""))
		assert.Equal(t, 100*time.Millisecond, time.Since(start))
		require.ErrorIs(t, err, context.DeadlineExceeded)
		require.ErrorIs(t, err, bimplus.ErrOutcomeUnknown)
		assert.Equal(t, 503, apiError(t, err).StatusCode)
	})
}

func TestRateLimitKeepsTheLatestFigures(t *testing.T) {
	h, _ := script(answer(403, "", "X-RateLimit-Limit", "5000", "X-RateLimit-Remaining", "0"), ok, answer(200, roleJSON, "X-RateLimit-Limit", "x", "X-RateLimit-Remaining", "1"))
	c := stub(t, h)
	for range 3 {
		_ = get(t.Context(), c)
		limit, known := c.RateLimit()
		assert.True(t, known)
		assert.Equal(t, bimplus.RateLimit{Limit: 5000}, limit)
	}
}
