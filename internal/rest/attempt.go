package rest

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"log/slog"
	"net/http"
	"net/http/httptrace"
	"strings"
	"time"
)

// errAttemptFailed goes to the retry loop, whose own result nobody reads.
var errAttemptFailed = errors.New("the attempt failed")

// RoundTrip makes one attempt and records its outcome. It reads the body too,
// so that the attempt's timeout covers it and a cut one can be retried.
func (k *call) RoundTrip(req *http.Request) (*http.Response, error) {
	start := time.Now()
	k.attempts++
	resp, last := k.attempt(req)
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
	s := k.client
	ctx, cancel := context.WithTimeout(original.Context(), s.AttemptTimeout)
	defer cancel()

	var auth authorization
	err := ctx.Err()
	if err == nil && k.request.Credentials != nil {
		auth, err = k.request.Credentials.token(ctx)
	}
	if err != nil {
		return nil, outcome{failure: k.failure(faultOf(err), err, auth)}
	}

	req, progress := k.prepare(ctx, original, auth)
	failed := func(err error, reached bool) outcome {
		transient := !isPermanent(err)
		switch ended := original.Context().Err(); {
		case ended != nil:
			err = Because(err.Error(), err, ended) // net/http reports the context's cause instead
		case ctx.Err() != nil:
			err = fmt.Errorf("no complete reply within %v: %w", s.AttemptTimeout, err)
		}
		return outcome{failure: k.failure(faultOf(err), err, auth), transient: transient, reached: reached}
	}
	transport := s.HTTP.Transport
	if transport == nil {
		transport = http.DefaultTransport
	}
	resp, err := transport.RoundTrip(req)
	if err != nil {
		return nil, failed(err, progress.mayHaveSent(err))
	}
	if resp.Body == nil { // http.Client allows a stub transport this
		resp.Body = http.NoBody
	}
	defer resp.Body.Close()

	// What arrives after ctx has ended may be the server's reaction to our hanging
	// up, such as an empty 200 or a body rounded off. It proves nothing.
	if err := ctx.Err(); err != nil {
		return resp, failed(err, true)
	}
	k.client.noteRateLimit(resp.Header)
	if status := resp.StatusCode; status/100 != 2 {
		refusal := readRefusal(req, resp, auth)
		return resp, outcome{
			failure: &Failure{Message: refusal.String(), Refusal: refusal}, transient: isTransient(status), reached: mayHaveActed(status),
			gone: status == http.StatusNotFound && !strings.HasPrefix(resp.Header.Get("Content-Type"), "text/html"),
		}
	}
	body, err := readBody(resp, s.MaxResponseBytes)
	if err = cmp.Or(err, ctx.Err()); err != nil {
		return resp, failed(err, true)
	}
	reply := &Reply{route: k.route, writes: k.request.writes(), auth: auth, status: resp.StatusCode, header: resp.Header, body: body}
	return resp, outcome{reply: reply, reached: true}
}

// prepare returns the request for one attempt. Only a write is traced.
func (k *call) prepare(ctx context.Context, original *http.Request, auth authorization) (*http.Request, *progress) {
	p := new(progress)
	if k.request.writes() {
		ctx = httptrace.WithClientTrace(ctx, &httptrace.ClientTrace{
			GetConn: func(string) { p.dialing.Store(true) },
			GotConn: func(httptrace.GotConnInfo) { p.connected.Store(true) },
		})
	}
	req := original.WithContext(ctx)
	req.Header = http.Header{
		"Accept":       {"application/json"},
		"Content-Type": {"application/json"},
		"User-Agent":   {k.client.UserAgent},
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
