package bimplus

import (
	"context"
	"io"
	"net/http"
	"net/url"
	"reflect"
	"strings"

	"github.com/google/uuid"

	"github.com/bimplus-go/bimplus/internal/rest"
)

// A request describes one call of the API.
type request struct {
	method string
	path   string // escaped, and relative to the team
	noTeam bool   // path is relative to the base URL instead
	query  url.Values
	body   any
}

// idempotent reports whether sending r twice changes no more than sending it
// once. PUT …/copyfrom is not idempotent. It is matched by its path, so that calls
// through Do are covered too.
func (r request) idempotent() bool {
	switch r.method {
	case http.MethodGet, http.MethodDelete:
		return true
	case http.MethodPut:
		path, _ := url.PathUnescape(r.path)
		return !strings.HasSuffix(strings.ToLower(strings.TrimRight(path, "/")), "/"+copyFromPath)
	}
	return false
}

// send makes the call through package rest, and passes a 2xx response to decode.
func (c *Client) send(ctx context.Context, r request, decode func(*rest.Response) error) error {
	if c.rest == nil {
		return invalid("Client was not made by NewClient")
	}
	target := c.baseURL + "/"
	if !r.noTeam {
		if c.team == "" {
			return invalid("team slug is empty: give one to NewClient or ForTeam")
		}
		target += url.PathEscape(c.team) + "/"
	}
	target += r.path
	if len(r.query) > 0 {
		target += "?" + r.query.Encode()
	}
	return c.rest.Send(ctx, rest.Request{Method: r.method, URL: target, Body: r.body, Idempotent: r.idempotent(), Credentials: c.token}, decode)
}

// decodeNothing is for calls with no result.
func decodeNothing(r *rest.Response) error { return r.DecodeNothing() }

// sendOne makes a call whose response is one object. The function check refuses
// an object that cannot be right, and may normalize it.
func sendOne[T any](ctx context.Context, c *Client, req request, check func(*T) error) (*T, error) {
	value := new(T)
	err := c.send(ctx, req, func(r *rest.Response) error {
		if err := r.Decode(value); err != nil {
			return err
		}
		return check(value)
	})
	if err != nil {
		return nil, err
	}
	return value, nil
}

// getList is like sendOne, for a GET whose response is a list.
func getList[T any](ctx context.Context, c *Client, req request, check func(*T) error) ([]T, error) {
	req.method = http.MethodGet
	var list []T
	err := c.send(ctx, req, func(r *rest.Response) (err error) {
		if list, err = rest.DecodeList[T](r); err != nil {
			return err
		}
		return checkEach(list, check)
	})
	if err != nil {
		return nil, err
	}
	return list, nil
}

// deleteByID deletes the thing whose id follows the prefix in its path.
func (c *Client) deleteByID(ctx context.Context, what, prefix string, id uuid.UUID) error {
	path, err := idPath(what, prefix, id, "")
	if err != nil {
		return err
	}
	return c.send(ctx, request{method: http.MethodDelete, path: path}, decodeNothing)
}

// idPath puts an id into a path, and refuses a zero one.
func idPath(what, before string, id uuid.UUID, after string) (string, error) {
	if id == uuid.Nil {
		return "", invalid("%s id is zero", what)
	}
	return before + id.String() + after, nil
}

// Do calls a route that has no method of its own, with the same retries and
// errors. The path is relative to the team, cannot leave it, and may have a
// query, as in "projects/{id}/divisions?shortinfo=true". Escape text that you
// put into it with [url.PathEscape] or [url.Values].
//
// A non-nil body is marshalled to JSON. If you have JSON already, pass it as a
// json.RawMessage. A non-nil result must be a pointer, and receives the JSON
// reply. It is left unchanged if a DELETE succeeded but its response was lost.
func (c *Client) Do(ctx context.Context, method, path string, body, result any) error {
	method = strings.ToUpper(method)
	switch method {
	case http.MethodGet, http.MethodPost, http.MethodPut, http.MethodPatch, http.MethodDelete:
	default:
		return invalid("method %q is not GET, POST, PUT, PATCH or DELETE", method)
	}
	req, err := parsePath(method, path)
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
	return c.send(ctx, req, func(r *rest.Response) error {
		if target.Elem().Kind() == reflect.Slice && r.IsEmptyList() {
			target.Elem().SetZero()
			return nil
		}
		return r.DecodeUnbounded(result)
	})
}

// parsePath checks the path given to Do. It looks at the unescaped segments,
// because a server may unescape before it resolves "..".
func parsePath(method, path string) (request, error) {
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
