package bimplus

import (
	"cmp"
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
	path   string    // relative to the team, such as "roles/{id}"
	id     uuid.UUID // replaces the placeholder in path, if there is one
	noTeam bool      // path is relative to the base URL instead
	custom bool      // path comes from Do: it is escaped, and has no placeholder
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
		return errZeroClient
	}
	var slash, team string
	if !r.noTeam {
		if c.team == "" {
			return invalid("team slug is empty: give one to NewClient or ForTeam")
		}
		slash, team = "/", url.PathEscape(c.team)
	}
	var id string
	before, after, hasID := strings.Cut(r.path, "{")
	if hasID {
		_, after, _ = strings.Cut(after, "}")
		id = r.id.String()
	}
	target := c.baseURL + slash + team + "/" + before + id + after
	if ctx != nil { // package rest refuses a nil one
		ctx = &routeContext{ctx, r, target[len(c.baseURL):]}
	}
	if len(r.query) > 0 {
		target += "?" + r.query.Encode()
	}
	return c.rest.Send(ctx, rest.Request{Method: r.method, URL: target, Body: r.body, Idempotent: r.idempotent(), Credentials: c.token}, decode)
}

// A routeContext carries a call's request to [Route]. It does the work of
// context.WithValue with one allocation less.
type routeContext struct {
	context.Context
	request
	fullPath string // escaped, and relative to the base URL
}

type routeKey struct{}

func (c *routeContext) Value(key any) any {
	if key == (routeKey{}) {
		return c
	}
	return c.Context.Value(key)
}

// Route names a request of a [Client] without its slug and ids, such as
// "GET /{team}/roles/{id}". Call it in the transport that you give to
// [WithHTTPClient], to name a span or label a metric. For [Client.Do] it gives the
// method and "/{team}/*". For any other request it returns "".
func Route(req *http.Request) string {
	if req == nil || req.URL == nil {
		return ""
	}
	// A transport may make requests of its own with our context, so compare the request too.
	sent, ok := req.Context().Value(routeKey{}).(*routeContext)
	switch {
	case !ok || req.Method != sent.method || !strings.HasSuffix(req.URL.EscapedPath(), sent.fullPath):
		return ""
	case sent.custom:
		return sent.method + " /{team}/*"
	case sent.noTeam:
		return sent.method + " /" + sent.path
	}
	return sent.method + " /{team}/" + sent.path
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
		return cmp.Or(checkEach(list, check), r.CheckCount(countItems(list)))
	})
	if err != nil {
		return nil, err
	}
	return list, nil
}

// countItems returns the length of a list. In a tree of roles it counts the
// children too, because a server's total may include them.
func countItems[T any](list []T) int {
	n := len(list)
	for i := range list {
		role, ok := any(&list[i]).(*Role)
		if !ok {
			break
		}
		n += countItems(role.Children)
	}
	return n
}

// deleteByID deletes what the path names. For an error, kind says what that is.
func (c *Client) deleteByID(ctx context.Context, kind, path string, id uuid.UUID) error {
	if err := checkID(kind, id); err != nil {
		return err
	}
	return c.send(ctx, request{method: http.MethodDelete, path: path, id: id}, decodeNothing)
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
	return request{method: method, path: strings.TrimPrefix(u.EscapedPath(), "/"), custom: true, query: query}, nil
}

func isDotSegment(s string) bool {
	s = strings.TrimSpace(s)
	return s == "." || s == ".."
}
