package doctor

import (
	"bytes"
	"context"
	"encoding/json"
	"errors"
	"net/http"
	"slices"
	"strconv"
	"strings"

	"github.com/google/uuid"

	"github.com/bimplus-go/bimplus"
	"github.com/bimplus-go/bimplus/internal/rest"
)

// This file checks the assumptions about the service as a whole: tokens, limits and paging.

func (c *checker) checkSignIn(ctx context.Context) {
	c.expectStatus("/v2/user", http.StatusOK, nil)
	c.checkSchemes()

	opts := []bimplus.Option{bimplus.WithBaseURL(c.baseURL), bimplus.WithHTTPClient(&http.Client{Transport: c.recorder.next})}
	const discovery = "OpenID Connect discovery is at /v2/.well-known/openid-configuration"
	if _, err := bimplus.OIDCEndpoint(ctx, opts...); !c.recordError(discovery, err) {
		c.record(discovery, Holds, "")
	}
	badTokenClient, err := bimplus.NewClient("", strings.ReplaceAll(uuid.NewString(), "-", ""), opts...)
	if err == nil {
		_, err = badTokenClient.CurrentUser(ctx)
	}
	c.expectError("A made-up token gives 401", bimplus.ErrUnauthorized, err)
}

// checkSchemes must run after the first call, whose attempts show which scheme the server accepts.
func (c *checker) checkSchemes() {
	const schemes = "An OIDC token is accepted as Bearer or as BimPlus"
	accepted, bearerStatus := c.recorder.last(), 0
	for _, x := range c.recorder.all() {
		if x.scheme == rest.Bearer {
			bearerStatus = x.status
		}
	}
	switch {
	case accepted.scheme == rest.Bearer:
		c.record(schemes, Holds, "as Bearer")
	case bearerStatus == http.StatusUnauthorized:
		c.record(schemes, Holds, "only as BimPlus")
	case bearerStatus != 0: // any other status may have had another cause
		c.record(schemes, Holds, "as BimPlus; Bearer got status %d", bearerStatus)
	case accepted.isJWT:
		c.record(schemes, Holds, "as BimPlus; Bearer was not tried")
	default:
		c.record(schemes, Unchecked, "this token is of the old kind")
	}
}

// expectError records whether a call that should fail returned the error want.
func (c *checker) expectError(assumption string, want, err error) {
	if errors.Is(err, want) || !c.recordError(assumption, err) {
		c.expect(assumption, err != nil, "it gave a result")
	}
}

// checkErrorBody checks that the client can find the message in an error response. A body that is not
// a JSON object passes, because the client quotes it as it is.
func (c *checker) checkErrorBody(err error) {
	const known = "An error's body has one of the known forms"
	apiErr, isAPIError := errors.AsType[*bimplus.APIError](err)
	if !isAPIError {
		c.record(known, Unchecked, "there is none to look at")
		return
	}
	var body struct{ Message, Title, Detail json.RawMessage }
	isObject := json.Unmarshal(apiErr.Body, &body) == nil
	c.expect(known, !isObject || len(body.Message)+len(body.Title)+len(body.Detail) > 0, "it has no message, title or detail")
}

// checkTransport must run last, because it looks at all the recorded responses.
func (c *checker) checkTransport(ctx context.Context) {
	const counting = "Each request takes one off X-RateLimit-Remaining"
	var remaining []int
	for range 2 {
		if _, err := c.client.CurrentUser(ctx); err == nil {
			if n, err := strconv.Atoi(c.recorder.last().header.Get("X-RateLimit-Remaining")); err == nil {
				remaining = append(remaining, n)
			}
		}
	}
	c.checkHourlyLimit()
	switch {
	case len(remaining) < 2:
		c.record(counting, Unchecked, "the replies lack the header")
	case remaining[0]-remaining[1] == 1:
		c.record(counting, Holds, "")
	default:
		c.record(counting, Unchecked, "it went down by %d, but another program may share the limit", remaining[0]-remaining[1])
	}

	exchanges := c.recorder.all()
	expectAll(c, "Lists come whole, with no paging", exchanges, func(x exchange) bool { return !rest.IsPartial(x.status, x.header) })
	counted := slices.DeleteFunc(slices.Clone(exchanges), func(x exchange) bool { return x.body == nil || !isList(x.body.Bytes()) })
	expectAll(c, "X-Total-Count, where a list has it, is the number of its items", counted, hasTrueCount)
	c.Protocol = exchanges[0].proto
	notFound := slices.DeleteFunc(exchanges, func(x exchange) bool { return x.status != http.StatusNotFound || !strings.Contains(x.path, "/roles/") })
	expectAll(c, "A 404 for an unknown id is JSON, so it can confirm a removal", notFound, func(x exchange) bool { return rest.IsJSON(x.header) })
}

// checkHourlyLimit leaves the limit unchecked if no response tells of one, because a server may have a
// limit without these headers.
func (c *checker) checkHourlyLimit() {
	const hourly = "Replies give an hourly limit of 5,000 requests"
	hasHeader := func(x exchange) bool {
		return x.header.Get("X-RateLimit-Limit")+x.header.Get("X-RateLimit-Remaining") != ""
	}
	switch limit, known := c.client.RateLimit(); {
	case known:
		c.expect(hourly, limit.Limit == 5000, "it is %d", limit.Limit)
	case slices.ContainsFunc(c.recorder.all(), hasHeader):
		c.record(hourly, Differs, "the X-RateLimit headers are incomplete, or are not numbers")
	default:
		c.record(hourly, Unchecked, "no reply has the X-RateLimit headers")
	}
}

// A listItem is an item of any list. Only roles have children.
type listItem struct{ Children []listItem }

func decodeList(body []byte) (items []listItem, ok bool) {
	err := json.Unmarshal(bytes.TrimPrefix(body, []byte("\uFEFF")), &items)
	return items, err == nil
}

func isList(body []byte) bool {
	_, ok := decodeList(body)
	return ok
}

// hasTrueCount accepts a total with or without the children in a tree of roles.
func hasTrueCount(x exchange) bool {
	items, _ := decodeList(x.body.Bytes())
	total, err := strconv.Atoi(x.header.Get(totalCountHeader))
	return err == nil && (total == len(items) || total == countWithChildren(items))
}

func countWithChildren(items []listItem) int {
	n := len(items)
	for _, item := range items {
		n += countWithChildren(item.Children)
	}
	return n
}
