package login

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"net/http"
	"net/url"
	"strings"

	"golang.org/x/oauth2"

	"github.com/bimplus-go/bimplus/internal/errs"
	"github.com/bimplus-go/bimplus/internal/text"
)

// Revoke ends a sign-in at the provider's revocation endpoint (RFC 7009). With no
// such endpoint, the error matches [errors.ErrUnsupported].
//
// It sends the refresh token, or the access token if there is none. A token of
// another issuer or client id is refused, and is sent nowhere. Providers report
// success for a token that is invalid already, so Revoke is safe to repeat. It does
// not change any [Store], and an access token may work until it expires.
//
// Keycloak versions from before December 2024 also end that person's other
// sign-ins with the same client id.
func Revoke(ctx context.Context, cfg Config, token *oauth2.Token) error {
	if isEmpty(token) {
		return errors.New("login: the token to revoke is empty")
	}
	p, err := newProvider(cfg)
	if err != nil {
		return err
	}
	if err := p.check(token); err != nil {
		return err
	}
	if err := p.discover(ctx); err != nil {
		return err
	}
	switch {
	case p.revocationURL == "":
		return errs.WithMessage("login: the provider has no revocation endpoint", errors.ErrUnsupported)
	case !isSecure(p.revocationURL):
		return fmt.Errorf("login: the revocation endpoint %q is neither https nor on loopback", text.Excerpt(p.revocationURL, 200))
	}
	if err := p.revoke(ctx, token); err != nil {
		return fmt.Errorf("login: revoking the token: %w", err)
	}
	return nil
}

func (p *provider) revoke(ctx context.Context, token *oauth2.Token) error {
	form := url.Values{"client_id": {p.ClientID}, "token": {token.RefreshToken}, "token_type_hint": {"refresh_token"}}
	if token.RefreshToken == "" {
		form.Set("token", token.AccessToken)
		form.Set("token_type_hint", "access_token")
	}
	if p.oauth.ClientSecret != "" {
		form.Set("client_secret", p.oauth.ClientSecret)
	}
	req, err := http.NewRequestWithContext(ctx, http.MethodPost, p.revocationURL, strings.NewReader(form.Encode()))
	if err != nil {
		return err
	}
	req.Header.Set("Content-Type", "application/x-www-form-urlencoded")
	known := secrets{token.RefreshToken, token.AccessToken, p.oauth.ClientSecret}
	resp, err := p.http.Do(req)
	if err != nil {
		return known.tokenError(err)
	}
	defer resp.Body.Close()
	if resp.StatusCode/100 == 2 {
		return nil
	}
	var body struct {
		Code        string `json:"error"`
		Description string `json:"error_description"`
	}
	_ = json.NewDecoder(io.LimitReader(resp.Body, maxJSONSize)).Decode(&body) // Without a JSON body, the status is the whole error.
	return known.responseError("the revocation endpoint", &oauth2.RetrieveError{Response: resp, ErrorCode: body.Code, ErrorDescription: body.Description})
}
