package rest

import (
	"crypto/tls"
	"errors"
	"net"
	"net/http"
	"strings"
	"sync/atomic"
	"time"
)

// DefaultTransport is shared, so that a client made for one job leaves no pool behind.
var DefaultTransport = &http.Transport{
	Proxy:               http.ProxyFromEnvironment,
	DialContext:         (&net.Dialer{Timeout: 30 * time.Second, KeepAlive: 30 * time.Second}).DialContext,
	TLSHandshakeTimeout: 10 * time.Second,
	MaxIdleConnsPerHost: 64,
	IdleConnTimeout:     90 * time.Second,
	ForceAttemptHTTP2:   true,
	HTTP2:               &http.HTTP2Config{SendPingTimeout: 15 * time.Second, PingTimeout: 10 * time.Second},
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
	return badCertificate || notTLS || errors.Is(err, errTooLarge)
}
