package bimplustest

import (
	"cmp"
	"crypto/sha256"
	"encoding/base64"
	"encoding/json"
	"net/http"
	"net/url"
	"strings"
	"time"

	"github.com/google/uuid"
)

const (
	signInPath = "/oidc/authorize"
	tokenPath  = "/oidc/token"
	revokePath = "/oidc/revoke"
)

// A grant is one sign-in, which lets a client act for a user. All its tokens point to it.
type grant struct {
	user     *user
	clientID string // empty for any client
	offline  bool   // It has the scope offline_access.
	lastUsed time.Time
	revoked  bool
}

func (g *grant) allows(clientID string) bool { return g.clientID == "" || g.clientID == clientID }

// WithTokenLifetime sets how long an OIDC access token lasts, rounded up to
// whole seconds. The default is five minutes.
func WithTokenLifetime(d time.Duration) Option {
	return func(s *Server) { s.provider.lifetime = (d + time.Second - 1).Truncate(time.Second) }
}

// WithRefreshTokenRotation makes each refresh token work once. The reply to a
// refresh has the next one, and the old one gets "invalid_grant".
func WithRefreshTokenRotation() Option { return func(s *Server) { s.provider.rotate = true } }

// WithSessionTimeout ends a sign-in that has not been refreshed for d, as Keycloak
// does after 30 minutes. Its refresh token then gets "invalid_grant". A sign-in with
// the scope offline_access does not end. By default, none does.
func WithSessionTimeout(d time.Duration) Option {
	return func(s *Server) { s.provider.sessionTimeout = d }
}

// RefreshToken returns an OIDC refresh token for a user, without a sign-in. The
// token endpoint that [bimplus.OIDCEndpoint] finds exchanges it for access
// tokens, under any client id.
func (s *Server) RefreshToken(userID uuid.UUID) string {
	s.mu.Lock()
	defer s.mu.Unlock()
	token := newToken()
	s.provider.refresh[token] = &grant{user: mustGet(&s.users, "user", userID), lastUsed: time.Now()}
	return token
}

func (s *Server) addProviderRoutes() {
	s.handle("GET /v2/.well-known/openid-configuration", s.discovery)
	s.handle("GET "+signInPath, withSignInRequest(s.showSignIn))
	s.handle("POST "+signInPath, withSignInRequest(s.submitSignIn))
	s.handle("POST "+tokenPath, s.issueToken)
	s.handle("POST "+revokePath, s.revokeToken)
}

// origin is the server's URL without a path.
func (s *Server) origin() string { return strings.TrimSuffix(s.URL, "/v2") }

func (s *Server) discovery(*request) response {
	return response{http.StatusOK, struct {
		Issuer        string   `json:"issuer"`
		Authorization string   `json:"authorization_endpoint"`
		Token         string   `json:"token_endpoint"`
		Revocation    string   `json:"revocation_endpoint"`
		Grants        []string `json:"grant_types_supported"`
		Responses     []string `json:"response_types_supported"`
		Challenges    []string `json:"code_challenge_methods_supported"`
	}{
		s.URL, s.origin() + signInPath, s.origin() + tokenPath, s.origin() + revokePath,
		[]string{"authorization_code", "refresh_token"}, []string{"code"}, []string{"S256"},
	}}
}

// clientForm returns the request's form, and the client id from the form or from basic authentication.
func (req *request) clientForm() (form url.Values, clientID string) {
	form, _ = url.ParseQuery(string(req.body))
	clientID = form.Get("client_id")
	if name, _, ok := req.BasicAuth(); ok {
		clientID, _ = url.QueryUnescape(name)
	}
	return form, clientID
}

