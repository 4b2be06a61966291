package rest

import (
	"cmp"
	"context"
	"errors"
	"log/slog"
	"math"
	"math/rand/v2"
	"net/http"
	"time"

	"github.com/hashicorp/go-retryablehttp"
)

// A call is the state of one request across its attempts. It is both the
// policy and the transport of its own retryablehttp.Client, whose hooks could
// not otherwise share anything.
type call struct {
	client  *Client
	request Request
	route

	signer signer

	attempts int
	retries  int // the attempts that count against MaxRetries
	last     outcome
	unsure   bool          // an attempt of a write may have been applied
	wait     time.Duration // before the next attempt; chosen in checkRetry
	retrying bool          // checkRetry asked for another attempt
	stopped  error         // why the next attempt was not made
}

func (k *call) run(ctx context.Context, req *retryablehttp.Request) (*Reply, *Failure) {
	// With k as its Transport, hc has no CloseIdleConnections, which the
	// library would call on the shared pool after every failure.
	hc := k.client.HTTP
	hc.Transport = k
	hc.CheckRedirect = func(*http.Request, []*http.Request) error { return http.ErrUseLastResponse }
	loop := retryablehttp.Client{
		HTTPClient:   &hc,
		RetryMax:     math.MaxInt, // checkRetry does the counting
		CheckRetry:   k.checkRetry,
		Backoff:      func(_, _ time.Duration, _ int, _ *http.Response) time.Duration { return k.wait },
		ErrorHandler: retryablehttp.PassthroughErrorHandler,
	}
	// The result is built from k: a cancelled wait makes Do forget the cause.
	if _, err := loop.Do(req); k.attempts == 0 { //nolint:bodyclose // each attempt closes its own body
		return nil, k.failure(0, cmp.Or(k.stopped, err), "")
	}
	return k.result(ctx)
}

func (k *call) checkRetry(ctx context.Context, _ *http.Response, _ error) (bool, error) {
	c, last := k.client, k.last
	k.retrying, k.wait = false, 0
	if k.stopped != nil || last.failure == nil {
		return false, nil //nolint:nilerr // result reports it
	}
	if k.signer.judge(last.failure) {
		k.retrying = k.tokenRefused(ctx)
		return k.retrying, nil
	}
	if !last.transient || k.retries >= c.MaxRetries || (k.unsure && !k.request.Repeatable) {
		return false, nil
	}
	deadline, bounded := ctx.Deadline()
	if last.retryAfter > c.MaxWait || (last.retryAfter > 0 && bounded && last.retryAfter > time.Until(deadline)) {
		return false, nil
	}
	k.retries++
	k.wait = max(backoff(c.MinWait, c.MaxWait, k.retries), last.retryAfter)
	k.retrying = true
	if ctx.Err() != nil {
		return false, nil //nolint:nilerr // result reports it
	}
	k.log(ctx, slog.LevelWarn, "bimplus: retrying", slog.Duration("wait", k.wait))
	return true, nil
}

// tokenRefused reports whether to go on with another scheme or token.
func (k *call) tokenRefused(ctx context.Context) bool {
	k.last.gone = false // a 404 to a refused token confirms nothing
	again := k.signer.unauthorized(k.last.failure.Refusal)
	if again && k.last.reached && k.request.writes() { // the new token is left to the next call
		ctx, cancel := context.WithTimeout(ctx, k.client.AttemptTimeout)
		defer cancel()
		k.request.Credentials.invalidate(ctx, k.signer.refused)
		return false
	}
	return again
}

// backoff draws the wait after the given attempt from the upper half of a
// range that doubles each time.
func backoff(minWait, maxWait time.Duration, attempt int) time.Duration {
	top := maxWait
	if base := cmp.Or(minWait, time.Millisecond); base <= maxWait>>attempt {
		top = base << attempt
	}
	bottom := max(minWait, top/2)
	return bottom + rand.N(top-bottom+1) //nolint:gosec // jitter is no secret
}

func (k *call) result(ctx context.Context) (*Reply, *Failure) {
	f := k.last.failure
	switch {
	case f == nil:
		return k.last.reply, nil
	case k.unsure && k.method == http.MethodDelete && k.last.gone:
		return &Reply{Lost: true}, nil // the earlier attempt removed it
	}
	f.Stopped = k.stopped
	if ended := ctx.Err(); k.retrying && ended != nil && !errors.Is(f.Cause, ended) {
		f.Stopped = ended
	}
	f.Unsure = k.unsure
	return nil, f
}

func (k *call) log(ctx context.Context, level slog.Level, message string, extra slog.Attr) {
	logger := k.client.Logger
	if !logger.Enabled(ctx, level) {
		return
	}
	var result slog.Attr
	if k.last.failure != nil {
		result = slog.String("error", k.last.failure.Message)
	} else {
		result = slog.Int("status", k.last.reply.status)
	}
	logger.LogAttrs(ctx, level, message,
		slog.String("method", k.method), slog.String("path", k.path), slog.Int("attempt", k.attempts), result, extra)
}
