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

// label returns a copy of token whose only extras are o.
func (o origin) label(token *oauth2.Token) *oauth2.Token {
	return token.WithExtra(map[string]any{extraIssuer: o.Issuer, extraClientID: o.ClientID})
}

func labelOf(token *oauth2.Token) origin {
	issuer, _ := token.Extra(extraIssuer).(string)
	clientID, _ := token.Extra(extraClientID).(string)
	return origin{issuer, clientID}
}

// claimsOf reads a JWT without verifying it, which is enough to notice a mix-up.
func claimsOf(jwt string) (o origin) {
	if parts := strings.Split(jwt, "."); len(parts) == 3 {
		payload, _ := base64.RawURLEncoding.DecodeString(parts[1])
		_ = json.Unmarshal(payload, &o) // then it has no claims
	}
	return o
}

// admit refuses a token that is known to have another origin than o. The label
// decides. A store that keeps only the token's fields loses it, which leaves the
// claims, if the tokens are JWTs.
func (o origin) admit(token *oauth2.Token) error {
	evidence := []origin{labelOf(token)}
	if evidence[0].Issuer == "" || evidence[0].ClientID == "" {
		evidence = append(evidence, claimsOf(token.RefreshToken), claimsOf(token.AccessToken))
	}
	const message = "login: the stored token is for the %s %q, not %q: correct the setting, or sign in with a separate store"
	for _, found := range evidence {
		if found.Issuer != "" && !sameIssuer(found.Issuer, o.Issuer) {
			return fmt.Errorf(message, "issuer", found.Issuer, o.Issuer)
		}
		if found.ClientID != "" && found.ClientID != o.ClientID {
			return fmt.Errorf(message, "client id", found.ClientID, o.ClientID)
		}
	}
	return nil
}
