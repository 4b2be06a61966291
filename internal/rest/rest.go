// Package rest makes one JSON call over HTTP, and never makes a write twice. It
// knows no Bimplus resource. A call goes down through these files:
//
//	rest.go     builds the request
//	retry.go    runs the attempts, and decides what their outcomes mean
//	attempt.go  makes one attempt; signer.go chooses its token and scheme
//	reply.go    reads a 2xx; refusal.go reads any other status
//
// It comes back as a [Reply] or a [Failure].
package rest

import (
	"context"
	"encoding/json"
	"fmt"
	"log/slog"
	"net/http"
	"sync/atomic"
	"time"

	"github.com/hashicorp/go-retryablehttp"
)

// Config is how a [Client] sends. Every field but Limiter needs a value.
type Config struct {
	HTTP             http.Client // its Timeout must be zero
	MaxRetries       int
	MinWait, MaxWait time.Duration
	AttemptTimeout   time.Duration
	Logger           *slog.Logger
	UserAgent        string
	MaxResponseBytes int64
	Limiter          interface{ Wait(context.Context) error }
}

// A Client is safe for concurrent use.
type Client struct {
	Config
	rateLimit atomic.Pointer[RateLimit]
}

// Request is one call.
type Request struct {
	Method, URL string
	Body        any          // marshalled as JSON, unless nil
	Repeatable  bool         // sending it twice changes no more than sending it once
	Credentials *Credentials // nil sends no token
}

func (r Request) writes() bool { return r.Method != http.MethodGet }

// Send runs a request to its end. Exactly one of the results is nil.
func (c *Client) Send(ctx context.Context, r Request) (*Reply, *Failure) {
	req, err := r.build(ctx)
	if err != nil {
		return nil, &Failure{Fault: BadRequest, Message: err.Error()}
	}
	k := &call{client: c, request: r, route: route{r.Method, req.URL.EscapedPath()}, signer: signer{credentials: r.Credentials}}
	return k.run(ctx, req)
}

func (r Request) build(ctx context.Context) (*retryablehttp.Request, error) {
	req, err := http.NewRequestWithContext(ctx, r.Method, r.URL, nil)
	if err != nil {
		return nil, err
	}
	out := &retryablehttp.Request{Request: req}
	if r.Body != nil {
		body, err := json.Marshal(r.Body)
		if err == nil {
			err = out.SetBody(body)
		}
		if err != nil {
			return nil, fmt.Errorf("body cannot be sent as JSON: %w", err)
		}
	}
	return out, nil
}
