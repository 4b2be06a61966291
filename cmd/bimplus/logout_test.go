package main

import (
	"os"
	"path/filepath"
	"runtime"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"golang.org/x/oauth2"

	"github.com/bimplus-go/bimplus"
	"github.com/bimplus-go/bimplus/bimplustest"
	"github.com/bimplus-go/bimplus/login"
)

func TestARunningRefreshCannotUndoLogout(t *testing.T) {
	t.Parallel()
	e := newTestEnv(t, bimplustest.WithRefreshTokenRotation())
	refreshing, _, respond := e.startStalledRefresh()
	logout := e.command("logout")
	scanUntil(t, logout, e.startAndScan(logout, true), "Waiting for another command")
	respond()
	assert.Zero(t, refreshing.result().status)
	assert.Contains(t, logout.result().stdout, "removed")
	assert.Empty(t, e.configFiles("*.json"))
}

func TestLogoutRemovesTemporaryFilesWithAToken(t *testing.T) {
	t.Parallel()
	e := newTestEnv(t)
	e.run(0, "logout", "--revoke")
	assert.Empty(t, e.configFiles(""), "logout makes no folder")

	e.signIn("admin")
	path := e.configFiles(tokenFile)[0]
	token, err := os.ReadFile(path)
	require.NoError(t, err)
	dir := filepath.Dir(path)
	for name, content := range map[string][]byte{".WHOLE.tmp": token, ".CUT.tmp": token[:len(token)/2], ".OTHER.tmp": []byte("{}")} {
		require.NoError(t, os.WriteFile(filepath.Join(dir, name), content, 0o600))
	}
	e.run(0, "logout")
	assert.ElementsMatch(t, []string{filepath.Join(dir, ".OTHER.tmp"), path + ".lock"}, e.configFiles("*"))
}

func TestOnlyLogoutRevokeTellsTheProvider(t *testing.T) {
	t.Parallel()
	e := newTestEnv(t)
	copyWorksAfter := func(args ...string) bool {
		e.signIn("admin", "--offline")
		token, err := login.File(e.configFiles(tokenFile)[0]).Load(t.Context())
		require.NoError(t, err)
		assert.Contains(t, e.run(0, args...).stdout, "removed")
		assert.Empty(t, e.configFiles("*.json"))
		_, err = e.Client(bimplus.WithTokenSource(oauth2.StaticTokenSource(token))).CurrentUser(t.Context())
		return err == nil
	}
	assert.True(t, copyWorksAfter("logout"))
	assert.False(t, copyWorksAfter("logout", "--revoke"))
}

func TestTheTokenIsRemovedEvenIfItCannotBeRevoked(t *testing.T) {
	t.Parallel()
	cutOff := func(name string) func(*testEnv) {
		return func(e *testEnv) { require.NoError(e.t, os.Truncate(e.configFiles(name)[0], 40)) }
	}
	for want, prepare := range map[string]func(*testEnv){
		"503 Service Unavailable": func(e *testEnv) { e.Inject(bimplustest.Fault{Path: "/revoke", Status: 503}) },
		"token.json is cut off":   cutOff(tokenFile),
		"profile.json is damaged": cutOff(profileFile),
		"no profile.json":         func(e *testEnv) { require.NoError(e.t, os.Remove(e.configFiles(profileFile)[0])) },
	} {
		t.Run(want, func(t *testing.T) {
			t.Parallel()
			e := newTestEnv(t)
			e.signIn("admin")
			prepare(e)
			r := e.run(exitFailed, "logout", "--revoke")
			assert.Contains(t, r.stderr, want)
			assert.Contains(t, r.stderr, "removed from this computer, but was not ended")
			assert.Empty(t, e.configFiles("*.json"))
		})
	}
}

func TestLogoutSaysWhatItCouldNotMakeSureOf(t *testing.T) {
	t.Parallel()
	if runtime.GOOS == "windows" {
		t.Skip("symbolic links need a privilege on Windows")
	}
	e := newTestEnv(t)
	e.signIn("admin")
	path, target := e.configFiles(tokenFile)[0], filepath.Join(e.dir, "shared.json")
	require.NoError(t, os.Rename(path, target))
	require.NoError(t, os.Symlink(target, path))
	require.NoError(t, os.Mkdir(target+".lock", 0o700)) // This makes the lock fail.

	r := e.run(0, "logout")
	assert.Contains(t, r.stderr, "could save the old sign-in again")
	assert.Contains(t, r.stderr, "The token stays in "+target)
	assert.Empty(t, e.configFiles("*.json"))
	assert.FileExists(t, target)
}
