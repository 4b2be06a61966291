package bimplus

import (
	"context"
	"errors"
	"fmt"
	"net/http"
	"net/url"
	"strings"

	"github.com/google/uuid"
	"golang.org/x/oauth2"

	"github.com/bimplus-go/bimplus/internal/rest"
)

// looksLikeToken reports whether s ends in 32 hex digits or a JWT.
func looksLikeToken(s string) bool {
	s = strings.TrimSpace(s)
	s = s[strings.LastIndexByte(s, ' ')+1:]
	return (len(s) == 32 && uuid.Validate(s) == nil) || (strings.HasPrefix(s, "eyJ") && strings.Count(s, ".") == 2)
}

// WithAuthScheme sends every token under scheme, "BimPlus" or "Bearer", and
// never tries the other. Without it, an OIDC token goes as Bearer first; after
// a 401 the client tries the other scheme, and keeps to the one that worked.
// Until one has worked, it also tries the other after a 400, a 403 or a read's 500.
func WithAuthScheme(scheme string) Option {
	return func(s *settings) error {
		if s.scheme = rest.KnownScheme(strings.TrimSpace(scheme)); s.scheme == "" {
			return invalid(`auth scheme must be "BimPlus" or "Bearer"`) // the value may be a token
		}
		return nil
	}
}

// WithTokenSource asks source for a token before every attempt, in place of
// the token given to [NewClient], which is then ignored. To act as another person,
// use [Client.ForToken]. The source must cache and refresh tokens,
// with a context of its own. A call is retried if the token endpoint cannot be
// reached, or answers 429 or 5xx. If the endpoint refuses the credentials, the
// error is [ErrUnauthorized].
//
// The source may also have the method Invalidate(accessToken string), as the
// one from package login does. The client calls it when the API has refused a
// token, and tries once more with the next. It does not invalidate that next
// token until it has worked.
func WithTokenSource(source oauth2.TokenSource) Option {
	return func(s *settings) error {
		if source == nil {
			return invalid("token source is nil")
		}
		s.source = source
		return nil
	}
}

// OIDCEndpoint reads the service's OpenID Connect discovery document, for an
// [oauth2.Config]. It sends no token, and takes the options of [NewClient].
//
// Route: GET /.well-known/openid-configuration
func OIDCEndpoint(ctx context.Context, opts ...Option) (oauth2.Endpoint, error) {
	s, err := newSettings(opts)
	if err != nil {
		return oauth2.Endpoint{}, err
	}
	c := s.anonymousClient()
	req := request{method: http.MethodGet, path: ".well-known/openid-configuration", noTeam: true}
	d, err := sendOne(ctx, c, req, func(d *discovery) error { return d.check(strings.HasPrefix(c.baseURL, "https:")) })
	if err != nil {
		return oauth2.Endpoint{}, err
	}
	return oauth2.Endpoint{AuthURL: d.Authorization, DeviceAuthURL: d.Device, TokenURL: d.Token}, nil
}

type discovery struct {
	Authorization string `json:"authorization_endpoint"`
	Device        string `json:"device_authorization_endpoint"`
	Token         string `json:"token_endpoint"`
}

func (d *discovery) check(secure bool) error {
	if d.Token == "" {
		return errors.New("no token_endpoint")
	}
	for _, raw := range []string{d.Token, d.Authorization, d.Device} {
		if len(raw) > 8<<10 { // a failed parse would copy it several times
			return fmt.Errorf("an endpoint of %d bytes is not an address", len(raw))
		}
		u, err := url.Parse(raw)
		if raw != "" && (err != nil || !isWebURL(u) || (secure && u.Scheme != "https")) {
			return fmt.Errorf("endpoint %q is not an https address", raw)
		}
	}
	return nil
}
