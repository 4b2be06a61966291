package rest

import (
	"cmp"
	"context"
	"errors"
	"log/slog"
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

	attempts int
	last     outcome
	unsure   bool          // an attempt of a write may have been applied
	wait     time.Duration // before the next attempt; chosen in checkRetry
	retrying bool          // checkRetry asked for another attempt
}

// An outcome is what one attempt came to.
type outcome struct {
	reply     *Reply // nil if there is a failure
	failure   *Failure
	transient bool // another attempt might go better
	reached   bool // the server may have acted on the request
	gone      bool // a 404 from the API, not a gateway's HTML page
}

func (k *call) run(ctx context.Context, req *retryablehttp.Request) (*Reply, *Failure) {
	// With k as its Transport, hc has no CloseIdleConnections, which the
	// library would call on the shared pool after every failure.
	hc := k.client.HTTP
	hc.Transport = k
	hc.CheckRedirect = func(*http.Request, []*http.Request) error { return http.ErrUseLastResponse }
	loop := retryablehttp.Client{
		HTTPClient:   &hc,
		RetryMax:     k.client.MaxRetries,
		CheckRetry:   k.checkRetry,
		Backoff:      func(_, _ time.Duration, _ int, _ *http.Response) time.Duration { return k.wait },
		ErrorHandler: retryablehttp.PassthroughErrorHandler,
	}
	// The result is built from k: a cancelled wait makes Do forget the cause.
	if _, err := loop.Do(req); k.attempts == 0 { //nolint:bodyclose // each attempt closes its own body
		return nil, k.failure(0, err, "")
	}
	return k.result(ctx)
}

func (k *call) checkRetry(ctx context.Context, _ *http.Response, _ error) (bool, error) {
	s := k.client
	k.retrying = false
	if !k.last.transient || k.attempts > s.MaxRetries || (k.unsure && !k.request.Repeatable) {
		return false, nil
	}
	k.wait = backoff(s.MinWait, s.MaxWait, k.attempts)
	if refusal := k.last.failure.Refusal; refusal != nil && refusal.RetryAfter > 0 {
		deadline, bounded := ctx.Deadline()
		if refusal.RetryAfter > s.MaxWait || (bounded && refusal.RetryAfter > time.Until(deadline)) {
			return false, nil
		}
		k.wait = max(k.wait, refusal.RetryAfter)
	}
	k.retrying = true
	if ctx.Err() != nil {
		return false, nil //nolint:nilerr // result reports it
	}
	k.log(ctx, slog.LevelWarn, "bimplus: retrying", slog.Duration("wait", k.wait))
	return true, nil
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
