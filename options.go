package bimplus

import (
	"cmp"
	"context"
	"log/slog"
	"math"
	"net/http"
	"net/url"
	"reflect"
	"strings"
	"time"
	"unicode"

	"golang.org/x/oauth2"

	"github.com/bimplus-go/bimplus/internal/keylock"
	"github.com/bimplus-go/bimplus/internal/rest"
)

// An Option configures a [Client]. A bad value makes [NewClient] return an
// [ErrInvalidInput].
type Option func(*settings) error

type settings struct {
	config     rest.Config
	baseURL    string
	httpSource oauth2.TokenSource // from the oauth2.Transport of WithHTTPClient
	source     oauth2.TokenSource // from WithTokenSource
	scheme     string             // if empty, the client finds out which scheme works
}

func newSettings(opts []Option) (*settings, error) {
	s := &settings{config: rest.Config{
		HTTP:             http.Client{Transport: rest.DefaultTransport},
		MaxRetries:       4,
		MinWait:          250 * time.Millisecond,
		MaxWait:          30 * time.Second,
		Logger:           slog.New(slog.DiscardHandler),
		UserAgent:        "bimplus-go",
		MaxResponseBytes: 64 << 20,
		NewAPIError:      newAPIError,
	}}
	for _, opt := range opts {
		if opt == nil {
			continue
		}
		if err := opt(s); err != nil {
			return nil, err
		}
	}
	// Fold http.Client.Timeout into AttemptTimeout, so that both give the same error.
	if s.config.HTTP.Timeout > 0 {
		s.config.AttemptTimeout = min(cmp.Or(s.config.AttemptTimeout, s.config.HTTP.Timeout), s.config.HTTP.Timeout)
	}
	s.config.AttemptTimeout, s.config.HTTP.Timeout = cmp.Or(s.config.AttemptTimeout, 30*time.Second), 0
	return s, nil
}

// tokenSource returns nil if the client is to use a fixed token.
func (s *settings) tokenSource() oauth2.TokenSource {
	if s.source != nil {
		return s.source
	}
	return s.httpSource
}

// anonymousClient returns a client with neither team nor token.
func (s *settings) anonymousClient() *Client {
	return &Client{
		baseURL: cmp.Or(s.baseURL, ProductionURL), scheme: s.scheme,
		rest: &rest.Client{Config: s.config}, roleLocks: new(keylock.Map[string]),
	}
}

// WithBaseURL sets the API's address, such as [StagingURL]. An address with no
// path gets "/v2". For the vendor's hosts, only https is accepted.
func WithBaseURL(baseURL string) Option {
	return func(s *settings) (err error) {
		s.baseURL, err = cleanBaseURL("base URL", baseURL)
		return err
	}
}

// cleanBaseURL never quotes raw in an error, as it may hold a password.
func cleanBaseURL(field, raw string) (string, error) {
	u, err := url.Parse(strings.TrimSpace(raw))
	switch {
	case err != nil || !isWebURL(u):
		return "", invalid("%s must be an http or https address, such as %s", field, ProductionURL)
	case u.User != nil || strings.ContainsAny(raw, "?#"):
		return "", invalid("%s must not have a user, a query or a fragment", field)
	case u.Scheme == "http" && strings.HasSuffix("."+strings.TrimRight(strings.ToLower(u.Hostname()), "."), ".bimplus.net"):
		return "", invalid("%s must use https: Bimplus takes nothing else, and http would expose the token", field)
	}
	return u.Scheme + "://" + u.Host + cmp.Or(strings.TrimRight(u.EscapedPath(), "/"), "/v2"), nil
}

func isWebURL(u *url.URL) bool {
	return (u.Scheme == "https" || u.Scheme == "http") && u.Hostname() != ""
}

