package rest

import (
	"context"
	"crypto/tls"
	"errors"
	"fmt"
	"net"
	"net/http"
	"net/http/httptrace"
	"net/url"
	"strings"
	"sync/atomic"
	"time"

	"github.com/bimplus-go/bimplus/internal/errs"
)

// DefaultTransport is shared by all clients, so that a short-lived one leaves no idle connections behind.
var DefaultTransport = &http.Transport{
	Proxy:                  http.ProxyFromEnvironment,
	OnProxyConnectResponse: checkTunnel,
	DialContext:            (&net.Dialer{Timeout: 30 * time.Second, KeepAlive: 30 * time.Second}).DialContext,
	TLSHandshakeTimeout:    10 * time.Second,
	MaxIdleConnsPerHost:    64,
	IdleConnTimeout:        90 * time.Second,
	ForceAttemptHTTP2:      true,
	HTTP2:                  &http.HTTP2Config{SendPingTimeout: 15 * time.Second, PingTimeout: 10 * time.Second},
}

// A tunnelError is the status with which a proxy refused CONNECT. Without
// it, net/http would keep only the status text, which the proxy chooses.
type tunnelError int

func (status tunnelError) Error() string {
	return fmt.Sprintf("the proxy answered %d %s", int(status), http.StatusText(int(status)))
}

func checkTunnel(_ context.Context, _ *url.URL, _ *http.Request, resp *http.Response) error {
	if resp.StatusCode != http.StatusOK {
		return tunnelError(resp.StatusCode)
	}
	return nil
}

// A sendTrace records how far net/http got with a write.
type sendTrace struct{ dialing, connected, answered atomic.Bool }

// notTraced stands in for the trace of a read, and is never written to.
var notTraced sendTrace

func (p *sendTrace) attach(ctx context.Context) context.Context {
	return httptrace.WithClientTrace(ctx, &httptrace.ClientTrace{
		GetConn:              func(string) { p.dialing.Store(true) },
		GotConn:              func(httptrace.GotConnInfo) { p.connected.Store(true) },
		GotFirstResponseByte: func() { p.answered.Store(true) },
	})
}

// mayHaveSent is false only when the server cannot have acted on the request.
func (p *sendTrace) mayHaveSent(err error) bool {
	switch {
	case p.answered.Load(): // err may belong to a redirect that the caller's transport followed
		return true
	case p.connected.Load():
		return !wasNotProcessed(err)
	case p.dialing.Load():
		return false
	}
	// Some transports, such as mocks, report no progress. Then only the error can tell.
	if strings.Contains(err.Error(), needsHTTP1) {
		return !wasNotProcessed(err)
	}
	opErr, ok := errors.AsType[*net.OpError](err)
	return (!ok || (opErr.Op != "dial" && opErr.Op != "proxyconnect")) && explainIfPermanent(err) == nil
}

const needsHTTP1 = "HTTP_1_1_REQUIRED"

// wasNotProcessed recognises the HTTP/2 errors which guarantee that the server did not process
// a request. net/http has no types for them. If its wording changes, this returns false, which is safe.
func wasNotProcessed(err error) bool {
	message := err.Error()
	if strings.Contains(message, "GOAWAY and closed the connection") { // the server had already accepted the request
		return false
	}
	return strings.Contains(message, "; REFUSED_STREAM") || strings.Contains(message, "graceful shutdown GOAWAY") ||
		strings.Contains(message, needsHTTP1)
}

const proxyAdvice = "give the proxy's user and password in HTTPS_PROXY, as in http://user:password@proxy.example.com:8080"

// explainIfPermanent adds advice to an error that a retry cannot fix. It returns
// nil for any other error.
func explainIfPermanent(err error) error {
	_, badCertificate := errors.AsType[*tls.CertificateVerificationError](err)
	header, badRecord := errors.AsType[tls.RecordHeaderError](err)
	tunnel, _ := errors.AsType[tunnelError](err)
	advise := func(advice string) error { return fmt.Errorf("%w: %s", err, advice) }
	switch message := err.Error(); {
	case badCertificate:
		return advise("check the address, and that this machine trusts the certificate's issuer")
	case badRecord && header.Conn != nil: // Conn is set only for the first record
		return advise("the server does not speak https, so check the address")
	case errors.Is(err, ErrResponseTooLarge):
		return &errs.GoAdviceError{Err: err, Advice: ": WithMaxResponseBytes sets the limit"}
	case tunnel == http.StatusProxyAuthRequired || strings.Contains(strings.ToLower(message), "proxy auth"):
		return advise(proxyAdvice)
	case tunnel/100 == 4 && tunnel != http.StatusRequestTimeout && tunnel != http.StatusTooManyRequests:
		return advise("have the proxy allow this host, or name the host in NO_PROXY")
	case strings.Contains(message, needsHTTP1):
		return &errs.GoAdviceError{
			Err:    advise("the server demands HTTP/1.1, so set GODEBUG=http2client=0"),
			Advice: ", or give WithHTTPClient a transport without HTTP/2",
		}
	}
	return nil
}
