package bimplustest

import (
	"strings"
	"time"
)

// The schemes of an Authorization header, in lower case.
const (
	schemeBimPlus = "bimplus"
	schemeBearer  = "bearer"
)

type session struct {
	user    *user
	expires time.Time // zero for never
}

// A provider issues tokens, and knows whose they are.
type provider struct {
	lifetime time.Duration
	rotate   bool
	sessions map[string]session // by scheme and token
	refresh  map[string]consent // by refresh token
	codes    map[string]authorizationCode
}

func newProvider() provider {
	return provider{
		lifetime: 5 * time.Minute,
		sessions: map[string]session{},
		refresh:  map[string]consent{},
		codes:    map[string]authorizationCode{},
	}
}

// admit makes a new user's BimPlus token valid.
func (p *provider) admit(u *user) { p.sessions[schemeBimPlus+" "+u.token] = session{user: u} }

// oidcScheme is the one scheme under which the server takes OIDC access tokens.
func (s *Server) oidcScheme() string {
	if s.sdk {
		return schemeBimPlus
	}
	return schemeBearer
}

func (s *Server) authenticate(header string) *user {
	scheme, token, _ := strings.Cut(header, " ")
	found := s.provider.sessions[strings.ToLower(scheme)+" "+token]
	if !found.expires.IsZero() && time.Now().After(found.expires) {
		return nil
	}
	return found.user
}
