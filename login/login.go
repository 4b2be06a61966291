// Package login signs a user in to Bimplus with OpenID Connect, and keeps a
// program signed in.
//
// Sign in once with [Browser], and save the token in a [Store], such as [File].
// From then on, [NewSource] gives a token source for bimplus.WithTokenSource. It
// refreshes the token when needed and saves each new one, so the sign-in lasts
// across restarts. When a person has to sign in again, calls fail with
// [ErrSignInNeeded]. [Revoke] ends a sign-in at the provider.
//
// You need a client id, which Allplan issues. No error from this package
// contains a token.
package login

import (
	"cmp"
	"errors"
	"fmt"
	"net"
	"net/http"
	"net/url"
	"slices"
	"strings"

	"github.com/bimplus-go/bimplus"
	"github.com/bimplus-go/bimplus/internal/errs"
)

// The issuers of Allplan's tokens for bimplus.ProductionURL and bimplus.StagingURL.
const (
	ProductionIssuer = "https://login.allplan.com/realms/allplan/"
	StagingIssuer    = "https://login-stage.allplan.com/realms/allplan/"
)

// ErrSignInNeeded means that there is no token, or that the provider refused the
// refresh token. Only a new sign-in with [Browser] helps. It reaches the caller
// through the errors of a bimplus.Client too, and matches [bimplus.ErrUnauthorized].
var ErrSignInNeeded = errs.WithMessage("login: a sign-in is needed", bimplus.ErrUnauthorized)

// Config names the provider and your program. Only ClientID is required.
//
// The client id and the secret are sent as form parameters. The secret and the
// refresh token go only to the token and revocation endpoints that the issuer names,
// which must be https or on loopback too.
type Config struct {
	// Issuer is the provider's address, or [ProductionIssuer] when empty. The
	// discovery document is read from under it. It must be https, or on loopback.
	Issuer string

	// ClientID is the id that Allplan issued for your program. Leave
	// ClientSecret empty unless the id came with one.
	ClientID, ClientSecret string

	// Scopes are openid, profile and email when empty. Some providers give a
	// refresh token only if offline_access is listed too.
	Scopes []string

	// RedirectURL is where [Browser] listens: an http address on loopback. With
	// no port, it takes any free one. The default is http://127.0.0.1/callback.
	// For localhost, it listens on both 127.0.0.1 and ::1 if the machine has them.
	RedirectURL string

	// HTTPClient makes the requests to the provider. It is copied, and the copy follows no
	// redirect. If it has no Timeout, a request may take 30 seconds.
	HTTPClient *http.Client
}

// withDefaults validates c, and returns it with its defaults filled in.
func (c Config) withDefaults() (Config, error) {
	c.Issuer = cmp.Or(strings.TrimSpace(c.Issuer), ProductionIssuer)
	c.ClientID = strings.TrimSpace(c.ClientID)
	c.Scopes = slices.Clone(c.Scopes)
	if len(c.Scopes) == 0 {
		c.Scopes = []string{"openid", "profile", "email"}
	}
	switch {
	case c.ClientID == "":
		return c, errors.New("login: the client id is empty: Allplan issues one for your program")
	case !isSecure(c.Issuer) || strings.Contains(c.Issuer, "?"): // Do not quote it: it may contain a password.
		return c, fmt.Errorf("login: the issuer must be an https address such as %s, or one on loopback, with no user, query or fragment", ProductionIssuer)
	}
	return c, nil
}

// isSecure reports whether a token may be sent to the address.
func isSecure(address string) bool {
	u, err := url.Parse(address)
	if err != nil || u.Hostname() == "" || u.User != nil || strings.Contains(address, "#") {
		return false
	}
	return u.Scheme == "https" || (u.Scheme == "http" && isLoopback(u))
}

func isLoopback(u *url.URL) bool {
	return strings.EqualFold(u.Hostname(), "localhost") || net.ParseIP(u.Hostname()).IsLoopback()
}

// sameIssuer ignores a trailing slash, which the vendor's clients write and Keycloak does not.
func sameIssuer(a, b string) bool { return strings.TrimRight(a, "/") == strings.TrimRight(b, "/") }
