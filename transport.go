package bimplus

import (
	"cmp"
	"context"
	"crypto/tls"
	"errors"
	"fmt"
	"io"
	"log/slog"
	"net"
	"net/http"
	"net/http/httptrace"
	"strings"
	"sync/atomic"
	"time"
)

// defaultTransport is shared, so that a client made for one job leaves no pool behind.
var defaultTransport = &http.Transport{
	Proxy:               http.ProxyFromEnvironment,
	DialContext:         (&net.Dialer{Timeout: 30 * time.Second, KeepAlive: 30 * time.Second}).DialContext,
	TLSHandshakeTimeout: 10 * time.Second,
	MaxIdleConnsPerHost: 64,
	IdleConnTimeout:     90 * time.Second,
	ForceAttemptHTTP2:   true,
	HTTP2:               &http.HTTP2Config{SendPingTimeout: 15 * time.Second, PingTimeout: 10 * time.Second},
}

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
		return nil, last.err
	}
	resp.Body = http.NoBody
	return resp, nil
}

func (k *call) attempt(original *http.Request) (*http.Response, outcome) {
	s := k.client.settings
	ctx, cancel := context.WithTimeout(original.Context(), s.attemptTimeout)
	defer cancel()

	var auth authorization
	err := ctx.Err()
	if err == nil && k.client.token != nil {
		auth, err = k.client.token(ctx)
	}
	if err != nil {
		return nil, outcome{err: k.describe(err, auth)}
	}

	req, progress := k.prepare(ctx, original, auth)
	failed := func(err error, reached bool) outcome {
		transient := !isPermanent(err)
		switch ended := original.Context().Err(); {
		case ended != nil:
			err = because(err.Error(), err, ended) // net/http reports the context's cause instead
		case ctx.Err() != nil:
			err = fmt.Errorf("no complete reply within %v: %w", s.attemptTimeout, err)
		}
		return outcome{err: k.describe(err, auth), auth: auth, transient: transient, reached: reached}
	}
	transport := s.http.Transport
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
		return resp, outcome{
			err: readAPIError(req, resp, auth), auth: auth, transient: isTransient(status), reached: mayHaveActed(status),
			gone: status == http.StatusNotFound && !strings.HasPrefix(resp.Header.Get("Content-Type"), "text/html"),
		}
	}
	r, err := readReply(resp, s.maxResponseBytes)
	if err = cmp.Or(err, ctx.Err()); err != nil {
		return resp, failed(err, true)
	}
	return resp, outcome{reply: r, auth: auth, reached: true}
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
		"User-Agent":   {k.client.settings.userAgent},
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

// progress is how far net/http got with a write.
type progress struct{ dialing, connected atomic.Bool }

// mayHaveSent is false only when the server cannot have acted on the request.
func (p *progress) mayHaveSent(err error) bool {
	if p.connected.Load() {
		// HTTP/2 has two ways to promise that a stream was not processed, and
		// net/http exports neither. If its wording changes, this errs to true.
		message := err.Error()
		return !strings.Contains(message, "; REFUSED_STREAM") && !strings.Contains(message, "graceful shutdown GOAWAY")
	}
	if p.dialing.Load() {
		return false
	}
	// A transport that reports no progress, such as a mock: go by the error.
	opErr, ok := errors.AsType[*net.OpError](err)
	return (!ok || opErr.Op != "dial") && !isPermanent(err)
}

// isPermanent reports a failure that waiting will not mend.
func isPermanent(err error) bool {
	_, badCertificate := errors.AsType[*tls.CertificateVerificationError](err)
	header, badRecord := errors.AsType[tls.RecordHeaderError](err)
	notTLS := badRecord && header.Conn != nil // Conn is set only for the first record
	return badCertificate || notTLS || errors.Is(err, ErrResponseTooLarge)
}

func isTransient(status int) bool {
	switch status {
	case http.StatusTooManyRequests, http.StatusInternalServerError, http.StatusBadGateway,
		http.StatusServiceUnavailable, http.StatusGatewayTimeout:
		return true
	}
	return false
}

// mayHaveActed reports whether a write may have been applied in spite of the
// status. 303 is how some servers point to the result of one.
func mayHaveActed(status int) bool {
	switch status {
	case http.StatusNotImplemented, http.StatusHTTPVersionNotSupported, http.StatusNetworkAuthenticationRequired:
		return false
	}
	return status >= 500 || status == http.StatusSeeOther
}
