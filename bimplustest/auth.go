package bimplustest

import (
	"math"
	"strings"
	"time"
)

// The schemes of an Authorization header, in lower case.
const schemeBimPlus, schemeBearer = "bimplus", "bearer"

type session struct {
	user    *user
	grant   *grant    // nil for a BimPlus token
	expires time.Time // only for a token with a grant
}

// A provider is the OpenID Connect provider's state. It maps each token to its user.
type provider struct {
	lifetime       time.Duration
	sessionTimeout time.Duration
	rotate         bool
	sessions       map[string]session // by scheme and token
	refresh        map[string]*grant  // by refresh token
	codes          map[string]authorizationCode
}

func newProvider() provider {
	return provider{
		lifetime:       5 * time.Minute,
		sessionTimeout: math.MaxInt64,
		sessions:       map[string]session{},
		refresh:        map[string]*grant{},
		codes:          map[string]authorizationCode{},
	}
}

// oidcScheme returns the only scheme under which the server accepts OIDC access tokens.
func (s *Server) oidcScheme() string {
	if s.sdk {
		return schemeBimPlus
	}
	return schemeBearer
}

// authenticate returns the user of an Authorization header, or nil.
func (s *Server) authenticate(header string) *user {
	scheme, token, _ := strings.Cut(header, " ")
	found := s.provider.sessions[strings.ToLower(scheme)+" "+token]
	if found.grant != nil && (found.grant.revoked || time.Now().After(found.expires)) {
		return nil
	}
	return found.user
}
