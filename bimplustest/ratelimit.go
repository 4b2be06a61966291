package bimplustest

import (
	"net/http"
	"strconv"
)

const hourlyLimit = 5000

type allowance struct {
	limit, used int
	enforced    bool
}

// SetRateLimit starts a new hour in which only n signed-in requests are
// answered. The rest get 429 and a Retry-After of one hour. Until it is called,
// the headers count down from 5,000 and start over, and nothing is refused.
func (s *Server) SetRateLimit(n int) {
	s.mu.Lock()
	defer s.mu.Unlock()
	s.allowance = allowance{limit: max(n, 0), enforced: true}
}

// spend counts a request, sets the headers, and reports whether it may go on.
func (a *allowance) spend(header http.Header) bool {
	a.used++
	if !a.enforced && a.used == a.limit {
		a.used = 1 // with none remaining, a plain 403 would read as a spent limit
	}
	header.Set("X-RateLimit-Limit", strconv.Itoa(a.limit))
	header.Set("X-RateLimit-Remaining", strconv.Itoa(max(a.limit-a.used, 0)))
	if a.used > a.limit {
		header.Set("Retry-After", "3600")
		return false
	}
	return true
}
