package bimplustest

import (
	"net/http"
	"net/url"
	"strings"
	"time"

	"github.com/google/uuid"
)

const tokenPath = "/oidc/token"

type session struct {
	user    *user
	expires time.Time // zero for never
}

// A provider issues tokens, and knows whose they are.
type provider struct {
	lifetime time.Duration
	sessions map[string]session // by Authorization header
	refresh  map[string]*user   // by refresh token
}

func newProvider() provider {
	return provider{lifetime: 5 * time.Minute, sessions: map[string]session{}, refresh: map[string]*user{}}
}

// admit makes a new user's BimPlus token valid.
func (p *provider) admit(u *user) { p.sessions["bimplus "+u.token] = session{user: u} }

func (s *Server) routeProvider(handle func(pattern string, r route)) {
	handle("GET /v2/.well-known/openid-configuration", s.discovery)
	handle("POST "+tokenPath, s.issueToken)
}

// WithTokenLifetime sets how long an OIDC access token lasts, rounded up to
// whole seconds. The default is five minutes.
func WithTokenLifetime(d time.Duration) Option {
	return func(s *Server) { s.provider.lifetime = (d + time.Second - 1).Truncate(time.Second) }
}

// RefreshToken returns an OIDC refresh token for a user. The token endpoint
// that [bimplus.OIDCEndpoint] finds exchanges it for access tokens, under any
// client id. There is no sign-in page.
func (s *Server) RefreshToken(userID uuid.UUID) string {
	s.mu.Lock()
	defer s.mu.Unlock()
	token := newToken()
	s.provider.refresh[token] = mustGet(&s.users, "user", userID)
	return token
}

func (s *Server) discovery(*call) response {
	root := strings.TrimSuffix(s.URL, "/v2")
	return response{http.StatusOK, struct {
		Issuer        string   `json:"issuer"`
		Authorization string   `json:"authorization_endpoint"`
		Token         string   `json:"token_endpoint"`
		Grants        []string `json:"grant_types_supported"`
	}{root + "/oidc", root + "/oidc/authorize", root + tokenPath, []string{"refresh_token"}}}
}

func (s *Server) issueToken(c *call) response {
	form, _ := url.ParseQuery(string(c.body))
	u := s.provider.refresh[form.Get("refresh_token")]
	switch {
	case form.Get("grant_type") != "refresh_token":
		return response{http.StatusBadRequest, map[string]string{"error": "unsupported_grant_type"}}
	case u == nil:
		return response{http.StatusBadRequest, map[string]string{"error": "invalid_grant"}}
	}
	token := newToken()
	s.provider.sessions["bearer "+token] = session{u, time.Now().Add(s.provider.lifetime)}
	return response{http.StatusOK, struct {
		Token   string `json:"access_token"`
		Type    string `json:"token_type"`
		Seconds int    `json:"expires_in"`
	}{token, "Bearer", int(s.provider.lifetime.Seconds())}}
}

func (s *Server) authenticate(header string) *user {
	scheme, token, _ := strings.Cut(header, " ")
	found := s.provider.sessions[strings.ToLower(scheme)+" "+token]
	if !found.expires.IsZero() && time.Now().After(found.expires) {
		return nil
	}
	return found.user
}
