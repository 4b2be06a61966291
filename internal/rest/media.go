package rest

import (
	"bytes"
	"net/http"
	"strings"
)

// mediaType returns the Content-Type in lower case, without its parameters.
func mediaType(h http.Header) string {
	media, _, _ := strings.Cut(h.Get("Content-Type"), ";")
	return strings.ToLower(strings.TrimSpace(media))
}

func isJSON(h http.Header) bool {
	media := mediaType(h)
	return media == "application/json" || media == "text/json" || strings.HasSuffix(media, "+json")
}

// IsAnswer reports whether a refusal of a read can be taken as the API's own
// word: it is JSON, or has no body. Text and pages come from gateways.
func IsAnswer(h http.Header, body []byte) bool {
	return isJSON(h) || len(bytes.TrimSpace(body)) == 0
}
