package rest

import (
	"bytes"
	"encoding/json"
	"net/http"
)

const headerResponded = "X-Responded-Json"

// trueStatus returns the response's real status. Where ASP.NET would redirect to
// its login page, it may answer 200 and put the status in X-Responded-JSON.
func trueStatus(resp *http.Response) int {
	if status := respondedStatus(resp.Header); status != 0 && resp.StatusCode/100 == 2 {
		return status
	}
	return resp.StatusCode
}

// respondedStatus returns the final status in X-Responded-JSON, or zero if there is none.
func respondedStatus(h http.Header) int {
	var fields struct {
		Status int `json:"status"`
	}
	if value := first(h[headerResponded]); value == "" || json.Unmarshal([]byte(value), &fields) != nil || fields.Status < 200 || fields.Status > 599 {
		return 0
	}
	return fields.Status
}

func isTransient(status int) bool {
	switch status {
	case http.StatusTooManyRequests, http.StatusInternalServerError, http.StatusBadGateway,
		http.StatusServiceUnavailable, http.StatusGatewayTimeout:
		return true
	}
	return false
}

// mayHaveApplied reports whether a write may have been applied in spite of the
// status. Some servers answer a successful write with 303.
func mayHaveApplied(status int) bool {
	switch status {
	case http.StatusNotImplemented, http.StatusHTTPVersionNotSupported, http.StatusNetworkAuthenticationRequired:
		return false
	}
	return status >= 500 || status == http.StatusSeeOther
}

// IsAbsent reports whether a response to a read is the API's own 404. See errs.ErrAbsent.
func IsAbsent(status int, h http.Header, body []byte) bool {
	return status == http.StatusNotFound && (IsJSON(h) || len(bytes.TrimSpace(body)) == 0)
}
