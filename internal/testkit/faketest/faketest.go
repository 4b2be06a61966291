// Package faketest is the set-up that this module's tests share.
package faketest

import (
	"context"
	"net/http"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/bimplus-go/bimplus/bimplustest"
)

// T is what tests, benchmarks and property tests have in common.
type T interface {
	require.TestingT
	Cleanup(func())
	Context() context.Context
}

// Start returns a fake server that stops when the test ends.
func Start(t T, opts ...bimplustest.Option) *bimplustest.Server {
	srv := bimplustest.NewServer(opts...)
	t.Cleanup(srv.Close)
	return srv
}

// Generations runs test as a subtest for each of the API's three generations:
// "legacy", "current" and "sdk". Give opts to [Start].
func Generations(t *testing.T, test func(t *testing.T, opts ...bimplustest.Option)) {
	t.Helper()
	t.Run("legacy", func(t *testing.T) { test(t, bimplustest.WithLegacyPayloads()) })
	t.Run("current", func(t *testing.T) { test(t) })
	t.Run("sdk", func(t *testing.T) { test(t, bimplustest.WithSDKPayloads()) })
}

// Setenv sets the BIMPLUS_ variables so that a client connects to srv as its owner.
func Setenv(t *testing.T, srv *bimplustest.Server) {
	t.Helper()
	t.Setenv("BIMPLUS_TEAM", bimplustest.Team)
	t.Setenv("BIMPLUS_TOKEN", srv.Token(srv.Owner().ID))
	t.Setenv("BIMPLUS_URL", srv.URL)
}

// Transport adapts a function to an [http.RoundTripper].
type Transport func(*http.Request) (*http.Response, error)

// RoundTrip calls f.
func (f Transport) RoundTrip(r *http.Request) (*http.Response, error) { return f(r) }
