package rest

import (
	"encoding/json"
	"net/http"
)

const headerResponded = "X-Responded-Json"

// trueStatus sees through ASP.NET, which answers 200 with the real status in a
// header where it would otherwise redirect to its login page.
func trueStatus(resp *http.Response) int {
	if status := respondedStatus(resp.Header); status != 0 && resp.StatusCode/100 == 2 {
		return status
	}
	return resp.StatusCode
}

// respondedStatus is zero unless the header gives a final status.
func respondedStatus(h http.Header) int {
	var said struct {
		Status int `json:"status"`
	}
	if value := h.Get(headerResponded); value == "" || json.Unmarshal([]byte(value), &said) != nil || said.Status < 200 || said.Status > 599 {
		return 0
	}
	return said.Status
}

func isTransient(status int) bool {
	switch status {
	case http.StatusTooManyRequests, http.StatusInternalServerError, http.StatusBadGateway,
		http.StatusServiceUnavailable, http.StatusGatewayTimeout:
		return true
	}
	return false
}

// mayHaveActed reports whether a write may have been applied in spite of the
// status. 303 is how some servers point to the result of one.
func mayHaveActed(status int) bool {
	switch status {
	case http.StatusNotImplemented, http.StatusHTTPVersionNotSupported, http.StatusNetworkAuthenticationRequired:
		return false
	}
	return status >= 500 || status == http.StatusSeeOther
}
