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

// WithAuthScheme sends every token under scheme, "BimPlus" or "Bearer", and never
// tries the other. A fixed token that begins with the other one is refused.
//
// The vendor's clients send OIDC tokens as BimPlus, and we do not know whether Bearer
// works too. So without this option, the client finds out. A fixed JWT, or a source's
// token of the type Bearer, goes as Bearer first. After a 401 the client tries the
// other scheme once, and later calls start with the one that worked last. A source's
// token of another type goes under that type.
//
// A server may answer a scheme that it does not know with a status other than 401:
//
//   - Until a scheme has worked, a 400, a 403 or a read's 500 also gets one try under
//     the other scheme, unless the rate limit is spent. If that try gets a 401 or one
//     of those statuses, the first error stands.
//   - If the first scheme gets a 401 and has worked before, the token counts as
//     refused, whatever error the second gets. Only a 429 is retried as usual.
//   - If the first scheme gets a 401 and neither has worked, the second status
//     counts. A 400, 403 or 5xx then matches [ErrUnauthorized] too, because the token
//     may be the cause.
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
//
// That makes at most four requests under the two schemes. A 401 means that nothing
// was applied, so this happens for writes too, and when retries are off. But if the
// second scheme got a 5xx, a write is not sent again, and its error matches
// [ErrOutcomeUnknown].
//
// A source from [oauth2.Config] saves nothing, and refreshes under the context that
// you gave it. Make that context last as long as your program, and put an http.Client
// with a timeout in it under [oauth2.HTTPClient]. A call stops waiting for a stalled
// refresh, but cannot end it.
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
