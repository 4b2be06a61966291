package rest

import (
	"net/http"
	"regexp"
	"slices"
	"strings"
)

// first returns a header's first value, or "". Every call reads several headers by
// their canonical names, and http.Header.Get would check each name's spelling again.
func first(values []string) string {
	if len(values) == 0 {
		return ""
	}
	return values[0]
}

// mediaType returns the Content-Type in lower case, without its parameters.
func mediaType(h http.Header) string {
	media, _, _ := strings.Cut(first(h["Content-Type"]), ";")
	return strings.ToLower(strings.TrimSpace(media))
}

// IsJSON reports whether a response has a JSON media type.
func IsJSON(h http.Header) bool {
	media := mediaType(h)
	return media == "application/json" || media == "text/json" || strings.HasSuffix(media, "+json")
}

// linkPart matches a Link header's address, or a parameter with its value, so
// that the text "rel" inside either is not taken for the parameter.
var linkPart = regexp.MustCompile(`<[^>]*>|([\w*-]+)\s*=\s*("(?:[^"\\]|\\.)*"|[^;,\s]*)`)

// IsPartial reports whether a response says that it is only a part of the whole.
func IsPartial(status int, h http.Header) bool {
	for _, link := range h.Values("Link") {
		for _, part := range linkPart.FindAllStringSubmatch(strings.ToLower(link), -1) {
			if part[1] == "rel" && slices.Contains(strings.Fields(strings.Trim(part[2], `"'`)), "next") {
				return true
			}
		}
	}
	return status == http.StatusPartialContent
}
