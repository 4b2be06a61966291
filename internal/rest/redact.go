package rest

import (
	"net/http"
	"slices"
	"strings"

	"github.com/google/uuid"
)

// An authorization is a scheme, a space and a token.
type authorization string

// redact removes the token from text that a server wrote. A token of a few
// characters is no secret, and replacing it would garble ordinary words.
func (a authorization) redact(s string) string {
	_, token, _ := strings.Cut(string(a), " ")
	if len(token) < 8 {
		return s
	}
	forms := []string{token}
	if id, err := uuid.Parse(token); err == nil { // a .NET server may quote it as a GUID
		forms = append(forms, id.String())
	}
	for _, form := range forms {
		for _, spelling := range []string{form, strings.ToUpper(form), strings.ToLower(form)} {
			s = strings.ReplaceAll(s, spelling, "[token]")
		}
	}
	return s
}

// isIn reports whether a request's Authorization header, if it has one, still has this token.
func (a authorization) isIn(h http.Header) bool {
	_, token, _ := strings.Cut(string(a), " ")
	return !slices.ContainsFunc(h["Authorization"], func(value string) bool {
		return value[strings.LastIndexByte(value, ' ')+1:] != token // the transport may change the scheme
	})
}
