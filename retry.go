package bimplus

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"log/slog"
	"math/rand/v2"
	"net/http"
	"time"

	"github.com/hashicorp/go-retryablehttp"

	"github.com/bimplus-go/bimplus/internal/text"
)

// A call is the state of one request across its attempts. It is both the
// policy and the transport of its own retryablehttp.Client, whose hooks could
// not otherwise share anything.
type call struct {
	client  *Client
	request request
	path    string // as errors and logs show it

	attempts int
	last     outcome
	unsure   bool          // an attempt of a write may have been applied
	wait     time.Duration // before the next attempt; chosen in checkRetry
	retrying bool          // checkRetry asked for another attempt
}

// An outcome is what one attempt came to.
type outcome struct {
	reply     reply
	err       error
	auth      authorization
	transient bool // another attempt might go better
	reached   bool // the server may have acted on the request
	gone      bool // a 404 from the API, not a gateway's HTML page
}

// send runs the request to its end, and gives a 2xx to decode.
func (c *Client) send(ctx context.Context, r request, decode func(reply) error) error {
	req, err := c.newHTTPRequest(ctx, r)
	if err != nil {
		return err
	}
	k := &call{client: c, request: r, path: req.URL.EscapedPath()}

	// With k as its Transport, hc has no CloseIdleConnections, which the
	// library would call on the shared pool after every failure.
	hc := c.settings.http
	hc.Transport = k
	hc.CheckRedirect = func(*http.Request, []*http.Request) error { return http.ErrUseLastResponse }
	loop := retryablehttp.Client{
		HTTPClient:   &hc,
		RetryMax:     c.settings.maxRetries,
		CheckRetry:   k.checkRetry,
		Backoff:      func(_, _ time.Duration, _ int, _ *http.Response) time.Duration { return k.wait },
		ErrorHandler: retryablehttp.PassthroughErrorHandler,
	}
	// The result is built from k: a cancelled wait makes Do forget the cause.
	if _, err := loop.Do(req); k.attempts == 0 { //nolint:bodyclose // each attempt closes its own body
		return err
	}
	return k.result(ctx, decode)
}

func (k *call) checkRetry(ctx context.Context, _ *http.Response, _ error) (bool, error) {
	s := k.client.settings
	k.retrying = false
	if !k.last.transient || k.attempts > s.maxRetries || (k.unsure && !k.request.repeatable()) {
		return false, nil
	}
	k.wait = backoff(s.minWait, s.maxWait, k.attempts)
	if apiErr, ok := errors.AsType[*APIError](k.last.err); ok && apiErr.RetryAfter > 0 {
		deadline, bounded := ctx.Deadline()
		if apiErr.RetryAfter > s.maxWait || (bounded && apiErr.RetryAfter > time.Until(deadline)) {
			return false, nil
		}
		k.wait = max(k.wait, apiErr.RetryAfter)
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

func (k *call) result(ctx context.Context, decode func(reply) error) error {
	err := k.last.err
	if err == nil {
		if err = decode(k.last.reply); err == nil {
			return nil
		}
		err = k.describe(k.last.reply.unexpected(err, k.last.auth), k.last.auth)
	}
	if k.unsure && k.request.method == http.MethodDelete && k.last.gone {
		return nil // the earlier attempt removed it
	}
	if ended := ctx.Err(); k.retrying && ended != nil && !errors.Is(err, ended) {
		err = fmt.Errorf("%w; not retried: %w", err, ended)
	}
	if k.unsure {
		return because(err.Error()+"; outcome unknown: the change may have been made", ErrOutcomeUnknown, err)
	}
	return err
}

// describe puts the route before a cause that is not an APIError.
func (k *call) describe(cause error, auth authorization) error {
	said := auth.redact(cause.Error())
	if said != cause.Error() {
		cause = errors.New(said) // or unwrapping would show the token
	}
	return because(fmt.Sprintf("bimplus: %s %s: %s", k.request.method, k.path, text.Line(said)), cause)
}

func (k *call) log(ctx context.Context, level slog.Level, message string, extra slog.Attr) {
	logger := k.client.settings.logger
	if !logger.Enabled(ctx, level) {
		return
	}
	result := slog.Int("status", k.last.reply.status)
	if k.last.err != nil {
		result = slog.String("error", k.last.err.Error())
	}
	logger.LogAttrs(ctx, level, message,
		slog.String("method", k.request.method), slog.String("path", k.path), slog.Int("attempt", k.attempts), result, extra)
}
