package roster_test

import (
	"context"
	"io"
	"net/http"
	"net/http/httptest"
	"strings"
	"sync/atomic"
	"testing"
	"testing/synctest"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/bimplus-go/bimplus/bimplustest"
	"github.com/bimplus-go/bimplus/roster"
)

func TestReadsThatLagBehindWrites(t *testing.T) {
	roster.SetConfirmDelays(true)
	defer roster.SetConfirmDelays(false)
	for name, tc := range map[string]struct {
		lag, timeout, takes time.Duration
		want                []string // add b, remove a
	}{
		"no lag":             {0, time.Hour, 0, []string{"done", "done"}},
		"catches up":         {900 * time.Millisecond, time.Hour, 2 * time.Second, []string{"done", "done"}},
		"at the last moment": {2 * time.Second, time.Hour, 4 * time.Second, []string{"done", "done"}},
		"never":              {time.Hour, time.Hour, 2 * time.Second, []string{"unknown", "not attempted"}},
		"context ends first": {time.Hour, 1500 * time.Millisecond, 1500 * time.Millisecond, []string{"unknown", "not attempted"}},
	} {
		w := newWorld(t, nil, "P a Viewer")
		plan := w.plan(prune, "P b Viewer")
		synctest.Test(t, func(t *testing.T) {
			var (
				direct  = &http.Transport{DisableKeepAlives: true} // an idle connection would stop the clock
				written time.Time
				cached  []byte
			)
			w.intercept(func(r *http.Request) (*http.Response, error) {
				resp, err := direct.RoundTrip(r)
				if err != nil || !strings.Contains(r.URL.Path, "/projects/") {
					return resp, err
				}
				if r.Method != http.MethodGet {
					written = time.Now()
					return resp, nil
				}
				defer resp.Body.Close()
				if time.Since(written) >= tc.lag {
					cached, err = io.ReadAll(resp.Body)
				}
				resp.Body, resp.ContentLength = io.NopCloser(strings.NewReader(string(cached))), -1
				return resp, err
			})
			ctx, cancel := context.WithTimeout(t.Context(), tc.timeout)
			defer cancel()
			start := time.Now()
			assert.Equal(t, tc.want, w.outcomes(ctx, plan), name)
			assert.Equal(t, tc.takes, time.Since(start), name)
		})
	}
}

func TestGatewayCannotConfirmARemoval(t *testing.T) {
	for name, staysDown := range map[string]bool{"reads fail too": true, "reads work": false} {
		t.Run(name, func(t *testing.T) {
			everywhere(t, []string{"P a Viewer"}, func(t *testing.T, w *world) {
				plan := w.must(roster.Offboard(t.Context(), w.client, "a@example.com", fromTeam))
				var deletes atomic.Int32
				w.useGateway(func(rw http.ResponseWriter, r *http.Request, next http.Handler) {
					switch {
					case r.Method == http.MethodDelete && deletes.Add(1) == 1:
						http.Error(rw, "no healthy upstream", http.StatusServiceUnavailable)
					case r.Method == http.MethodDelete || (staysDown && deletes.Load() > 0):
						http.NotFound(rw, r)
					default:
						next.ServeHTTP(rw, r)
					}
				})
				assert.Equal(t, []string{"unknown", "not attempted"}, w.outcomes(t.Context(), plan))
				assert.Equal(t, []string{"P a Viewer"}, w.state())

				deletes.Store(0)
				plan = w.must(roster.Offboard(t.Context(), w.client, "b@example.com", fromTeam))
				assert.Equal(t, []string{"unknown"}, w.outcomes(t.Context(), plan), "nor a departure from the team")
			})
		})
	}
}

func TestSignInPageCannotConfirmAWrite(t *testing.T) {
	w := newWorld(t, nil, "P a Viewer")
	for _, line := range []string{"remove P a", "set P a Editor", "grant P b Viewer"} {
		var down atomic.Bool
		w.useGateway(func(rw http.ResponseWriter, r *http.Request, next http.Handler) {
			if down.CompareAndSwap(false, r.Method != http.MethodGet); down.Load() {
				_, _ = io.WriteString(rw, "<!DOCTYPE html><title>Sign in to the site's network</title>")
			} else {
				next.ServeHTTP(rw, r)
			}
		})
		assert.Equal(t, []string{"unknown"}, w.outcomes(t.Context(), w.must(w.planCommand(line))), line)
	}
}

func TestAcceptedWriteThatIsSeenMissingIsNeverASuccess(t *testing.T) {
	w := newWorld(t, nil, "P a Viewer")
	plan := w.must(roster.PlanRemove(t.Context(), w.client, "P", "a@example.com"))
	w.Inject(bimplustest.Fault{Method: "DELETE", Status: 200})
	w.SetRateLimit(5) // spent after the first read that follows the write
	assert.Equal(t, []string{"unknown"}, w.outcomes(t.Context(), plan))
}

func TestReplyAboutSomeoneElseConfirmsNothing(t *testing.T) {
	w := newWorld(t, nil)
	plan := w.plan(nil, "P a Viewer")
	var sent atomic.Bool
	w.useGateway(func(rw http.ResponseWriter, r *http.Request, next http.Handler) {
		switch {
		case r.Method == http.MethodPost:
			sent.Store(true)
			reply := httptest.NewRecorder()
			next.ServeHTTP(reply, r)
			rw.Header().Set("Content-Type", "application/json")
			_, _ = io.WriteString(rw, strings.ReplaceAll(reply.Body.String(), w.ids["a"].String(), w.ids["b"].String()))
		case sent.Load():
			http.NotFound(rw, r)
		default:
			next.ServeHTTP(rw, r)
		}
	})
	assert.Equal(t, []string{"unknown"}, w.outcomes(t.Context(), plan))
}

func TestUnconfirmed(t *testing.T) {
	everywhere(t, []string{"P a Viewer", "P b Viewer"}, func(t *testing.T, w *world) {
		for _, line := range []string{"grant P c Viewer", "set P a Editor", "remove P b"} {
			plan := w.must(w.planCommand(line))
			results, err := plan.Apply(t.Context(), w.client, &roster.Options{BeforeWrite: func(roster.Change) error {
				w.Inject(bimplustest.Fault{Method: "GET", Status: 403})
				return nil
			}})
			require.NoError(t, err, line)
			assert.True(t, results[0].Unconfirmed, line)
			assert.False(t, w.apply(plan)[0].Unconfirmed, line)
		}
		assert.False(t, w.apply(w.plan(nil, "P d Viewer"))[0].Unconfirmed)
	})
}
