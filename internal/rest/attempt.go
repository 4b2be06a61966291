package rest

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"log/slog"
	"net/http"
	"strings"
	"time"

	"github.com/bimplus-go/bimplus/internal/errs"
)

// A sender is the http.RoundTripper of one call. It makes the attempts, and
// keeps their results for the retry policy.
type sender struct {
	client   *Client
	request  Request
	endpoint endpoint
	auth     authenticator

	attempts       int
	last           attemptResult
	mayHaveApplied bool  // the call is a write, and the server may have applied one of its attempts
	stopped        error // why the next attempt was not made
}

// An attemptResult is how one attempt ended.
type attemptResult struct {
	response       *Response     // nil if no usable response arrived
	err            error         // nil for a 2xx response
	transient      bool          // another attempt might succeed
	retryAfter     time.Duration // the wait that the server asked for
	mayHaveApplied bool          // the server may have acted on the request
	stopped        error         // why the attempt was not made at all
}

// isNotFoundJSON reports whether the API itself, and not a gateway, answered 404.
func (r attemptResult) isNotFoundJSON() bool {
	return r.response != nil && r.response.StatusCode == http.StatusNotFound && IsJSON(r.response.Header)
}

// errAttemptFailed is for retryablehttp only. The real error is in sender.last.
var errAttemptFailed = errors.New("the attempt failed")

// RoundTrip makes one attempt and records its result. It also reads the body, so
// that the attempt's timeout covers it and a truncated body can be retried.
func (s *sender) RoundTrip(req *http.Request) (*http.Response, error) {
	start := time.Now()
	resp, result := s.attempt(req)
	if s.stopped = result.stopped; s.stopped != nil {
		return nil, errAttemptFailed
	}
	s.attempts++
	s.last = result
	s.mayHaveApplied = s.mayHaveApplied || (result.mayHaveApplied && s.request.isWrite())
	s.log(req.Context(), slog.LevelDebug, "bimplus: request", slog.Duration("took", time.Since(start)))
	if resp == nil {
		return nil, errAttemptFailed
	}
	resp.Body = http.NoBody
	return resp, nil
}

func (s *sender) attempt(original *http.Request) (*http.Response, attemptResult) {
	callCtx := original.Context()
	if err := s.client.waitForLimiter(callCtx); err != nil {
		return nil, attemptResult{stopped: err}
	}
	ctx, cancel := context.WithTimeout(callCtx, s.client.AttemptTimeout)
	defer cancel()
	auth, err := s.auth.header(ctx)
	if errors.Is(err, errSameToken) {
		return nil, attemptResult{stopped: err}
	} else if err != nil {
		return nil, s.tokenFailure(callCtx, err)
	}

	if took, err := s.runAttemptCheck(callCtx); err != nil {
		return nil, attemptResult{stopped: err}
	} else if took > 0 {
		deadline, _ := ctx.Deadline()
		ctx, cancel = context.WithDeadline(callCtx, deadline.Add(took))
		defer cancel()
	}

	req, trace := s.prepare(ctx, original, auth)
	failure := func(err error, mayHaveApplied bool) attemptResult {
		explained := explainIfPermanent(err)
		switch ended := callCtx.Err(); {
		case ended != nil:
			err = errs.Mark(err, ended) // net/http reports context.Cause, which may be another error
		case ctx.Err() != nil:
			err = fmt.Errorf("no complete reply within %v: %w", s.client.AttemptTimeout, err)
		case explained != nil:
			err = explained
		}
		return attemptResult{err: s.endpoint.wrap(err, auth), transient: explained == nil, mayHaveApplied: mayHaveApplied}
	}
	transport := s.client.HTTP.Transport
	if transport == nil {
		transport = http.DefaultTransport
	}
	resp, err := transport.RoundTrip(req)
	if err != nil {
		return nil, failure(err, trace.mayHaveSent(err))
	}
	if resp.Body == nil { // http.Client accepts this from a mock transport
		resp.Body = http.NoBody
	}
	defer resp.Body.Close()

	result, err := s.read(req, resp, auth)
	if err != nil {
		result = failure(err, true)
	}
	return resp, result
}

// waitForLimiter runs before the attempt's timeout starts.
func (c *Client) waitForLimiter(ctx context.Context) error {
	if err := ctx.Err(); err != nil || c.Limiter == nil {
		return err
	}
	if err := c.Limiter.Wait(ctx); err != nil {
		err = fmt.Errorf("waiting for the limiter: %w", err)
		if ctx.Err() == nil {
			return errs.Mark(err, ErrRateLimited)
		}
		return err
	}
	return ctx.Err()
}

