package ui_test

import (
	"errors"
	"fmt"
	"net/http"
	"net/url"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/bimplus-go/bimplus"
	"github.com/bimplus-go/bimplus/bimplustest"
	"github.com/bimplus-go/bimplus/cmd/bimplus/internal/ui"
	"github.com/bimplus-go/bimplus/internal/testkit/faketest"
	"github.com/bimplus-go/bimplus/roster"
)

// http1Only fails as net/http does when a server refuses HTTP/2.
type http1Only struct{}

func (http1Only) RoundTrip(*http.Request) (*http.Response, error) {
	return nil, errors.New("stream error: stream ID 1; HTTP_1_1_REQUIRED; received from peer")
}

func TestAdviceForGoProgrammersIsLeftOut(t *testing.T) {
	srv := faketest.Start(t, bimplustest.WithDemoTeam())
	for name, option := range map[string]bimplus.Option{
		"WithMaxResponseBytes": bimplus.WithMaxResponseBytes(10),
		"WithHTTPClient":       bimplus.WithHTTPClient(&http.Client{Transport: http1Only{}}),
	} {
		_, err := srv.Client(option).ListProjects(t.Context())
		require.ErrorContains(t, err, name)
		assert.NotContains(t, ui.ErrorLine(err), name)
	}
}

func TestTheCallerIsAddressedAsYou(t *testing.T) {
	srv := faketest.Start(t, bimplustest.WithDemoTeam())
	_, err := roster.PlanGrant(t.Context(), srv.Client(), "Nowhere", "client@example.com", "Project_Viewer")
	require.Error(t, err)
	assert.Contains(t, ui.ErrorLine(err), `no project "Nowhere" that you can see`)
}

func TestAProxysRefusalNamesTheSetting(t *testing.T) {
	refusal := &url.Error{Op: "Get", URL: "https://example.com", Err: errors.New("Proxy Authentication Required")}
	assert.Contains(t, new(ui.Console).Advice(fmt.Errorf("login: discovery: %w", refusal)), "HTTPS_PROXY")
}