// WithHTTPClient sends requests through a copy of hc, which never follows a
// redirect. Its Timeout, if set, limits each attempt in place of the default.
// Tracing and metrics belong in its Transport, which must not retry, or a write
// could be made twice.
//
// A client from [oauth2.NewClient] also works: its token source is used as if
// it were given to [WithTokenSource], and its base transport sends the requests.
// A token given to [NewClient] is then ignored: to act as another person, use
// [Client.ForToken]. Such a client hides the source's Invalidate method, so prefer WithTokenSource.
// If you give both options, the source from WithTokenSource is used.
//
// Without this option, the client uses a transport of its own, and not
// [http.DefaultTransport]. It keeps 64 idle connections to a host, honours the proxy
// variables, and pings idle HTTP/2 connections. http.DefaultTransport keeps only two,
// so raise MaxIdleConnsPerHost in a clone of it.
func WithHTTPClient(hc *http.Client) Option {
	return func(s *settings) error {
		if hc == nil {
			return invalid("HTTP client is nil")
		}
		s.config.HTTP, s.httpSource = *hc, nil
		// Unwrap any oauth2.Transport. It would send a token that we do not know and so
		// cannot remove from errors, and its own failures would look like lost writes.
		for {
			wrapper, ok := s.config.HTTP.Transport.(*oauth2.Transport)
			if !ok {
				return nil
			}
			if wrapper == nil || wrapper.Source == nil {
				return invalid("HTTP client has an oauth2.Transport with no Source")
			}
			s.config.HTTP.Transport, s.httpSource = wrapper.Base, wrapper.Source
		}
	}
}

// WithLimiter waits on l before every attempt, retries included. You can pass a
// *rate.Limiter from golang.org/x/time/rate. The wait is bounded by the
// call's context, and does not count against the attempt's timeout. If l
// refuses to wait although the context has not ended, the error is [ErrRateLimited].
func WithLimiter(l interface{ Wait(context.Context) error }) Option {
	return func(s *settings) error {
		if v := reflect.ValueOf(l); l == nil || (v.Kind() == reflect.Pointer && v.IsNil()) {
			return invalid("limiter is nil")
		}
		s.config.Limiter = l
		return nil
	}
}

// WithMaxRetries sets how many attempts may follow the first. The default is
// 4, and 0 turns retries off. Trying another scheme or token is
// not a retry.
func WithMaxRetries(n int) Option {
	return func(s *settings) error {
		if n < 0 {
			return invalid("max retries is negative")
		}
		s.config.MaxRetries = n
		return nil
	}
}

// WithRetryWait sets the shortest and longest wait between attempts, by default 250
// ms and 30 s. The wait doubles with each retry, and has jitter.
//
// The client honours Retry-After, as seconds or as a date. If that is beyond the
// longest wait or the context's deadline, the call returns at once, with
// [APIError.RetryAfter] set.
func WithRetryWait(minWait, maxWait time.Duration) Option {
	return func(s *settings) error {
		if minWait < 0 || maxWait < minWait {
			return invalid("retry wait must have 0 <= min <= max, not %v and %v", minWait, maxWait)
		}
		s.config.MinWait, s.config.MaxWait = minWait, maxWait
		return nil
	}
}

// WithAttemptTimeout limits each attempt, from asking for the token to the response's
// last byte. The default is the Timeout of the client given to [WithHTTPClient], or
// else 30 s. If you set both, the shorter applies. The context limits the whole call,
// waits included.
func WithAttemptTimeout(d time.Duration) Option {
	return func(s *settings) error {
		if d <= 0 {
			return invalid("attempt timeout must be positive, not %v", d)
		}
		s.config.AttemptTimeout = d
		return nil
	}
}

// WithLogger logs each attempt at debug level, and each retry or failure to save
// a token as a warning. Without it, or with nil, nothing is logged.
func WithLogger(logger *slog.Logger) Option {
	return func(s *settings) error {
		s.config.Logger = cmp.Or(logger, s.config.Logger)
		return nil
	}
}

// WithUserAgent replaces the User-Agent header, by default "bimplus-go".
func WithUserAgent(userAgent string) Option {
	userAgent = strings.TrimSpace(userAgent)
	return func(s *settings) error {
		if userAgent == "" || strings.ContainsFunc(userAgent, unicode.IsControl) {
			return invalid("user agent must be one line of text")
		}
		s.config.UserAgent = userAgent
		return nil
	}
}

// WithMaxResponseBytes sets the size, after decompression, above which a response is
// an [ErrResponseTooLarge]. The default is 64 MiB.
//
// A small compressed response can unpack to millions of empty items, which take far
// more memory once they are decoded. So the client counts them first. It also refuses
// more than 262,144 items in one array or object, 1,000,000 items in all arrays, or
// 4,000,000 values of any kind. A list of 100,000 project members fits. These limits
// grow in proportion to a larger size, and do not apply to [Client.Do].
func WithMaxResponseBytes(n int64) Option {
	return func(s *settings) error {
		if n <= 0 {
			return invalid("max response bytes must be positive, not %d", n)
		}
		s.config.MaxResponseBytes = min(n, math.MaxInt64-1) // one more byte is read, to detect a larger body
		return nil
	}
}
