package bimplus

import (
	"context"
	"net/http"
	"net/url"
	"strings"

	"github.com/google/uuid"

	"github.com/bimplus-go/bimplus/internal/rest"
)

// A request is a route of the API. Package rest makes the call.
type request struct {
	method   string
	path     string // escaped, and relative to the team
	teamless bool   // path is relative to the base URL instead
	query    url.Values
	body     any
}

// repeatable reports whether sending r twice changes no more than sending it
// once. The template copy is told by its path, so that Do is safe as well.
func (r request) repeatable() bool {
	switch r.method {
	case http.MethodGet, http.MethodDelete:
		return true
	case http.MethodPut:
		path, _ := url.PathUnescape(r.path)
		return !strings.HasSuffix(strings.ToLower(strings.TrimRight(path, "/")), "/"+copyFromPath)
	}
	return false
}

// send makes the call, and gives a 2xx to decode.
func (c *Client) send(ctx context.Context, r request, decode func(*rest.Reply) error) error {
	if c.rest == nil {
		return invalid("Client was not made by NewClient")
	}
	target := c.baseURL + "/"
	if !r.teamless {
		if c.team == "" {
			return invalid("team slug is empty: give one to NewClient or ForTeam")
		}
		target += url.PathEscape(c.team) + "/"
	}
	target += r.path
	if len(r.query) > 0 {
		target += "?" + r.query.Encode()
	}
	reply, failure := c.rest.Send(ctx, rest.Request{
		Method: r.method, URL: target, Body: r.body, Repeatable: r.repeatable(), Credentials: c.token,
	})
	if failure != nil {
		return errorFrom(failure)
	}
	if reply.Lost {
		return nil
	}
	if err := decode(reply); err != nil {
		return errorFrom(reply.Reject(err))
	}
	return nil
}

// decodeNothing is for calls with no result.
func decodeNothing(r *rest.Reply) error { return r.DecodeNothing() }

// sendOne returns the object that req is answered with. The check refuses a
// value that cannot be right, and may tidy it.
func sendOne[T any](ctx context.Context, c *Client, req request, check func(*T) error) (*T, error) {
	value := new(T)
	err := c.send(ctx, req, func(r *rest.Reply) error {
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

// getList is sendOne for a GET that is answered with a list.
func getList[T any](ctx context.Context, c *Client, req request, check func(*T) error) ([]T, error) {
	req.method = http.MethodGet
	var list []T
	err := c.send(ctx, req, func(r *rest.Reply) (err error) {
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
