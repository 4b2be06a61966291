package rest

import (
	"bytes"
	"cmp"
	"encoding/json"
	"html"
	"io"
	"maps"
	"net/http"
	"regexp"
	"slices"
	"strings"

	"github.com/bimplus-go/bimplus/internal/text"
)

const (
	maxErrorBody    = 64 << 10
	maxMessageRunes = 300
)

// readErrorBody reads the body of a response that is not 2xx, and removes the token
// from the response. The status is what matters, so it keeps as much of a truncated
// or endless body as it can. The error says what truncated the body.
func (r *Response) readErrorBody(resp *http.Response) (err error) {
	var raw []byte
	if resp.StatusCode != http.StatusSwitchingProtocols { // that body is a socket, which no context can end
		// Read past the limit, to find a token that lies across it.
		raw, err = io.ReadAll(io.LimitReader(resp.Body, int64(maxErrorBody+len(r.auth))))
	}
	r.Body = []byte(r.auth.redact(string(raw)))
	r.Body, r.Header = r.bodyPrefix(), resp.Header.Clone()
	for _, values := range r.Header {
		for i, v := range values {
			values[i] = r.auth.redact(v)
		}
	}
	return err
}

// ErrorMessage explains a status other than 2xx in one line.
func (r *Response) ErrorMessage() string {
	message := bodyMessage(r.Body)
	if location := r.Header.Get("Location"); location != "" && r.StatusCode/100 == 3 {
		message = "redirect to " + location + " not followed"
	}
	if r.StatusCode == http.StatusProxyAuthRequired {
		message = proxyAdvice
	}
	return cmp.Or(text.Excerpt(r.auth.redact(message), maxMessageRunes), http.StatusText(r.StatusCode))
}

// bodyMessage finds the message in an error body. The vendor documents no
// format, so it accepts those that .NET servers and proxies use.
func bodyMessage(body []byte) string {
	body = trimBody(body)
	var bare string
	switch {
	case json.Unmarshal(body, &bare) == nil:
		return bare
	case bytes.HasPrefix(body, []byte("{")):
		return cmp.Or(jsonMessage(body), string(body))
	case bytes.HasPrefix(body, []byte("<")):
		return markupMessage(body)
	}
	return string(body)
}

func jsonMessage(body []byte) string {
	var fields struct {
		Message          string              `json:"message"`
		ExceptionMessage string              `json:"exceptionMessage"`
		Title            string              `json:"title"`
		Detail           string              `json:"detail"`
		Errors           map[string][]string `json:"errors"`
		ModelState       map[string][]string `json:"modelState"`
	}
	_ = json.Unmarshal(body, &fields) // if one field has another type, the others are still filled in
	parts := []string{fields.Message, fields.ExceptionMessage, fields.Title, fields.Detail}
	for _, byField := range []map[string][]string{fields.Errors, fields.ModelState} {
		for _, name := range slices.Sorted(maps.Keys(byField)) {
			parts = append(parts, byField[name]...)
		}
	}
	return strings.Join(slices.DeleteFunc(parts, func(s string) bool { return s == "" }), ": ")
}

var (
	htmlTitle = regexp.MustCompile(`(?is)<title[^>]*>\s*([^<\s][^<]*)</title>`)
	htmlNoise = regexp.MustCompile(`(?is)<script.*?(</script>|$)|<style.*?(</style>|$)|<[^>]*(>|$)`)
)

func markupMessage(body []byte) string {
	if title := htmlTitle.FindSubmatch(body); title != nil {
		return html.UnescapeString(string(title[1]))
	}
	return html.UnescapeString(string(htmlNoise.ReplaceAll(body, []byte(" "))))
}
