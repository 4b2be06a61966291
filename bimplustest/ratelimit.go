package bimplustest

import (
	"net/http"
	"strconv"
)

const hourlyLimit = 5000

type rateLimit struct {
	limit, used int
	enforced    bool
}

// SetRateLimit starts a new hour in which only n signed-in requests are
// answered. The rest get 429 and a Retry-After of one hour. Until it is called,
// the headers count down from 5,000 and start over, and nothing is refused.
func (s *Server) SetRateLimit(n int) {
	s.mu.Lock()
	defer s.mu.Unlock()
	s.rateLimit = rateLimit{limit: max(n, 0), enforced: true}
}

// allow counts a request, sets the headers, and reports whether it is within the limit.
func (l *rateLimit) allow(header http.Header) bool {
	l.used++
	if !l.enforced && l.used == l.limit {
		l.used = 1 // Never report zero remaining, or the client would take any 403 for the rate limit.
	}
	header.Set("X-RateLimit-Limit", strconv.Itoa(l.limit))
	header.Set("X-RateLimit-Remaining", strconv.Itoa(max(l.limit-l.used, 0)))
	if l.used > l.limit {
		header.Set("Retry-After", "3600")
		return false
	}
	return true
}
