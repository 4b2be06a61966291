package main

import (
	"io"
	"net/http"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/bimplus-go/bimplus/bimplustest"
	"github.com/bimplus-go/bimplus/login"
)

// assertUserFriendly checks that an error has no usage dump, and nothing that only a Go programmer would know.
func assertUserFriendly(t *testing.T, r result) {
	t.Helper()
	assert.Empty(t, r.stdout)
	assert.Regexp(t, `^Error: `, r.stderr)
	assert.NotRegexp(t, `Usage:|Flags:|\b(bimplus|roster|access|json|uuid)(:|\.[A-Z])|Go (value|struct)|\bWith[A-Z]|\bErr[A-Z]|Options\.`, r.stderr)
}

func TestAFailureSaysWhatToDoNext(t *testing.T) {
	t.Parallel()
	answer := func(body string) func(*testEnv) {
		return func(e *testEnv) {
			e.useProxy(func(resp *http.Response) error {
				resp.Body = io.NopCloser(strings.NewReader(body))
				resp.Header.Del("Content-Length")
				return nil
			})
		}
	}
	for name, c := range map[string]struct {
		prepare    func(*testEnv)
		line, want string
	}{
		"a bad token":     {func(e *testEnv) { e.vars["BIMPLUS_TOKEN"] = strings.Repeat("ab", 16) }, "projects", "put a new token in it"},
		"a bad address":   {func(e *testEnv) { e.vars["BIMPLUS_URL"] = "ftp://127.0.0.1" }, "projects", "Correct --url"},
		"another team":    {nil, "projects --team other", "bimplus whoami"},
		"the limit":       {func(e *testEnv) { e.SetRateLimit(0) }, "projects", "every hour"},
		"no right":        {func(e *testEnv) { e.Inject(bimplustest.Fault{Status: 403}) }, "people", "Ask a team owner or admin"},
		"another shape":   {answer(`[{"name":7}]`), "projects", "bimplus doctor"},
		"no such project": {nil, "who Schule", `did you mean "Schule West"`},
		"no such person":  {nil, "who --user enginer@example.com", "engineer@example.com"},
		"no such file":    {nil, "plan missing.csv", "Check the file's name"},
		"no such folder":  {nil, "export -o missing/team.csv", "there is no folder missing"},
		"not an admin":    {func(e *testEnv) { e.actAs("engineer") }, "audit", "--partial"},
		"an old workbook": {func(e *testEnv) { e.writeFile("old.xls", "\xD0\xCF\x11\xE0\xA1\xB1\x1A\xE1") }, "plan old.xls", ".xlsx"},
		"a bad row":       {func(e *testEnv) { e.writeFile("t.csv", "project,email,role\nSchule West,client@example.com,Boss\n") }, "plan t.csv", "line 2"},
	} {
		t.Run(name, func(t *testing.T) {
			e := newTestEnv(t)
			if c.prepare != nil {
				c.prepare(e)
			}
			r := e.run(exitFailed, strings.Fields(c.line)...)
			assertUserFriendly(t, r)
			assert.Contains(t, r.stderr, c.want)
			assert.NotContains(t, r.stderr, e.vars["BIMPLUS_TOKEN"])
		})
	}
}

// This server answers Bearer with 401, even for a valid token, and accepts only BimPlus.
func TestAGoodTokenIsNotBlamedOnAServerThatWantsTheOtherScheme(t *testing.T) {
	t.Parallel()
	e := newTestEnv(t, bimplustest.WithSDKPayloads())
	token, err := login.Browser(t.Context(), login.Config{Issuer: e.URL, ClientID: "test"}, e.SignIn(e.Owner().ID))
	require.NoError(t, err)
	e.vars["BIMPLUS_TOKEN"] = token.AccessToken
	e.useProxy(func(resp *http.Response) error {
		if resp.StatusCode == http.StatusOK {
			resp.StatusCode = http.StatusForbidden
		}
		return nil
	})
	r := e.run(exitFailed, "people")
	assertUserFriendly(t, r)
	assert.Contains(t, r.stderr, "Ask a team owner or admin")
}
