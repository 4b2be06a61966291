// Package rest makes one JSON call over HTTP. It retries a write only when repeating
// it is harmless, and knows no Bimplus resource. A call passes through these files, in this order:
//
//	rest.go      builds the request
//	retry.go     decides after each attempt whether to make another
//	attempt.go   makes one attempt, which is where the request reaches the network
//	auth.go      chooses the attempt's token and Authorization scheme
//	response.go  reads and decodes the response
//
// Each of the other files has one detail that these need.
package rest

import (
	"cmp"
	"context"
	"encoding/json"
	"fmt"
	"log/slog"
	"net/http"
	"sync/atomic"
	"time"

	"github.com/hashicorp/go-retryablehttp"
)

// Config has the settings of a [Client]. Limiter may be nil.
type Config struct {
	HTTP             http.Client // its Timeout must be zero
	MaxRetries       int
	MinWait, MaxWait time.Duration
	AttemptTimeout   time.Duration
	Logger           *slog.Logger
	UserAgent        string
	MaxResponseBytes int64
	Limiter          interface{ Wait(context.Context) error }

	// NewAPIError makes the error for a status other than 2xx. It is a setting
	// because that error's type is public, in a package that imports this one.
	NewAPIError func(*Response) error
}

// A Client is safe for concurrent use.
type Client struct {
	Config
	rateLimit atomic.Pointer[RateLimit]

	parent        *Client     // set by ForOtherPerson
	tokenReplaced atomic.Bool // a response has shown that the transport replaces the token
}

// ForOtherPerson returns a client with c's settings, but with no cookies and its own
// rate limit. Its calls fail if the transport replaces their token. Once c has seen
// the transport do so, they are not sent at all.
func (c *Client) ForOtherPerson() *Client {
	other := &Client{Config: c.Config, parent: cmp.Or(c.parent, c)}
	other.HTTP.Jar = nil
	return other
}

const tokenAdvice = "give the first client its token with WithTokenSource, and not through its transport"

// Request describes one call.
type Request struct {
	Method, URL string
	Body        any          // marshalled as JSON, unless nil
	Idempotent  bool         // sending it twice changes no more than sending it once
	Credentials *Credentials // nil sends no token
}

func (r Request) isWrite() bool { return r.Method != http.MethodGet }

// Send makes the call, with retries, and passes a 2xx response to decode. It does
// not call decode for a DELETE that succeeded but whose response was lost.
func (c *Client) Send(ctx context.Context, r Request, decode func(*Response) error) error {
	if c.parent != nil && c.parent.tokenReplaced.Load() {
		return fmt.Errorf("%w: the HTTP client's transport would replace the token: %s", ErrInvalidInput, tokenAdvice)
	}
	req, err := r.build(ctx)
	if err != nil {
		return fmt.Errorf("%w: %s", ErrInvalidInput, err.Error())
	}
	s := &sender{client: c, request: r, endpoint: endpoint{r.Method, req.URL.EscapedPath()}, auth: authenticator{credentials: r.Credentials}}
	resp, err := sendWithRetries(req, s)
	if resp == nil {
		return err
	}
	if err := decode(resp); err != nil {
		return markUnknown(resp.invalid(err), r.isWrite())
	}
	return nil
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
