package main

import (
	"bufio"
	"bytes"
	"io"
	"net/http"
	"net/http/httptest"
	"net/http/httputil"
	"net/url"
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

// A loginProcess is a run of login that has shown its sign-in page.
type loginProcess struct {
	*process
	t     *testing.T
	page  string
	stdin io.WriteCloser
	lines *bufio.Scanner // of standard error
}

// startLogin unsets the variables that take the place of a sign-in, and starts login. Later flags override earlier ones.
func (e *testEnv) startLogin(flags ...string) *loginProcess {
	for _, variable := range []string{"BIMPLUS_URL", "BIMPLUS_TEAM", "BIMPLUS_TOKEN"} {
		delete(e.vars, variable)
	}
	p := e.command(append([]string{"login", "--no-browser", "--client-id", "test", "--url", e.URL, "--issuer", e.URL}, flags...)...)
	stdin, err := p.StdinPipe()
	require.NoError(e.t, err)
	l := &loginProcess{process: p, t: e.t, stdin: stdin, lines: e.startAndScan(p, true)}
	l.page = l.waitFor("http://")
	return l
}

// waitFor returns the next line of standard error that contains text.
func (l *loginProcess) waitFor(text string) string { return scanUntil(l.t, l.process, l.lines, text) }

func scanUntil(t *testing.T, p *process, stderr *bufio.Scanner, text string) string {
	t.Helper()
	for stderr.Scan() {
		if p.stderr.WriteString(stderr.Text() + "\n"); strings.Contains(stderr.Text(), text) {
			return stderr.Text()
		}
	}
	require.FailNow(t, "the program never printed "+text, p.stderr.String())
	return ""
}

func (l *loginProcess) finish(status int) result {
	l.t.Helper()
	for l.lines.Scan() {
		l.stderr.WriteString(l.lines.Text() + "\n")
	}
	r := l.result()
	require.Equal(l.t, status, r.status, r.stderr)
	return r
}

// signIn runs login, and does the user's part in the browser.
func (e *testEnv) signIn(name string, flags ...string) result {
	l := e.startLogin(flags...)
	require.NoError(e.t, e.SignIn(e.userID(name))(l.page))
	return l.finish(0)
}

// startProvider returns an issuer that passes requests on to the fake's provider. For each POST it
// calls change with the form and the fake's response.
func (e *testEnv) startProvider(change func(form url.Values, resp *httptest.ResponseRecorder)) (issuer string) {
	fake, err := url.Parse(strings.TrimSuffix(e.URL, "/v2"))
	require.NoError(e.t, err)
	server := httptest.NewServer(http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		body, _ := io.ReadAll(r.Body)
		r.Body = io.NopCloser(bytes.NewReader(body))
		resp := httptest.NewRecorder()
		httputil.NewSingleHostReverseProxy(fake).ServeHTTP(resp, r)
		if form, _ := url.ParseQuery(string(body)); r.Method == http.MethodPost {
			change(form, resp)
		}
		signInPage := fake.Host + "/oidc/authorize" // It stays at the fake, because SignIn accepts no other.
		w.Header().Set("Content-Type", "application/json")
		w.WriteHeader(resp.Code)
		_, _ = strings.NewReplacer(signInPage, signInPage, fake.Host, r.Host).WriteString(w, resp.Body.String())
	}))
	e.t.Cleanup(server.Close)
	return server.URL + "/v2"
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

func TestOnlyAnOfflineSignInOutlastsAPause(t *testing.T) {
	t.Parallel()
	e := newTestEnv(t, bimplustest.WithSessionTimeout(0))
	e.signIn("admin")
	e.editToken("access", "no.longer.valid")
	assert.Contains(t, e.run(exitFailed, "projects").stderr, "Your sign-in has ended")

	assert.NotContains(t, e.signIn("admin", "--offline").stderr, "no refresh token")
	e.editToken("access", "no.longer.valid")
	e.run(0, "projects")
}

func TestLoginSaysWhenNoRefreshTokenCame(t *testing.T) {
	t.Parallel()
	e := newTestEnv(t)
	issuer := e.startProvider(func(_ url.Values, resp *httptest.ResponseRecorder) {
		resp.Body = bytes.NewBufferString(strings.Replace(resp.Body.String(), "refresh_token", "other", 1))
	})
	assert.Regexp(t, "no refresh token.*\n.*--offline", e.signIn("admin", "--issuer", issuer).stderr)
	assert.Regexp(t, "no refresh token.*\n.*allow offline_access", e.signIn("admin", "--issuer", issuer, "--offline").stderr)
	e.run(0, "projects")
}

func TestTheClientSecretIsSentButNeverSaved(t *testing.T) {
	t.Parallel()
	const secret = "correct horse"
	e := newTestEnv(t)
	issuer := e.startProvider(func(form url.Values, resp *httptest.ResponseRecorder) {
		if form.Get("client_secret") != secret {
			resp.Code, resp.Body = http.StatusUnauthorized, bytes.NewBufferString(`{"error":"invalid_client"}`)
		}
	})
	l := e.startLogin("--issuer", issuer)
	require.NoError(t, e.SignIn(e.Owner().ID)(l.page))
	assert.Contains(t, l.finish(exitFailed).stderr, "BIMPLUS_CLIENT_SECRET")

	e.vars["BIMPLUS_CLIENT_SECRET"] = secret
	r := e.signIn("admin", "--issuer", issuer)
	assert.NotContains(t, r.stdout+r.stderr, "horse")
	e.editToken("access", "no.longer.valid")
	e.run(0, "projects")
	for _, path := range e.configFiles("*") {
		content, err := os.ReadFile(path)
		require.NoError(t, err)
		assert.NotContains(t, string(content), "horse", path)
	}

	delete(e.vars, "BIMPLUS_CLIENT_SECRET")
	e.editToken("access", "no.longer.valid")
	assert.Contains(t, e.run(exitFailed, "projects").stderr, "BIMPLUS_CLIENT_SECRET")
	e.vars["BIMPLUS_CLIENT_SECRET"] = secret
	e.run(0, "logout", "--revoke")
}
