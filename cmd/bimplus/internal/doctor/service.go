package doctor

import (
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
	accepted := c.recorder.last()
	c.expectStatus("/v2/user", http.StatusOK, nil)
	const schemes = "An OIDC token is accepted as Bearer or as BimPlus"
	switch {
	case c.recorder.all()[0].status == http.StatusUnauthorized && accepted.scheme == rest.BimPlus:
		c.record(schemes, Holds, "only as BimPlus")
	case accepted.scheme == rest.Bearer:
		c.record(schemes, Holds, "as Bearer")
	case accepted.isJWT:
		c.record(schemes, Holds, "as BimPlus; Bearer was not tried")
	default:
		c.record(schemes, Unchecked, "this token is of the old kind")
	}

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
	limit, known := c.client.RateLimit()
	c.expect("Replies give an hourly limit of 5,000 requests", limit.Limit == 5000, "%s", describeLimit(limit, known))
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
	c.Protocol = exchanges[0].proto
	notFound := slices.DeleteFunc(exchanges, func(x exchange) bool { return x.status != http.StatusNotFound || !strings.Contains(x.path, "/roles/") })
	expectAll(c, "A 404 for an unknown id is JSON, so it can confirm a removal", notFound, func(x exchange) bool { return rest.IsJSON(x.header) })
}

func describeLimit(limit bimplus.RateLimit, known bool) string {
	if !known {
		return "no reply has the X-RateLimit headers"
	}
	return "it is " + strconv.Itoa(limit.Limit)
}