// revokeToken ends the sign-in of a refresh token, or ends one access token. Like
// Keycloak, it answers 200 for a token that it does not know.
func (s *Server) revokeToken(req *request) response {
	form, clientID := req.clientForm()
	token := form.Get("token")
	accessKey := s.oidcScheme() + " " + token
	g := cmp.Or(s.provider.refresh[token], s.provider.sessions[accessKey].grant)
	switch {
	case token == "":
		return response{http.StatusBadRequest, map[string]string{"error": "invalid_request", "error_description": "token is mandatory"}}
	case g == nil:
	case !g.allows(clientID):
		return invalidGrant("the token is for another client_id")
	case s.provider.refresh[token] != nil:
		g.revoked = true
	default:
		delete(s.provider.sessions, accessKey)
	}
	return response{status: http.StatusOK}
}

func (s *Server) issueToken(req *request) response {
	form, clientID := req.clientForm()
	switch form.Get("grant_type") {
	case "authorization_code":
		return s.redeemCode(form, clientID)
	case "refresh_token":
		return s.redeemRefreshToken(form.Get("refresh_token"), clientID)
	}
	return response{http.StatusBadRequest, map[string]string{"error": "unsupported_grant_type"}}
}

func (s *Server) redeemCode(form url.Values, clientID string) response {
	code, ok := s.provider.codes[form.Get("code")]
	delete(s.provider.codes, form.Get("code")) // A code works once, even if this attempt fails.
	digest := sha256.Sum256([]byte(form.Get("code_verifier")))
	switch {
	case !ok:
		return invalidGrant("the code is unknown or used")
	case code.clientID != clientID || code.redirectURI != form.Get("redirect_uri"):
		return invalidGrant("the code is for another client_id or redirect_uri")
	case code.challenge != base64.RawURLEncoding.EncodeToString(digest[:]):
		return invalidGrant("the code_verifier does not match the code_challenge")
	}
	return s.tokenResponse(code.grant, true)
}

func (s *Server) redeemRefreshToken(token, clientID string) response {
	g, ok := s.provider.refresh[token]
	switch {
	case !ok:
		return invalidGrant("the refresh token is unknown or used")
	case !g.allows(clientID):
		return invalidGrant("the refresh token is for another client_id")
	case g.revoked:
		return invalidGrant("the sign-in has been revoked")
	case !g.offline && time.Since(g.lastUsed) >= s.provider.sessionTimeout:
		return invalidGrant("the sign-in has timed out")
	case s.provider.rotate:
		delete(s.provider.refresh, token)
	}
	return s.tokenResponse(g, s.provider.rotate)
}

func invalidGrant(reason string) response {
	return response{http.StatusBadRequest, map[string]string{"error": "invalid_grant", "error_description": reason}}
}

func (s *Server) tokenResponse(g *grant, withRefreshToken bool) response {
	g.lastUsed = time.Now()
	reply := struct {
		Access  string `json:"access_token"`
		Refresh string `json:"refresh_token,omitempty"`
		Type    string `json:"token_type"`
		Seconds int    `json:"expires_in"`
	}{Access: s.newJWT(g), Type: "Bearer", Seconds: int(s.provider.lifetime.Seconds())}
	s.provider.sessions[s.oidcScheme()+" "+reply.Access] = session{g.user, g, time.Now().Add(s.provider.lifetime)}
	if withRefreshToken {
		reply.Refresh = s.newJWT(g)
		s.provider.refresh[reply.Refresh] = g
	}
	return response{http.StatusOK, reply}
}

// newJWT makes a token in the shape of Keycloak's. Its signature is random.
func (s *Server) newJWT(g *grant) string {
	claims, _ := json.Marshal(struct { // Encoding strings cannot fail.
		Issuer   string `json:"iss"`
		Subject  string `json:"sub"`
		ClientID string `json:"azp,omitempty"`
	}{s.URL, g.user.id.String(), g.clientID})
	encode := base64.RawURLEncoding.EncodeToString
	return encode([]byte(`{"alg":"HS256","typ":"JWT"}`)) + "." + encode(claims) + "." + newToken()
}
