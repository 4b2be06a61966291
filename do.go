package bimplus

import (
	"context"
	"io"
	"net/http"
	"net/url"
	"reflect"
	"strings"

	"github.com/bimplus-go/bimplus/internal/rest"
)

// Do calls a route that has no method of its own, with the same retries and
// errors. The path is relative to the team, cannot leave it, and may have a
// query, as in "projects/{id}/divisions?shortinfo=true". Escape text that you
// put into it with [url.PathEscape] or [url.Values].
//
// A non-nil body is marshalled to JSON. If you have JSON already, pass it as a
// json.RawMessage. A non-nil result must be a pointer, and receives the JSON
// reply. It is left unchanged if a DELETE succeeded but its reply was lost.
func (c *Client) Do(ctx context.Context, method, path string, body, result any) error {
	method = strings.ToUpper(method)
	switch method {
	case http.MethodGet, http.MethodPost, http.MethodPut, http.MethodPatch, http.MethodDelete:
	default:
		return invalid("method %q is not GET, POST, PUT, PATCH or DELETE", method)
	}
	req, err := parseRoute(method, path)
	if err != nil {
		return err
	}
	switch body.(type) {
	case io.Reader, []byte: // encoding/json would send {} and base64
		return invalid("body is a %T: give a value to marshal, or a json.RawMessage", body)
	}
	if v := reflect.ValueOf(body); v.Kind() == reflect.Pointer && v.IsNil() {
		return invalid("body is a nil %T", body)
	}
	req.body = body
	if result == nil {
		return c.send(ctx, req, decodeNothing)
	}
	target := reflect.ValueOf(result)
	if target.Kind() != reflect.Pointer || target.IsNil() {
		return invalid("result must be a non-nil pointer, not %T", result)
	}
	return c.send(ctx, req, func(r *rest.Reply) error {
		if target.Elem().Kind() == reflect.Slice && r.IsEmptyList() {
			target.Elem().SetZero()
			return nil
		}
		return r.DecodeUnbounded(result)
	})
}

// parseRoute reads the path given to Do. It looks at the unescaped segments,
// because a server may unescape before it resolves "..".
func parseRoute(method, path string) (request, error) {
	u, err := url.Parse(path)
	if err != nil || u.Scheme != "" || strings.HasPrefix(path, "//") || strings.Contains(path, "#") {
		return request{}, invalid(`path must be relative to the team, such as "projects"`)
	}
	for segment := range strings.SplitSeq(strings.TrimSuffix(strings.TrimPrefix(u.Path, "/"), "/"), "/") {
		if segment == "" || isDotSegment(segment) || strings.Contains(segment, `\`) {
			return request{}, invalid("path must stay under the team: it has an empty segment, a dot segment or a backslash")
		}
	}
	query, err := url.ParseQuery(u.RawQuery)
	if err != nil {
		return request{}, invalid("path has a malformed query: %v", err)
	}
	return request{method: method, path: strings.TrimPrefix(u.EscapedPath(), "/"), query: query}, nil
}

func isDotSegment(s string) bool {
	s = strings.TrimSpace(s)
	return s == "." || s == ".."
}
