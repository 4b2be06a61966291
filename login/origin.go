package login

import (
	"encoding/base64"
	"encoding/json"
	"fmt"
	"strings"

	"golang.org/x/oauth2"
)

// The keys under which [oauth2.Token.Extra] gives a token's origin.
const (
	extraIssuer   = "issuer"
	extraClientID = "client_id"
)

// An origin says who issued a token, and to which program. An empty field is
// unknown. The tags are the names of a JWT's claims.
type origin struct {
	Issuer   string `json:"iss"`
	ClientID string `json:"azp"`
}

// tag returns a copy of token that has o as its only extra values.
func (o origin) tag(token *oauth2.Token) *oauth2.Token {
	return token.WithExtra(map[string]any{extraIssuer: o.Issuer, extraClientID: o.ClientID})
}

// originOf returns the origin that tag has put on the token.
func originOf(token *oauth2.Token) origin {
	issuer, _ := token.Extra(extraIssuer).(string)
	clientID, _ := token.Extra(extraClientID).(string)
	return origin{issuer, clientID}
}

// originFromJWT reads the claims without verifying the signature. That is enough to notice a wrong setting.
func originFromJWT(jwt string) (o origin) {
	if parts := strings.Split(jwt, "."); len(parts) == 3 {
		payload, _ := base64.RawURLEncoding.DecodeString(parts[1])
		_ = json.Unmarshal(payload, &o) // After an error, the origin is unknown.
	}
	return o
}

// check returns an error if the token is known to have an origin other than o. If a
// store has dropped the token's extra values, it falls back on the JWT's claims.
func (o origin) check(token *oauth2.Token) error {
	origins := []origin{originOf(token)}
	if origins[0].Issuer == "" || origins[0].ClientID == "" {
		origins = append(origins, originFromJWT(token.RefreshToken), originFromJWT(token.AccessToken))
	}
	const message = "login: the stored token is for the %s %q, not %q: correct the setting, or sign in with a separate store"
	for _, found := range origins {
		if found.Issuer != "" && !sameIssuer(found.Issuer, o.Issuer) {
			return fmt.Errorf(message, "issuer", found.Issuer, o.Issuer)
		}
		if found.ClientID != "" && found.ClientID != o.ClientID {
			return fmt.Errorf(message, "client id", found.ClientID, o.ClientID)
		}
	}
	return nil
}
