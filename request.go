package bimplus

import (
	"context"
	"encoding/json"
	"net/http"
	"net/url"
	"strings"
	"unicode/utf8"

	"github.com/google/uuid"
	"github.com/hashicorp/go-retryablehttp"
)

// A call passes through these files in turn:
//
//	request.go    builds the HTTP request
//	retry.go      runs the attempts, and decides what their outcome means
//	transport.go  makes one attempt: token, timeout, send, read
//	reply.go      decodes a 2xx; errorbody.go reads any other status

type request struct {
	method   string
	path     string // escaped, and relative to the team
	teamless bool   // path is relative to the base URL instead
	query    url.Values
	body     any
}

func (r request) writes() bool { return r.method != http.MethodGet }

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

// idPath puts an id into a path, and refuses a zero one.
func idPath(what, before string, id uuid.UUID, after string) (string, error) {
	if id == uuid.Nil {
		return "", invalid("%s id is zero", what)
	}
	return before + id.String() + after, nil
}

// checkName refuses invalid UTF-8, which encoding/json would silently replace.
func checkName(field, name string) error {
	if strings.TrimSpace(name) == "" {
		return invalid("%s is empty", field)
	}
	if !utf8.ValidString(name) {
		return invalid("%s is not valid UTF-8", field)
	}
	return nil
}

func (c *Client) newHTTPRequest(ctx context.Context, r request) (*retryablehttp.Request, error) {
	if c.settings == nil {
		return nil, invalid("Client was not made by NewClient")
	}
	target := c.baseURL + "/"
	if !r.teamless {
		if c.team == "" {
			return nil, invalid("team slug is empty: give one to NewClient or ForTeam")
		}
		target += url.PathEscape(c.team) + "/"
	}
	target += r.path
	if len(r.query) > 0 {
		target += "?" + r.query.Encode()
	}
	req, err := http.NewRequestWithContext(ctx, r.method, target, nil)
	if err != nil {
		return nil, invalid("%v", err)
	}
	out := &retryablehttp.Request{Request: req}
	if r.body != nil {
		body, err := json.Marshal(r.body)
		if err == nil {
			err = out.SetBody(body)
		}
		if err != nil {
			return nil, invalid("body cannot be sent as JSON: %v", err)
		}
	}
	return out, nil
}

// sendOne returns the object that req is answered with. The check refuses a
// value that cannot be right, and may tidy it.
func sendOne[T any](ctx context.Context, c *Client, req request, check func(*T) error) (*T, error) {
	value := new(T)
	err := c.send(ctx, req, func(r reply) error {
		if err := r.decode(value); err != nil {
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
	list := []T{}
	err := c.send(ctx, req, func(r reply) error {
		if r.isEmptyList() {
			return nil
		}
		if err := r.decode(&list); err != nil {
			return err
		}
		return checkEach(list, check)
	})
	if err != nil {
		return nil, err
	}
	return list, nil
}