// prepare returns the request for one attempt. It traces the progress of writes only.
func (s *sender) prepare(ctx context.Context, original *http.Request, auth authorization) (*http.Request, *sendTrace) {
	p := &notTraced
	if s.request.isWrite() {
		p = new(sendTrace)
		ctx = p.attach(ctx)
	}
	req := original.WithContext(ctx)
	// The values share one array, which saves four allocations. A cached list would
	// hide what others have changed, hence no-cache.
	values := [...]string{"application/json", "no-cache", "application/json", s.client.UserAgent, string(auth)}
	req.Header = http.Header{"Accept": values[0:1:1], "Cache-Control": values[1:2:2], "Content-Type": values[2:3:3], "User-Agent": values[3:4:4]}
	if auth != "" {
		req.Header["Authorization"] = values[4:]
	}
	if cookies := original.Header["Cookie"]; cookies != nil { // from the caller's Jar
		req.Header["Cookie"] = cookies
		delete(original.Header, "Cookie") // or the next attempt would send each cookie twice
	}
	if s.request.isWrite() {
		// After an HTTP/2 PROTOCOL_ERROR, net/http silently sends a request
		// again unless it has a body that cannot be rewound.
		req.GetBody = nil
		if req.Body == nil {
			req.Body = io.NopCloser(strings.NewReader(""))
		}
	}
	return req, p
}

// read turns a response into a result. An error means that no complete response came in time.
func (s *sender) read(req *http.Request, resp *http.Response, auth authorization) (attemptResult, error) {
	// Once the context has ended, net/http closes the connection. A server may react
	// with an empty 200 or by ending its body early, so ignore whatever arrives then.
	if err := req.Context().Err(); err != nil {
		return attemptResult{}, err
	}
	// A redirect can change a write into a GET. Any other change of method is deliberate,
	// as when a transport sends a DELETE as a POST with an override header.
	if final := resp.Request; final != nil && s.request.isWrite() && cmp.Or(final.Method, http.MethodGet) == http.MethodGet {
		err := fmt.Errorf("the HTTP client's transport followed a redirect, so the status %d belongs to a GET and not to this request: "+
			"use a transport that follows no redirects", resp.StatusCode)
		return attemptResult{err: s.endpoint.wrap(err, auth), mayHaveApplied: true}, nil
	}
	if final := resp.Request; final != nil && !auth.isIn(final.Header) {
		s.client.tokenReplaced.Store(true)
		if s.client.parent != nil {
			err := errors.New("the HTTP client's transport replaced the token, so the request was made as someone else: " + tokenAdvice)
			return attemptResult{err: s.endpoint.wrap(err, auth), mayHaveApplied: true}, nil
		}
	}
	s.client.recordRateLimit(resp.Header)

	r := &Response{
		Method: s.endpoint.method, Path: s.endpoint.path, StatusCode: trueStatus(resp), Header: resp.Header,
		auth: auth, maxBytes: s.client.MaxResponseBytes,
	}
	if r.StatusCode/100 != 2 {
		truncated := r.readErrorBody(resp)
		// A truncated 404 may look empty, and so pass for the API's own.
		if truncated != nil && !s.request.isWrite() && IsAbsent(r.StatusCode, r.Header, r.Body) && !IsJSON(r.Header) {
			return attemptResult{}, fmt.Errorf("a reply with status 404 was cut short: %w", truncated)
		}
		return attemptResult{
			response: r, err: s.client.NewAPIError(r),
			transient: isTransient(r.StatusCode), retryAfter: RetryAfter(r.Header), mayHaveApplied: mayHaveApplied(r.StatusCode),
		}, nil
	}
	if err := cmp.Or(r.readBody(resp), req.Context().Err()); err != nil {
		return attemptResult{}, err
	}
	if err := r.checkSuccess(); err != nil {
		return attemptResult{err: r.invalid(err), mayHaveApplied: true}, nil
	}
	if mediaType(resp.Header) != "text/html" { // a login page does not show that the token works
		s.auth.tokenAccepted()
	}
	return attemptResult{response: r, mayHaveApplied: true}, nil
}

// log reports the last attempt.
func (s *sender) log(ctx context.Context, level slog.Level, message string, extra slog.Attr) {
	logger := s.client.Logger
	if !logger.Enabled(ctx, level) {
		return
	}
	var result slog.Attr
	if s.last.err != nil {
		result = slog.String("error", s.last.err.Error())
	} else {
		result = slog.Int("status", s.last.response.StatusCode)
	}
	logger.LogAttrs(ctx, level, message,
		slog.String("method", s.endpoint.method), slog.String("path", s.endpoint.path), slog.Int("attempt", s.attempts), result, extra)
}
