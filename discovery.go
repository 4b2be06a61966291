package bimplus

import (
	"context"
	"errors"
	"fmt"
	"net/http"
	"net/url"
	"strings"

	"golang.org/x/oauth2"
)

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
	req := request{method: http.MethodGet, path: ".well-known/openid-configuration", teamless: true}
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
