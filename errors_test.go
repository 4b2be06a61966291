package bimplus_test

import (
	"bytes"
	"errors"
	"fmt"
	"log/slog"
	"net/http"
	"strings"
	"testing"
	"unicode"
	"unicode/utf8"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/bimplus-go/bimplus"
	"github.com/bimplus-go/bimplus/internal/testkit/faketest"
)

func apiError(t testing.TB, err error) *bimplus.APIError {
	t.Helper()
	apiErr, ok := errors.AsType[*bimplus.APIError](err)
	require.True(t, ok, "not an APIError: %v", err)
	return apiErr
}

func isUnknown(err error) bool { return errors.Is(err, bimplus.ErrOutcomeUnknown) }

func TestSentinels(t *testing.T) {
	all := []error{
		bimplus.ErrInvalidInput, bimplus.ErrUnauthorized, bimplus.ErrForbidden, bimplus.ErrNotFound, bimplus.ErrConflict,
		bimplus.ErrRateLimited, bimplus.ErrOutcomeUnknown, bimplus.ErrInvalidResponse, bimplus.ErrResponseTooLarge,
	}
	for _, tc := range []struct {
		status    int
		remaining string
		want      []error
	}{
		{400, "9", nil},
		{401, "9", []error{bimplus.ErrUnauthorized}},
		{403, "9", []error{bimplus.ErrForbidden}},
		{403, "0", []error{bimplus.ErrForbidden, bimplus.ErrRateLimited}},
		{404, "0", []error{bimplus.ErrNotFound}},
		{409, "9", []error{bimplus.ErrConflict}},
		{429, "9", []error{bimplus.ErrRateLimited}},
		{500, "9", nil},
	} {
		err := errOf(stub(t, answer(tc.status, "", "X-RateLimit-Remaining", tc.remaining)).GetRole(t.Context(), roleID))
		var got []error
		for _, sentinel := range all {
			if errors.Is(err, sentinel) {
				got = append(got, sentinel)
			}
		}
		assert.Equal(t, tc.want, got, tc.status)
		assert.Equal(t, tc.status, apiError(t, err).StatusCode)
	}
}

var errorBodies = map[string]string{
	`{"Message":"no right"}`:                        "no right",
	"\uFEFF" + `{"message":"no\r\nright","code":7}`: "no right",
	`"no right"`: "no right",
	`{"title":"Bad","detail":"no name","errors":7}`:   "Bad: no name",
	`{"title":"Bad","errors":{"name":["is needed"]}}`: "Bad: is needed",
	`{"Message":"Oops","ExceptionMessage":"null id"}`: "Oops: null id",
	`{"Message":"Bad","ModelState":{"a":["no a"]}}`:   "Bad: no a",
	`{"code": 7}`:               `{"code": 7}`,
	"plain\ttext\n\x1b[2Jx\xff": "plain text \uFFFD[2Jx\uFFFD",
	"<html><title>Proxy &amp; co</title><p>long</html>": "Proxy & co",
	"<style>p{}</style><h1>Bad\ngateway</h1>":           "Bad gateway",
	"":                       "Bad Request",
	"null":                   "Bad Request",
	strings.Repeat("ü", 400): strings.Repeat("ü", 300) + "…",
}

func TestErrorMessages(t *testing.T) {
	for body, want := range errorBodies {
		got := apiError(t, errOf(stub(t, answer(400, body)).GetRole(t.Context(), roleID)))
		assert.Equal(t, want, got.Message)
		assert.Equal(t, body, string(got.Body))
	}
	err := errOf(stub(t, answer(403, `"no right"`)).ListRoles(t.Context(), &bimplus.ListRolesOptions{IncludeEmpty: true}))
	require.EqualError(t, err, "bimplus: GET /v2/best-company/roles: 403 Forbidden: no right")
	err = errOf(stub(t, answer(429, "", "Retry-After", "3600")).ListRoles(t.Context(), nil))
	assert.EqualError(t, err, "bimplus: GET /v2/best-company/roles: 429 Too Many Requests (retry after 1h0m0s)")
}

func FuzzErrorBody(f *testing.F) {
	for body := range errorBodies {
		f.Add(body)
	}
	f.Add("bad token " + token)
	f.Fuzz(func(t *testing.T, body string) {
		message := apiError(t, errOf(stub(t, answer(400, body)).GetRole(t.Context(), roleID))).Message
		assert.NotEmpty(t, message)
		assert.True(t, utf8.ValidString(message))
		assert.LessOrEqual(t, utf8.RuneCountInString(message), 301)
		assert.False(t, strings.ContainsFunc(message, unicode.IsControl))
		assert.NotContains(t, message, token)
	})
}

func TestEchoedTokenReachesNoErrorOrLog(t *testing.T) {
	failing := &http.Client{Transport: faketest.Transport(func(r *http.Request) (*http.Response, error) {
		return nil, fmt.Errorf("cannot send %v", r.Header)
	})}
	for _, hc := range []*http.Client{
		inMemory(answer(500, `{"Message":"bad BimPlus `+token+`"}`, "X-Echo", token)),
		inMemory(answer(401, `"\u0030`+token[1:]+`"`)),
		inMemory(answer(400, strings.Repeat(" ", 64<<10-20)+token)),
		inMemory(answer(302, "", "Location", "/login?t="+token)),
		inMemory(answer(200, strings.Repeat("x", 70)+token)),
		inMemory(answer(200, `{"id":"`+token+`!!!!!!!!!!!!!"}`)),
		inMemory(answer(401, strings.ToUpper(token)+" "+id(token).String())),
		failing,
	} {
		var logged bytes.Buffer
		logger := slog.New(slog.NewTextHandler(&logged, &slog.HandlerOptions{Level: slog.LevelDebug}))
		err := errOf(newClient(t, mockURL, hc, bimplus.WithLogger(logger)).GetRole(t.Context(), roleID))
		require.Error(t, err)
		assert.Contains(t, logged.String(), "path=/v2/best-company/roles/")
		seen := fmt.Sprintf("%s %+v %#v %s", withCauses(err), err, err, &logged)
		if apiErr, ok := errors.AsType[*bimplus.APIError](err); ok {
			seen += fmt.Sprint(string(apiErr.Body), apiErr.Header)
		}
		assert.NotContains(t, strings.ReplaceAll(strings.ToLower(seen), "-", ""), token[:12])
	}
}

func withCauses(err error) string {
	if err == nil {
		return ""
	}
	all := err.Error() + withCauses(errors.Unwrap(err))
	if joined, ok := err.(interface{ Unwrap() []error }); ok {
		for _, cause := range joined.Unwrap() {
			all += withCauses(cause)
		}
	}
	return all
}
