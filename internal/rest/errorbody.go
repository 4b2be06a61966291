package rest

import (
	"bytes"
	"cmp"
	"encoding/json"
	"fmt"
	"html"
	"io"
	"maps"
	"net/http"
	"regexp"
	"slices"
	"strings"
	"time"

	"github.com/bimplus-go/bimplus/internal/text"
)

const (
	maxErrorBody    = 64 << 10
	maxMessageRunes = 300
)

// Refusal is a reply with a status other than 2xx, without the token.
type Refusal struct {
	StatusCode   int
	Method, Path string
	Message      string
	Body         []byte
	Header       http.Header
	RetryAfter   time.Duration
}

// String gives the route, the status and the server's message.
func (e *Refusal) String() string {
	status := http.StatusText(e.StatusCode)
	s := strings.TrimSpace(fmt.Sprintf("bimplus: %s %s: %d %s", e.Method, e.Path, e.StatusCode, status))
	if e.Message != "" && e.Message != status {
		s += ": " + e.Message
	}
	if e.RetryAfter > 0 {
		s += fmt.Sprintf(" (retry after %v)", e.RetryAfter.Round(time.Second))
	}
	return s
}

// IsAbsent reports whether the API has no such thing as a read asked for: the
// status is 404, and the body is JSON or empty. Text and pages come from gateways,
// and say nothing about what is behind them. A nil Refusal gives false.
func (e *Refusal) IsAbsent() bool {
	return e != nil && e.StatusCode == http.StatusNotFound && (IsJSON(e.Header) || len(bytes.TrimSpace(e.Body)) == 0)
}

// readRefusal reads a reply that is not 2xx. The status is the news, so a
// body that is cut short or endless gives as much as could be read, and cut says
// what ended it early.
func readRefusal(status int, r route, resp *http.Response, auth authorization) (_ *Refusal, cut error) {
	var raw []byte
	if resp.StatusCode != http.StatusSwitchingProtocols { // whose body is a socket that no context ends
		// Read past the cap, so that a token lying across it is still found.
		raw, cut = io.ReadAll(io.LimitReader(resp.Body, int64(maxErrorBody+len(auth))))
	}
	body := []byte(auth.redact(string(raw)))
	e := &Refusal{
		StatusCode: status,
		Method:     r.method,
		Path:       r.path,
		Body:       body[:min(len(body), maxErrorBody)],
		Header:     resp.Header.Clone(),
		RetryAfter: retryAfter(resp.Header),
	}
	for _, values := range e.Header {
		for i, v := range values {
			values[i] = auth.redact(v)
		}
	}
	message := bodyMessage(e.Body)
	if location := e.Header.Get("Location"); location != "" && e.StatusCode/100 == 3 {
		message = "redirect to " + location + " not followed"
	}
	if status == http.StatusProxyAuthRequired {
		message = proxyAdvice
	}
	e.Message = cmp.Or(text.Excerpt(auth.redact(message), maxMessageRunes), http.StatusText(e.StatusCode))
	return e, cut
}

// bodyMessage finds the words in an error body. The vendor documents none, so
// it takes what .NET servers and proxies send.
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
	_ = json.Unmarshal(body, &fields) // a field of another type leaves the rest usable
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
