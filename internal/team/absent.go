package team

import (
	"errors"
	"net/http"

	"github.com/bimplus-go/bimplus"
	"github.com/bimplus-go/bimplus/internal/rest"
)

// IsAbsent reports whether a read failed because the API has no such thing. A
// gateway's 404 does not count: it says nothing about what is behind it.
func IsAbsent(err error) bool {
	e, ok := errors.AsType[*bimplus.APIError](err)
	return ok && e.StatusCode == http.StatusNotFound && rest.IsAnswer(e.Header, e.Body)
}

// IsWithdrawn reports whether a read failed because the server lacks its route.
func IsWithdrawn(err error) bool {
	e, ok := errors.AsType[*bimplus.APIError](err)
	return IsAbsent(err) || (ok && e.StatusCode == http.StatusMethodNotAllowed)
}
