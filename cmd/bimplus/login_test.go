package main

import (
	"os"
	"runtime"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/bimplus-go/bimplus"
	"github.com/bimplus-go/bimplus/bimplustest"
	"github.com/bimplus-go/bimplus/login"
)

// signIn runs login, and does the user's part in the browser. It first unsets the BIMPLUS variables.
func (e *testEnv) signIn(name string) result {
	for _, variable := range []string{"BIMPLUS_URL", "BIMPLUS_TEAM", "BIMPLUS_TOKEN"} {
		delete(e.vars, variable)
	}
	p := e.command("login", "--no-browser", "--client-id", "test", "--url", e.URL, "--issuer", e.URL)
	lines := e.startAndScan(p, true)
	for lines.Scan() {
		if p.stderr.WriteString(lines.Text() + "\n"); strings.HasPrefix(lines.Text(), "http://") {
			require.NoError(e.t, e.SignIn(e.userID(name))(lines.Text()))
		}
	}
	r := p.result()
	require.Zero(e.t, r.status, r.stderr)
	return r
}

// editToken replaces the saved "access" or "refresh" token, and returns both old tokens.
func (e *testEnv) editToken(key, value string) map[string]string {
	path := e.configFiles(tokenFile)[0]
	token, err := login.File(path).Load(e.t.Context())
	require.NoError(e.t, err)
	content, err := os.ReadFile(path)
	require.NoError(e.t, err)
	old := map[string]string{"access": token.AccessToken, "refresh": token.RefreshToken}
	require.NoError(e.t, os.WriteFile(path, []byte(strings.Replace(string(content), old[key], value, 1)), 0o600))
	return old
}

func TestLoginThroughToWhoami(t *testing.T) {
	t.Parallel()
	e := newTestEnv(t, bimplustest.WithSDKPayloads(), bimplustest.WithRefreshTokenRotation())
	first := e.signIn("admin")
	whoami := e.run(0, "whoami")
	assert.Equal(t, "Signed in as:  admin@example.com\nAddress:       "+e.URL+"\nTeam:          best-company\nYour teams:    best-company\n", whoami.stdout)
	assert.Equal(t, whoami.stdout, first.stdout)
	for _, path := range e.configFiles("*.json") {
		info, err := os.Stat(path)
		require.NoError(t, err)
		assert.True(t, runtime.GOOS == "windows" || info.Mode().Perm() == 0o600, path)
	}

	for range 2 { // each refresh uses up the refresh token, so the next must have been saved
		for _, secret := range e.editToken("access", "no.longer.valid") {
			assert.NotContains(t, first.stdout+first.stderr, secret)
		}
		assert.Contains(t, e.run(0, "projects").stdout, "Schule West")
	}

	e.editToken("access", "no.longer.valid")
	e.editToken("refresh", "revoked")
	assert.Contains(t, e.run(exitFailed, "projects").stderr, `Run "bimplus login" again`)

	assert.Contains(t, e.run(0, "logout").stdout, "removed")
	assert.Empty(t, e.configFiles("*.json"))
	assert.Contains(t, e.run(0, "logout").stdout, "not signed in")
}

// This test only computes addresses, and contacts none of them.
func TestAnAddressIsPairedWithItsIssuer(t *testing.T) {
	useTempConfig(t)
	for _, c := range []struct{ url, issuer, wantURL, wantIssuer string }{
		{"", "", bimplus.ProductionURL, login.ProductionIssuer},
		{bimplus.StagingURL, "", bimplus.StagingURL, login.StagingIssuer},
		{"", login.StagingIssuer, bimplus.StagingURL, login.StagingIssuer},
		{"http://127.0.0.1:9/v2", "", "http://127.0.0.1:9/v2", "http://127.0.0.1:9/v2"},
	} {
		p, err := (&app{url: c.url}).newProfile(loginFlags{issuer: c.issuer, clientID: "id"})
		require.NoError(t, err)
		assert.Equal(t, profile{URL: c.wantURL, Issuer: c.wantIssuer, ClientID: "id"}, p)
	}
	_, err := new(app).newProfile(loginFlags{issuer: "https://login.example.com/", clientID: "id"})
	assert.ErrorContains(t, err, "--url", "another provider's token must not go to Allplan")
}
