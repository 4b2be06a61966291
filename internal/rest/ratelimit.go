package rest

import (
	"math"
	"net/http"
	"strconv"
	"time"
)

// X-RateLimit-Limit and X-RateLimit-Remaining, in net/http's canonical spelling.
const (
	headerLimit     = "X-Ratelimit-Limit"
	headerRemaining = "X-Ratelimit-Remaining"
)

// RateLimit is the hourly allowance of requests, and what is left of it.
type RateLimit struct{ Limit, Remaining int }

// RateLimit returns the figures of the latest response that had them, and false
// if none has.
func (c *Client) RateLimit() (RateLimit, bool) {
	if latest := c.rateLimit.Load(); latest != nil {
		return *latest, true
	}
	return RateLimit{}, false
}

// NoneRemaining reports whether a response says that no requests are left.
func NoneRemaining(h http.Header) bool { return h.Get(headerRemaining) == "0" }

func (c *Client) recordRateLimit(h http.Header) {
	limit, ok1 := headerCount(h, headerLimit)
	remaining, ok2 := headerCount(h, headerRemaining)
	if ok1 && ok2 {
		c.rateLimit.Store(&RateLimit{Limit: limit, Remaining: remaining})
	}
}

func headerCount(h http.Header, name string) (int, bool) {
	value := first(h[name])
	if value == "" {
		return 0, false
	}
	n, err := strconv.Atoi(value)
	return n, err == nil && n >= 0
}

// RetryAfter reads Retry-After as seconds or as a date. A date is measured
// against the server's own clock where the response shows it.
func RetryAfter(h http.Header) time.Duration {
	value := h.Get("Retry-After")
	// ParseUint gives its largest value on overflow, and zero for other text.
	if seconds, _ := strconv.ParseUint(value, 10, 64); seconds > 0 {
		return time.Duration(min(seconds, math.MaxInt32)) * time.Second
	}
	until, err := http.ParseTime(value)
	if err != nil {
		return 0
	}
	now, err := http.ParseTime(h.Get("Date"))
	if err != nil {
		now = time.Now()
	}
	return max(until.Sub(now), 0)
}
