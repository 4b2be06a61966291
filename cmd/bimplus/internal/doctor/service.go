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

// The assumptions about the service as a whole: tokens, limits and paging.

func (e *exam) checkSignIn(ctx context.Context) {
	worked := e.watch.last()
	e.answers("/v2/user", http.StatusOK, nil)
	const schemes = "An OIDC token is accepted as Bearer or as BimPlus"
	switch {
	case e.watch.all()[0].status == http.StatusUnauthorized && worked.scheme == rest.BimPlus:
		e.note(schemes, Holds, "only as BimPlus")
	case worked.scheme == rest.Bearer:
		e.note(schemes, Holds, "as Bearer")
	case worked.isJWT:
		e.note(schemes, Holds, "as BimPlus; Bearer was not tried")
	default:
		e.note(schemes, Unchecked, "this token is of the old kind")
	}

	opts := []bimplus.Option{bimplus.WithBaseURL(e.baseURL), bimplus.WithHTTPClient(&http.Client{Transport: e.watch.next})}
	const discovery = "OpenID Connect discovery is at /v2/.well-known/openid-configuration"
	if _, err := bimplus.OIDCEndpoint(ctx, opts...); !e.failed(discovery, err) {
		e.note(discovery, Holds, "")
	}
	stranger, err := bimplus.NewClient("", strings.ReplaceAll(uuid.NewString(), "-", ""), opts...)
	if err == nil {
		_, err = stranger.CurrentUser(ctx)
	}
	e.refuses("A made-up token gives 401", bimplus.ErrUnauthorized, err)
}

// refuses notes whether a call that should fail did so in the assumed way.
func (e *exam) refuses(assumption string, want, err error) {
	if errors.Is(err, want) || !e.failed(assumption, err) {
		e.expect(assumption, err != nil, "it gave a result")
	}
}

// checkErrorBody looks at the body of a refusal. The client can quote any body that is not a JSON object.
func (e *exam) checkErrorBody(err error) {
	const known = "An error's body has one of the known forms"
	apiErr, refused := errors.AsType[*bimplus.APIError](err)
	if !refused {
		e.note(known, Unchecked, "there is none to look at")
		return
	}
	var body struct{ Message, Title, Detail json.RawMessage }
	isObject := json.Unmarshal(apiErr.Body, &body) == nil
	e.expect(known, !isObject || len(body.Message)+len(body.Title)+len(body.Detail) > 0, "it has no message, title or detail")
}

// checkTransport goes last, and looks at all the replies so far.
func (e *exam) checkTransport(ctx context.Context) {
	const counting = "Each request takes one off X-RateLimit-Remaining"
	var remaining []int
	for range 2 {
		if _, err := e.client.CurrentUser(ctx); err == nil {
			if n, err := strconv.Atoi(e.watch.last().header.Get("X-RateLimit-Remaining")); err == nil {
				remaining = append(remaining, n)
			}
		}
	}
	limit, known := e.client.RateLimit()
	e.expect("Replies give an hourly limit of 5,000 requests", limit.Limit == 5000, "%s", describeLimit(limit, known))
	switch {
	case len(remaining) < 2:
		e.note(counting, Unchecked, "the replies lack the header")
	case remaining[0]-remaining[1] == 1:
		e.note(counting, Holds, "")
	default:
		e.note(counting, Unchecked, "it went down by %d, but another program may share the limit", remaining[0]-remaining[1])
	}

	seen := e.watch.all()
	expectAll(e, "Lists come whole, with no paging", seen, func(x exchange) bool { return !rest.IsPartial(x.status, x.header) })
	e.Protocol = seen[0].proto
	notFound := slices.DeleteFunc(seen, func(x exchange) bool { return x.status != http.StatusNotFound || !strings.Contains(x.path, "/roles/") })
	expectAll(e, "A 404 for an unknown id is JSON, so it can confirm a removal", notFound, func(x exchange) bool { return rest.IsJSON(x.header) })
}

func describeLimit(limit bimplus.RateLimit, known bool) string {
	if !known {
		return "no reply has the X-RateLimit headers"
	}
	return "it is " + strconv.Itoa(limit.Limit)
}
