package main

import (
	"fmt"
	"net/http"
	"net/url"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/bimplus-go/bimplus/internal/testkit/faketest"
)

// The test program stands in for a browser: with this variable set, it signs in as that person on
// the page that its last argument ends with.
const browserVariable = "BIMPLUS_TEST_BROWSER_USER"

func init() {
	if email := os.Getenv(browserVariable); email != "" {
		resp, err := http.PostForm(os.Args[len(os.Args)-1], url.Values{"email": {email}}) //nolint:noctx // No test has begun.
		if err == nil {
			resp.Body.Close()
		}
		os.Exit(0) // After a failure, login would start the system's browser.
	}
}

// redirectAddress submits the sign-in page as a browser on another computer would, and returns the
// address that it cannot reach.
func redirectAddress(t *testing.T, page, form string) string {
	req, err := http.NewRequestWithContext(t.Context(), http.MethodPost, page, strings.NewReader(form))
	require.NoError(t, err)
	resp, err := http.DefaultTransport.RoundTrip(req)
	require.NoError(t, err)
	defer resp.Body.Close()
	return resp.Header.Get("Location")
}

func TestAPastedRedirectSignsIn(t *testing.T) {
	t.Parallel()
	for name, format := range map[string]func(address string) string{
		"as copied":         func(s string) string { return s + "\n" },
		"quoted, with CRLF": func(s string) string { return "\r\n \"" + s + "\" \r\n" },
		"without scheme":    func(s string) string { return strings.TrimPrefix(s, "http://") },
	} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			e := newTestEnv(t)
			e.vars["SSH_CONNECTION"] = "192.0.2.1 50000 192.0.2.2 22"
			l := e.startLogin("--redirect-url", "http://localhost/back?own=1")
			l.waitFor("over SSH")
			fmt.Fprint(l.stdin, format(redirectAddress(t, l.page, "email=admin@example.com")))
			l.stdin.Close()
			assert.NotContains(t, l.finish(0).stderr, "Still waiting")
			assert.Contains(t, e.run(0, "whoami").stdout, "admin@example.com")
		})
	}
}

func TestAWrongPasteIsNeverRequestedAndTheWaitGoesOn(t *testing.T) {
	t.Parallel()
	e, other := newTestEnv(t), faketest.Start(t)
	l := e.startLogin()
	good := redirectAddress(t, l.page, "email=admin@example.com")
	u, err := url.Parse(good)
	require.NoError(t, err)
	otherHost, beginsWith := strings.TrimSuffix(strings.TrimPrefix(other.URL, "http://"), "/v2"), "begins with http://"+u.Host+"/callback"
	for pasted, want := range map[string]string{
		"y":     beginsWith,
		"%\x1b": beginsWith,
		l.page:  beginsWith,
		strings.Replace(good, u.Host, otherHost, 1):            beginsWith,
		strings.Replace(good, u.Host, u.Host+"@"+otherHost, 1): beginsWith,
		strings.Replace(good, "/callback", "/other", 1):        beginsWith,
		strings.Replace(good, "code=", "c=", 1):                "cut off",
		good[:len(good)-1]:                                     "another sign-in",
	} {
		fmt.Fprintln(l.stdin, pasted)
		assert.Contains(t, l.waitFor("Still waiting"), want, pasted)
	}
	assert.Empty(t, other.Requests())
	assert.Empty(t, e.configFiles("*"))

	fmt.Fprintln(l.stdin, good)
	r := l.finish(0)
	assert.NotContains(t, r.stderr, u.Query().Get("code"))
	assert.NotContains(t, r.stderr, "SSH")
}

func TestAPastedRefusalEndsLogin(t *testing.T) {
	t.Parallel()
	l := newTestEnv(t).startLogin()
	fmt.Fprintln(l.stdin, redirectAddress(t, l.page, "cancel=yes"))
	assert.Contains(t, l.finish(exitFailed).stderr, "access_denied")
}

func TestAClosedInputDoesNotEndTheWait(t *testing.T) {
	t.Parallel()
	e := newTestEnv(t)
	l := e.startLogin()
	fmt.Fprint(l.stdin, "no line end") // The program gets this line only when it sees the end of the input.
	require.NoError(t, l.stdin.Close())
	l.waitFor("Still waiting")
	require.NoError(t, e.SignIn(e.Owner().ID)(l.page))
	l.finish(0)
}

func TestLoginTriesEachBrowserOfTheVariable(t *testing.T) {
	t.Parallel()
	e := newTestEnv(t)
	self, err := os.Executable()
	require.NoError(t, err)
	e.vars["BROWSER"] = strings.Join([]string{filepath.Join(e.dir, "missing"), " ", self}, string(filepath.ListSeparator))
	e.vars[browserVariable] = "surveyor@example.com"
	assert.Contains(t, e.startLogin("--no-browser=false").finish(0).stdout, "surveyor@example.com")
}

func TestBrowserArgs(t *testing.T) {
	const page = "http://127.0.0.1/?a=%s&b=$(c) d"
	withSpace := filepath.Join(t.TempDir(), "My Browser.exe")
	require.NoError(t, os.WriteFile(withSpace, nil, 0o700))
	for command, want := range map[string][]string{
		"some-browser --private":     {"some-browser", "--private", page},
		"some-browser --url=%s -new": {"some-browser", "--url=" + page, "-new"},
		withSpace:                    {withSpace, page},
		" ":                          {},
	} {
		assert.Equal(t, want, browserArgs(command, page))
	}
}
