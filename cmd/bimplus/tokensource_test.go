package main

import (
	"bufio"
	"context"
	"net/http/httptest"
	"net/url"
	"os"
	"runtime"
	"sync"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"golang.org/x/oauth2"

	"github.com/bimplus-go/bimplus/bimplustest"
	"github.com/bimplus-go/bimplus/internal/testkit/faketest"
	"github.com/bimplus-go/bimplus/login"
)

// startStalledRefresh signs in, and starts a command whose refresh the provider has carried out but
// not answered. Calling respond sends the answer.
func (e *testEnv) startStalledRefresh() (p *process, stderr *bufio.Scanner, respond func()) {
	stalled, released := make(chan struct{}), make(chan struct{})
	signalStall, respond := sync.OnceFunc(func() { close(stalled) }), sync.OnceFunc(func() { close(released) })
	e.signIn("admin", "--issuer", e.startProvider(func(form url.Values, _ *httptest.ResponseRecorder) {
		if form.Has("refresh_token") {
			signalStall()
			<-released
		}
	}))
	e.t.Cleanup(respond)
	e.editToken("access", "no.longer.valid")
	p = e.command("projects")
	stderr = e.startAndScan(p, true)
	<-stalled
	return p, stderr, respond
}

func skipWithoutCtrlC(t *testing.T) {
	if runtime.GOOS == "windows" {
		t.Skip("a test cannot send Ctrl-C on Windows")
	}
}

func TestCtrlCDuringARefreshKeepsTheSignIn(t *testing.T) {
	t.Parallel()
	skipWithoutCtrlC(t)
	e := newTestEnv(t, bimplustest.WithRefreshTokenRotation())
	p, stderr, respond := e.startStalledRefresh()
	require.NoError(t, p.Process.Signal(os.Interrupt))
	scanUntil(t, p, stderr, "Waiting up to 5 seconds")
	respond()
	assert.Equal(t, exitInterrupted, p.result().status)

	e.editToken("access", "no.longer.valid")
	e.run(0, "projects")
}

func TestTheWaitForARefreshEnds(t *testing.T) {
	t.Parallel()
	skipWithoutCtrlC(t)
	p, stderr, _ := newTestEnv(t).startStalledRefresh()
	require.NoError(t, p.Process.Signal(os.Interrupt))
	scanUntil(t, p, stderr, "not renewed in time")
	assert.Equal(t, exitInterrupted, p.result().status)
}

func TestNoRefreshBeginsAfterCtrlC(t *testing.T) {
	useTempConfig(t)
	srv := faketest.Start(t)
	path, err := configPath(tokenFile)
	require.NoError(t, err)
	require.NoError(t, login.File(path).Save(t.Context(), &oauth2.Token{RefreshToken: srv.RefreshToken(srv.Owner().ID)}))
	ctx, interrupt := context.WithCancel(t.Context())
	source, err := new(app).openTokenSource(ctx, profile{Issuer: srv.URL, ClientID: "test"})
	require.NoError(t, err)
	interrupt()
	_, err = source.Token()
	assert.ErrorIs(t, err, context.Canceled)
	assert.Empty(t, srv.Requests())
}
