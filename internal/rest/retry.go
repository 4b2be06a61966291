package rest

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"log/slog"
	"math"
	"math/rand/v2"
	"net/http"
	"time"

	"github.com/hashicorp/go-retryablehttp"
)

// sendWithRetries makes attempts until the retry policy stops. It returns a 2xx
// response or an error, or neither for a DELETE whose response was lost.
func sendWithRetries(req *retryablehttp.Request, s *sender) (*Response, error) {
	policy := &retryPolicy{sender: s}
	// After every failure, retryablehttp closes its transport's idle connections.
	// A sender has no method for that, so the shared pool stays open.
	hc := s.client.HTTP
	hc.Transport = s
	hc.CheckRedirect = func(*http.Request, []*http.Request) error { return http.ErrUseLastResponse }
	loop := retryablehttp.Client{
		HTTPClient:   &hc,
		RetryMax:     math.MaxInt, // the policy counts the retries
		CheckRetry:   policy.checkRetry,
		Backoff:      func(_, _ time.Duration, _ int, _ *http.Response) time.Duration { return policy.wait },
		ErrorHandler: retryablehttp.PassthroughErrorHandler,
	}
	// For each attempt, Do calls s.RoundTrip and then policy.checkRetry.
	// The result comes from the sender, because Do loses the last attempt's error
	// if the context ends during a wait.
	_, err := loop.Do(req) //nolint:bodyclose // each attempt closes its own body
	switch {
	case s.attempts == 0:
		return nil, s.endpoint.wrap(cmp.Or(s.stopped, err), "")
	case s.last.err == nil:
		return s.last.response, nil
	case s.mayHaveApplied && s.request.Method == http.MethodDelete && s.last.isNotFoundJSON():
		return nil, nil // an earlier attempt deleted it
	}
	err, stopped := s.last.err, s.stopped
	if ended := req.Context().Err(); policy.retrying && ended != nil && !errors.Is(err, ended) {
		stopped = ended
	}
	if stopped != nil {
		err = fmt.Errorf("%w; not retried: %w", err, stopped)
	}
	return nil, markUnknown(err, s.mayHaveApplied)
}

// A retryPolicy decides whether one call gets another attempt, and after what wait.
type retryPolicy struct {
	sender   *sender
	retries  int           // the attempts that count against MaxRetries
	retrying bool          // the last decision was to make another attempt
	wait     time.Duration // before that attempt
}

func (p *retryPolicy) checkRetry(ctx context.Context, _ *http.Response, _ error) (bool, error) {
	s, config := p.sender, &p.sender.client.Config
	p.retrying, p.wait = false, 0
	if s.stopped != nil || s.last.err == nil {
		return false, nil //nolint:nilerr // sendWithRetries reports it
	}
	if tokenRejected := s.auth.checkFailure(&s.last, s.request.isWrite()); tokenRejected {
		p.retrying = p.retryUnauthorized(ctx)
		return p.retrying, nil
	}
	if p.retrying = s.auth.probeOtherScheme(s.last, s.request.isWrite()); p.retrying {
		return true, nil
	}
	if !s.last.transient || p.retries >= config.MaxRetries || (s.mayHaveApplied && !s.request.Idempotent) {
		return false, nil
	}
	retryAfter := s.last.retryAfter
	deadline, hasDeadline := ctx.Deadline()
	if retryAfter > config.MaxWait || (retryAfter > 0 && hasDeadline && retryAfter > time.Until(deadline)) {
		return false, nil
	}
	p.retries++
	p.retrying, p.wait = true, max(backoff(config.MinWait, config.MaxWait, p.retries), retryAfter)
	if ctx.Err() != nil {
		return false, nil //nolint:nilerr // sendWithRetries reports it
	}
	s.log(ctx, slog.LevelWarn, "bimplus: retrying", slog.Duration("wait", p.wait))
	return true, nil
}

// retryUnauthorized reports whether to try another scheme or a new token.
func (p *retryPolicy) retryUnauthorized(ctx context.Context) bool {
	s := p.sender
	again := s.auth.tryAnother(s.last)
	if again && s.last.mayHaveApplied && s.request.isWrite() {
		// This write must not be repeated, but the next call should get a new token.
		ctx, cancel := context.WithTimeout(ctx, s.client.AttemptTimeout)
		defer cancel()
		s.request.Credentials.invalidate(ctx, s.auth.rejected)
		return false
	}
	return again
}

// backoff returns a random wait from the upper half of a range that doubles with each retry.
func backoff(minWait, maxWait time.Duration, retry int) time.Duration {
	top := maxWait
	if base := cmp.Or(minWait, time.Millisecond); base <= maxWait>>retry {
		top = base << retry
	}
	bottom := max(minWait, top/2)
	return bottom + rand.N(top-bottom+1) //nolint:gosec // jitter is no secret
}
