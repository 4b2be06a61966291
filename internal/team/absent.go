package team

import (
	"errors"
	"net/http"

	"github.com/bimplus-go/bimplus"
	"github.com/bimplus-go/bimplus/internal/rest"
)

// IsAbsent applies [rest.Refusal.IsAbsent] to the error of a read.
func IsAbsent(err error) bool {
	e, _ := errors.AsType[*bimplus.APIError](err)
	return (*rest.Refusal)(e).IsAbsent()
}

// IsWithdrawn reports whether a read failed because the server lacks its route.
func IsWithdrawn(err error) bool {
	e, ok := errors.AsType[*bimplus.APIError](err)
	return IsAbsent(err) || (ok && e.StatusCode == http.StatusMethodNotAllowed)
}
