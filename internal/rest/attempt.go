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

// An outcome is what one attempt came to.
type outcome struct {
	reply      *Reply // nil if there is a failure
	failure    *Failure
	transient  bool          // another attempt might go better
	retryAfter time.Duration // the wait that the server asked for
	reached    bool          // the server may have acted on the request
	gone       bool          // the API itself answered 404
	withheld   error         // why the attempt was not made at all
}

// errAttemptFailed goes to the retry loop, whose own result nobody reads.
var errAttemptFailed = errors.New("the attempt failed")

// RoundTrip makes one attempt and records its outcome. It reads the body too,
// so that the attempt's timeout covers it and a cut one can be retried.
func (k *call) RoundTrip(req *http.Request) (*http.Response, error) {
	start := time.Now()
	resp, last := k.attempt(req)
	if k.stopped = last.withheld; k.stopped != nil {
		return nil, errAttemptFailed
	}
	k.attempts++
	k.last = last
	k.unsure = k.unsure || (last.reached && k.request.writes())
	k.log(req.Context(), slog.LevelDebug, "bimplus: request", slog.Duration("took", time.Since(start)))
	if resp == nil {
		return nil, errAttemptFailed
	}
	resp.Body = http.NoBody
	return resp, nil
}

func (k *call) attempt(original *http.Request) (*http.Response, outcome) {
	whole := original.Context()
	if err := k.client.await(whole); err != nil {
		return nil, outcome{withheld: err}
	}
	ctx, cancel := context.WithTimeout(whole, k.client.AttemptTimeout)
	defer cancel()
	auth, err := k.signer.sign(ctx)
	if errors.Is(err, errSameToken) {
		return nil, outcome{withheld: err}
	} else if err != nil {
		return nil, k.noToken(whole, err)
	}

	req, progress := k.prepare(ctx, original, auth)
	broke := func(err error, reached bool) outcome {
		lasting := lastingCause(err)
		switch ended := whole.Err(); {
		case ended != nil:
			err = errs.WithMessage(err.Error(), err, ended) // net/http reports the context's cause instead
		case ctx.Err() != nil:
			err = fmt.Errorf("no complete reply within %v: %w", k.client.AttemptTimeout, err)
		case lasting != "":
			err = fmt.Errorf("%w: %s", err, lasting)
		}
		return outcome{failure: k.failure(faultOf(err), err, auth), transient: lasting == "", reached: reached}
	}
	transport := k.client.HTTP.Transport
	if transport == nil {
		transport = http.DefaultTransport
	}
	resp, err := transport.RoundTrip(req)
	if err != nil {
		return nil, broke(err, progress.mayHaveSent(err))
	}
	if resp.Body == nil { // http.Client allows a stub transport this
		resp.Body = http.NoBody
	}
	defer resp.Body.Close()

	o, err := k.read(req, resp, auth)
	if err != nil {
		o = broke(err, true)
	}
	return resp, o
}

// await waits for the limiter, outside the attempt's timeout.
func (c *Client) await(ctx context.Context) error {
	if err := ctx.Err(); err != nil || c.Limiter == nil {
		return err
	}
	if err := c.Limiter.Wait(ctx); err != nil {
		return fmt.Errorf("waiting for the limiter: %w", err)
	}
	return ctx.Err()
}

// prepare returns the request for one attempt. Only a write is traced.
func (k *call) prepare(ctx context.Context, original *http.Request, auth authorization) (*http.Request, *progress) {
	p := new(progress)
	if k.request.writes() {
		ctx = p.trace(ctx)
	}
	req := original.WithContext(ctx)
	req.Header = http.Header{
		"Accept":        {"application/json"},
		"Cache-Control": {"no-cache"}, // a cached list would hide what others have changed
		"Content-Type":  {"application/json"},
		"User-Agent":    {k.client.UserAgent},
	}
	if auth != "" {
		req.Header["Authorization"] = []string{string(auth)}
	}
	if cookies := original.Header["Cookie"]; cookies != nil { // from the caller's Jar
		req.Header["Cookie"] = cookies
		delete(original.Header, "Cookie") // or the next attempt would have each twice
	}
	if k.request.writes() {
		// After an HTTP/2 PROTOCOL_ERROR, net/http silently sends a request
		// again unless it has a body that cannot be rewound.
		req.GetBody = nil
		if req.Body == nil {
			req.Body = io.NopCloser(strings.NewReader(""))
		}
	}
	return req, p
}

// read judges a response. An error means that no whole reply came in time.
func (k *call) read(req *http.Request, resp *http.Response, auth authorization) (outcome, error) {
	// What arrives after the context has ended may be the server's reaction to our
	// hanging up, such as an empty 200 or a body rounded off. It proves nothing.
	if err := req.Context().Err(); err != nil {
		return outcome{}, err
	}
	// A redirect changes a method only to GET. Any other change is the transport's
	// own doing, such as sending a DELETE as a POST with an override header.
	if final := resp.Request; final != nil && k.request.writes() && cmp.Or(final.Method, http.MethodGet) == http.MethodGet {
		err := fmt.Errorf("the HTTP client's transport followed a redirect, so the status %d belongs to a GET and not to this request: "+
			"use a transport that follows no redirects", resp.StatusCode)
		return outcome{failure: k.failure(0, err, auth), reached: true}, nil
	}
	k.client.noteRateLimit(resp.Header)

	if status := trueStatus(resp); status/100 != 2 {
		refusal, cut := readRefusal(status, k.route, resp, auth)
		if cut != nil && !k.request.writes() && refusal.IsAbsent() && !IsJSON(resp.Header) { // it only seems to have no body
			return outcome{}, fmt.Errorf("a reply with status 404 was cut short: %w", cut)
		}
		return outcome{
			failure:   &Failure{Message: refusal.String(), Refusal: refusal},
			transient: isTransient(status), retryAfter: refusal.RetryAfter,
			reached: mayHaveActed(status), gone: status == http.StatusNotFound && IsJSON(resp.Header),
		}, nil
	}
	body, err := readBody(resp, k.client.MaxResponseBytes)
	if err = cmp.Or(err, req.Context().Err()); err != nil {
		return outcome{}, err
	}
	reply := &Reply{
		route: k.route, writes: k.request.writes(), auth: auth, maxBytes: k.client.MaxResponseBytes,
		status: resp.StatusCode, header: resp.Header, body: body,
	}
	if err := reply.checkSuccess(); err != nil {
		return outcome{failure: reply.Reject(err), reached: true}, nil
	}
	if mediaType(resp.Header) != "text/html" { // a login page
		k.signer.accepted()
	}
	return outcome{reply: reply, reached: true}, nil
}
