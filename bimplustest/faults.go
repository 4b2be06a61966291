package bimplustest

import (
	"cmp"
	"net/http"
	"slices"
	"strconv"
	"strings"
	"time"
)

// A Fault makes matching requests fail.
type Fault struct {
	Method string // empty matches any
	Path   string // matches the end of the path, such as "/members"; empty matches any
	Times  int    // how many requests fail: once when zero, every one when negative

	// Status is the status of the reply. Zero drops the connection instead. Note
	// that net/http itself repeats a GET that is dropped on a reused connection.
	Status     int
	Message    string
	RetryAfter time.Duration // rounded up to seconds

	// AfterWrite lets the request take effect first, so that only its reply is lost.
	AfterWrite bool
}

// Inject adds a fault. If several match a request, the one added first applies.
func (s *Server) Inject(f Fault) {
	if f.Status != 0 && (f.Status < 200 || f.Status > 599) {
		panic("bimplustest: Fault.Status must be zero, or from 200 to 599")
	}
	s.mu.Lock()
	defer s.mu.Unlock()
	s.faults = append(s.faults, f)
}

// ClearFaults removes the faults that are left.
func (s *Server) ClearFaults() {
	s.mu.Lock()
	defer s.mu.Unlock()
	s.faults = nil
}

func (s *Server) applyFault(req *request, header http.Header, next handlerFunc) response {
	i := slices.IndexFunc(s.faults, func(f Fault) bool {
		return (f.Method == "" || strings.EqualFold(f.Method, req.Method)) && strings.HasSuffix(req.URL.Path, f.Path)
	})
	if i < 0 {
		return next(req)
	}
	f := s.faults[i]
	if f.Times > 1 {
		s.faults[i].Times--
	} else if f.Times >= 0 {
		s.faults = slices.Delete(s.faults, i, i+1)
	}
	if f.AfterWrite {
		next(req)
	}
	if f.RetryAfter > 0 {
		header.Set("Retry-After", strconv.Itoa(int((f.RetryAfter+time.Second-1)/time.Second)))
	}
	return errorResponse(f.Status, "%s", cmp.Or(f.Message, "injected fault"))
}
