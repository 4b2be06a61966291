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

// signIn runs login, and does a person's part in the browser. It leaves the desk with no variables.
func (d *desk) signIn(name string) result {
	for _, variable := range []string{"BIMPLUS_URL", "BIMPLUS_TEAM", "BIMPLUS_TOKEN"} {
		delete(d.env, variable)
	}
	p := d.command("login", "--no-browser", "--client-id", "test", "--url", d.URL, "--issuer", d.URL)
	lines := d.watch(p, true)
	for lines.Scan() {
		if p.stderr.WriteString(lines.Text() + "\n"); strings.HasPrefix(lines.Text(), "http://") {
			require.NoError(d.t, d.SignIn(d.person(name))(lines.Text()))
		}
	}
	r := p.result()
	require.Zero(d.t, r.status, r.stderr)
	return r
}

// editToken changes a key of the saved token, and returns what the file held.
func (d *desk) editToken(key, value string) map[string]any {
	path := d.saved(tokenFile)[0]
	token, err := login.File(path).Load(d.t.Context())
	require.NoError(d.t, err)
	content, err := os.ReadFile(path)
	require.NoError(d.t, err)
	old := map[string]any{"access": token.AccessToken, "refresh": token.RefreshToken}
	require.NoError(d.t, os.WriteFile(path, []byte(strings.Replace(string(content), old[key].(string), value, 1)), 0o600))
	return old
}

func TestLoginThroughToWhoami(t *testing.T) {
	t.Parallel()
	d := newDesk(t, bimplustest.WithSDKPayloads(), bimplustest.WithRefreshTokenRotation())
	first := d.signIn("admin")
	whoami := d.run(0, "whoami")
	assert.Equal(t, "Signed in as:  admin@example.com\nAddress:       "+d.URL+"\nTeam:          best-company\nYour teams:    best-company\n", whoami.stdout)
	assert.Equal(t, whoami.stdout, first.stdout)
	for _, path := range d.saved("*.json") {
		info, err := os.Stat(path)
		require.NoError(t, err)
		assert.True(t, runtime.GOOS == "windows" || info.Mode().Perm() == 0o600, path)
	}

	for range 2 { // each refresh uses up the refresh token, so the next must have been saved
		for _, secret := range d.editToken("access", "no.longer.valid") {
			assert.NotContains(t, first.stdout+first.stderr, secret)
		}
		assert.Contains(t, d.run(0, "projects").stdout, "Schule West")
	}

	d.editToken("access", "no.longer.valid")
	d.editToken("refresh", "revoked")
	assert.Contains(t, d.run(exitFailed, "projects").stderr, `Run "bimplus login" again`)

	assert.Contains(t, d.run(0, "logout").stdout, "removed")
	assert.Empty(t, d.saved("*.json"))
	assert.Contains(t, d.run(0, "logout").stdout, "not signed in")
}

// This only works out addresses, and contacts none of them.
func TestAnAddressIsPairedWithItsIssuer(t *testing.T) {
	ownConfig(t)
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
