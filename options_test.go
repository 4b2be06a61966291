package bimplus_test

import (
	"net/http"
	"net/http/cookiejar"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/bimplus-go/bimplus"
	"github.com/bimplus-go/bimplus/internal/testkit/faketest"
)

func TestCallersHTTPClient(t *testing.T) {
	var cookies []string
	hc := inMemory(func(w http.ResponseWriter, r *http.Request) {
		cookies = append(cookies, r.Header.Get("Cookie"))
		answer(503, "", "Set-Cookie", "node=1")(w, r)
	})
	hc.Jar, _ = cookiejar.New(nil)
	c := newClient(t, mockURL, hc, bimplus.WithMaxRetries(2))
	require.Error(t, errOf(c.ListRoles(t.Context(), nil)))
	assert.Equal(t, []string{"", "node=1", "node=1"}, cookies)
	assert.Nil(t, hc.CheckRedirect)
	assert.IsType(t, faketest.Transport(nil), hc.Transport)
}
