package bimplustest

import (
	"net/http"
	"net/url"
	"slices"
	"strings"

	"github.com/google/uuid"
)

// Request is an entry of the server's log. It holds no token.
type Request struct {
	Method string
	Path   string // such as /v2/best-company/roles
	Query  url.Values
	Header http.Header // with only the scheme of Authorization
	Body   []byte      // nil for the token and revocation endpoints
	UserID uuid.UUID   // zero if the token was refused or missing
	Status int         // zero if the connection was dropped
}

// Requests returns every request so far, in the order in which they were answered.
func (s *Server) Requests() []Request {
	s.mu.Lock()
	defer s.mu.Unlock()
	log := slices.Clone(s.log)
	for i, r := range log {
		log[i].Query, log[i].Header, log[i].Body = url.Values(http.Header(r.Query).Clone()), r.Header.Clone(), slices.Clone(r.Body)
	}
	return log
}

func (s *Server) logRequest(req *request, status int) {
	r := Request{Method: req.Method, Path: req.URL.Path, Query: req.URL.Query(), Header: req.Header.Clone(), Status: status}
	r.Header.Del("Authorization")
	if scheme, _, ok := strings.Cut(req.Header.Get("Authorization"), " "); ok {
		r.Header.Set("Authorization", scheme)
	}
	if r.Path == tokenPath || r.Path == revokePath {
		clear(r.Query)
	} else {
		r.Body = req.body
	}
	if req.caller != nil {
		r.UserID = req.caller.id
	}
	s.log = append(s.log, r)
}
