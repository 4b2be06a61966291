package bimplus

import (
	"context"
	"io"
	"net/http"
	"net/url"
	"os"
	"reflect"
	"strings"
	"sync/atomic"
	"unicode"
)

// The vendor's base URLs, for [WithBaseURL].
const (
	ProductionURL = "https://api.bimplus.net/v2"
	StagingURL    = "https://api-stage.bimplus.net/v2"
)

// Client calls the API for one team. It is safe for concurrent use, and
// printing it never shows the token.
type Client struct {
	baseURL string
	team    string
	token   tokenFunc

	settings  *settings
	rateLimit *atomic.Pointer[RateLimit]
	roleTurn  chan struct{} // holds a value while a call reads a role and writes it back
}

// NewClient returns a client for the team with the given slug, on
// [ProductionURL] unless an option says otherwise. It does no I/O.
//
// The token may begin with "BimPlus " or "Bearer ". Without either, a JWT is
// sent as Bearer and anything else as BimPlus. Leave it empty with
// [WithTokenSource]. With an empty team, only [Client.ListTeams],
// [Client.CurrentUser] and [Client.ForTeam] work.
func NewClient(team, token string, opts ...Option) (*Client, error) {
	c, err := newAnonymousClient(opts)
	if err != nil {
		return nil, err
	}
	if c.settings.token != nil {
		c.token = c.settings.token
	} else if c.token, err = fixedToken(token); err != nil {
		return nil, err
	}
	if strings.TrimSpace(team) == "" {
		return c, nil
	}
	if c.settings.token == nil && looksLikeToken(team) && !looksLikeToken(token) {
		return nil, invalid("team slug looks like a token, and the token does not: are they swapped?")
	}
	return c.ForTeam(team)
}

// NewClientFromEnv is [NewClient] with the team from BIMPLUS_TEAM, the token
// from BIMPLUS_TOKEN and, if it is set, the base URL from BIMPLUS_URL.
// [WithTokenSource] and [WithBaseURL] take the place of the last two.
func NewClientFromEnv(opts ...Option) (*Client, error) {
	env := func(name string) string { return strings.TrimSpace(os.Getenv(name)) }
	team, token := env("BIMPLUS_TEAM"), env("BIMPLUS_TOKEN")
	if team == "" {
		return nil, invalid("BIMPLUS_TEAM is not set")
	}
	return NewClient(team, token, append(opts[:len(opts):len(opts)], func(s *settings) (err error) {
		if token == "" && s.token == nil {
			return invalid("BIMPLUS_TOKEN is not set")
		}
		if raw := env("BIMPLUS_URL"); raw != "" && s.baseURL == "" {
			s.baseURL, err = cleanBaseURL("BIMPLUS_URL", raw)
		}
		return err
	})...)
}

// ForTeam returns a client for another team. The two share connections,
// credentials and [Client.RateLimit].
func (c *Client) ForTeam(team string) (*Client, error) {
	team = strings.TrimSpace(team)
	if team == "" {
		return nil, invalid("team slug is empty")
	}
	// The message leaves the value out: it may be a token in the wrong place.
	if isDotSegment(team) || strings.ContainsFunc(team, func(r rune) bool {
		return strings.ContainsRune(`/\?#%`, r) || unicode.IsSpace(r) || !unicode.IsPrint(r)
	}) {
		return nil, invalid(`team slug must be one path segment, such as "best-company"`)
	}
	other := *c
	other.team = team
	return &other, nil
}

// Team returns the slug of the client's team.
func (c *Client) Team() string { return c.team }

// Do calls a route that has no method of its own, with the same retries and
// errors. The path is relative to the team, cannot leave it, and may have a
// query, as in "projects/{id}/divisions?shortinfo=true". Escape text that you
// put into it with [url.PathEscape] or [url.Values].
//
// A non-nil body is marshalled; give JSON that you have as a json.RawMessage.
// A non-nil result must be a pointer, and receives the JSON reply. It stays as
// it was if a DELETE succeeded but its reply was lost.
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
	return c.send(ctx, req, func(r reply) error {
		if target.Elem().Kind() == reflect.Slice && r.isEmptyList() {
			target.Elem().SetZero()
			return nil
		}
		return r.decode(result)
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
