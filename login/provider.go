package login

import (
	"cmp"
	"context"
	"encoding/json"
	"fmt"
	"io"
	"net/http"
	"net/url"
	"strings"
	"time"

	"golang.org/x/oauth2"

	"github.com/bimplus-go/bimplus/internal/text"
)

const (
	requestTimeout = 30 * time.Second
	maxJSONSize    = 1 << 20 // for a discovery document or a token file
)

// A provider makes the requests to one issuer. It is not for concurrent use.
type provider struct {
	origin
	oauth oauth2.Config // Its endpoint is empty until discover succeeds.
	http  *http.Client

	revocationURL string // It is set by discover, but only Revoke validates it.
}

func newProvider(cfg Config) (*provider, error) {
	cfg, err := cfg.withDefaults()
	if err != nil {
		return nil, err
	}
	client := *cmp.Or(cfg.HTTPClient, &http.Client{})
	client.Timeout = cmp.Or(client.Timeout, requestTimeout)
	// Following a 307 would send the refresh token to another address.
	client.CheckRedirect = func(*http.Request, []*http.Request) error { return http.ErrUseLastResponse }
	return &provider{
		origin: origin{cfg.Issuer, cfg.ClientID},
		oauth:  oauth2.Config{ClientID: cfg.ClientID, ClientSecret: cfg.ClientSecret, Scopes: cfg.Scopes},
		http:   &client,
	}, nil
}

// discover finds the provider's endpoints, unless they are known.
func (p *provider) discover(ctx context.Context) error {
	if p.oauth.Endpoint.TokenURL != "" {
		return nil
	}
	address := strings.TrimRight(p.Issuer, "/") + "/.well-known/openid-configuration"
	body, err := p.get(ctx, address)
	if err != nil {
		return fmt.Errorf("login: discovery: %w", err)
	}
	var doc struct {
		Issuer        string `json:"issuer"`
		Authorization string `json:"authorization_endpoint"`
		Token         string `json:"token_endpoint"`
		Revocation    any    `json:"revocation_endpoint"` // A value of another type must not prevent a sign-in.
	}
	if json.Unmarshal(body, &doc) != nil || doc.Issuer == "" {
		return fmt.Errorf("login: %s is not an OpenID Connect discovery document: check the issuer", address)
	}
	if !sameIssuer(doc.Issuer, p.Issuer) {
		return fmt.Errorf("login: %s is about another issuer, %q: use that one, if you trust it", address, text.Excerpt(doc.Issuer, 200))
	}
	for _, endpoint := range []string{doc.Authorization, doc.Token} {
		if !isSecure(endpoint) {
			return fmt.Errorf("login: %s names the endpoint %q, which is neither https nor on loopback", address, text.Excerpt(endpoint, 200))
		}
	}
	// With no AuthStyle, x/oauth2 sends a refused request a second time.
	p.oauth.Endpoint = oauth2.Endpoint{AuthURL: doc.Authorization, TokenURL: doc.Token, AuthStyle: oauth2.AuthStyleInParams}
	p.revocationURL, _ = doc.Revocation.(string)
	return nil
}

func (p *provider) get(ctx context.Context, address string) ([]byte, error) {
	req, err := http.NewRequestWithContext(ctx, http.MethodGet, address, nil)
	if err != nil {
		return nil, err
	}
	req.Header.Set("Accept", "application/json")
	resp, err := p.http.Do(req)
	if err != nil {
		return nil, err
	}
	defer resp.Body.Close()
	switch status := resp.StatusCode; {
	case status == http.StatusTooManyRequests || status >= 500: // Use the error type that a bimplus.Client retries.
		return nil, secrets{}.responseError(address, &oauth2.RetrieveError{Response: resp})
	case status != http.StatusOK:
		return nil, fmt.Errorf("%s answered %s: check the issuer", address, describeStatus(status))
	}
	body, err := io.ReadAll(io.LimitReader(resp.Body, maxJSONSize))
	if err != nil {
		return nil, &url.Error{Op: "Get", URL: address, Err: err}
	}
	return body, nil
}

// exchange gets the token for an authorization code.
func (p *provider) exchange(ctx context.Context, code, verifier string) (*oauth2.Token, error) {
	token, err := p.oauth.Exchange(context.WithValue(ctx, oauth2.HTTPClient, p.http), code, oauth2.VerifierOption(verifier))
	if err != nil {
		return nil, fmt.Errorf("login: finishing the sign-in: %w", secrets{code, verifier, p.oauth.ClientSecret}.tokenError(err))
	}
	return p.tag(token), nil
}

// refresh exchanges the refresh token of old for a new token.
func (p *provider) refresh(ctx context.Context, old *oauth2.Token) (*oauth2.Token, error) {
	if err := p.discover(ctx); err != nil {
		return nil, err
	}
	token, err := p.oauth.TokenSource(context.WithValue(ctx, oauth2.HTTPClient, p.http), &oauth2.Token{RefreshToken: old.RefreshToken}).Token()
	if err == nil {
		return p.tag(token), nil
	}
	err = secrets{old.RefreshToken, old.AccessToken, p.oauth.ClientSecret}.tokenError(err)
	if isInvalidGrant(err) {
		return nil, fmt.Errorf("%w: %w", ErrSignInNeeded, err)
	}
	return nil, fmt.Errorf("login: refreshing the token: %w", err)
}
