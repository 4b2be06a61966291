package bimplus

import (
	"cmp"
	"log/slog"
	"math"
	"net/http"
	"net/url"
	"strings"
	"time"
	"unicode"

	"golang.org/x/oauth2"

	"github.com/bimplus-go/bimplus/internal/rest"
)

// An Option configures a [Client]. A bad value makes [NewClient] return an
// [ErrInvalidInput].
type Option func(*settings) error

type settings struct {
	rest.Config
	baseURL string
	source  oauth2.TokenSource
}

func newSettings(opts []Option) (*settings, error) {
	s := &settings{Config: rest.Config{
		HTTP:             http.Client{Transport: rest.DefaultTransport},
		MaxRetries:       4,
		MinWait:          250 * time.Millisecond,
		MaxWait:          30 * time.Second,
		AttemptTimeout:   30 * time.Second,
		Logger:           slog.New(slog.DiscardHandler),
		UserAgent:        "bimplus-go",
		MaxResponseBytes: 64 << 20,
	}}
	for _, opt := range opts {
		if opt == nil {
			continue
		}
		if err := opt(s); err != nil {
			return nil, err
		}
	}
	if s.HTTP.Timeout > 0 { // one timer, so that every timeout reads the same
		s.AttemptTimeout, s.HTTP.Timeout = min(s.AttemptTimeout, s.HTTP.Timeout), 0
	}
	return s, nil
}

// anonymousClient has neither team nor token.
func (s *settings) anonymousClient() *Client {
	return &Client{baseURL: cmp.Or(s.baseURL, ProductionURL), rest: &rest.Client{Config: s.Config}, roleTurn: make(chan struct{}, 1)}
}

// WithBaseURL sets the API's address, such as [StagingURL]. An address with no
// path gets "/v2".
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
// redirect. Its Timeout applies to each attempt. Tracing, metrics and
// throttling belong in its Transport, which must not retry, or a write could be
// made twice.
func WithHTTPClient(hc *http.Client) Option {
	return func(s *settings) error {
		if hc == nil {
			return invalid("HTTP client is nil")
		}
		s.HTTP = *hc
		return nil
	}
}

// WithMaxRetries sets how many attempts may follow the first. The default is
// 4, and 0 turns retries off.
func WithMaxRetries(n int) Option {
	return func(s *settings) error {
		if n < 0 {
			return invalid("max retries is negative")
		}
		s.MaxRetries = n
		return nil
	}
}

// WithRetryWait sets the shortest and longest wait between attempts, by
// default 250 ms and 30 s. A Retry-After above the longest ends the call.
func WithRetryWait(minWait, maxWait time.Duration) Option {
	return func(s *settings) error {
		if minWait < 0 || maxWait < minWait {
			return invalid("retry wait must have 0 <= min <= max, not %v and %v", minWait, maxWait)
		}
		s.MinWait, s.MaxWait = minWait, maxWait
		return nil
	}
}

// WithAttemptTimeout limits each attempt, from asking for the token to the
// reply's last byte. The default is 30 s. The context limits the whole call.
func WithAttemptTimeout(d time.Duration) Option {
	return func(s *settings) error {
		if d <= 0 {
			return invalid("attempt timeout must be positive, not %v", d)
		}
		s.AttemptTimeout = d
		return nil
	}
}

// WithLogger logs each attempt at debug level and each retry as a warning.
// Without it, or with nil, nothing is logged.
func WithLogger(logger *slog.Logger) Option {
	return func(s *settings) error {
		s.Logger = cmp.Or(logger, s.Logger)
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
		s.UserAgent = userAgent
		return nil
	}
}

// WithMaxResponseBytes sets the size, after decompression, above which a reply
// is an [ErrResponseTooLarge]. The default is 64 MiB.
func WithMaxResponseBytes(n int64) Option {
	return func(s *settings) error {
		if n <= 0 {
			return invalid("max response bytes must be positive, not %d", n)
		}
		s.MaxResponseBytes = min(n, math.MaxInt64-1) // the reader asks for one more
		return nil
	}
}
