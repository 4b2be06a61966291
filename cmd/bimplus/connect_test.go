package main

import (
	"testing"

	"github.com/stretchr/testify/assert"

	"github.com/bimplus-go/bimplus/bimplustest"
	"github.com/bimplus-go/bimplus/cmd/bimplus/internal/ui"
)

func TestTheDemoSaysSoAndTouchesNothing(t *testing.T) {
	t.Parallel()
	e := newTestEnv(t)
	r := e.run(0, append(grantSurveyor, "--yes", "--demo")...)
	assert.Contains(t, r.stdout, "1 of 1 change confirmed on the demo team")
	assert.Contains(t, r.stderr, "This is the demo team")
	e.run(0, "--demo", "audit", "-o", "audit.html")
	assert.Contains(t, e.readFile("audit.html"), "demo")
	assert.Empty(t, e.Requests())
	assert.Empty(t, e.configFiles("*"))
}

func TestTheSavedTokenGoesOnlyToItsAddress(t *testing.T) {
	t.Parallel()
	e, other := newTestEnv(t), newTestEnv(t)
	e.signIn("admin")
	assert.Contains(t, e.run(exitFailed, "whoami", "--url", other.URL).stderr, "is not sent to "+other.URL)
	e.vars["BIMPLUS_URL"] = other.URL
	e.run(exitFailed, "doctor", "--team", bimplustest.Team)
	assert.Empty(t, other.Requests())

	assert.Contains(t, e.run(0, "whoami", "--url", e.URL+"/").stdout, "admin@example.com", "a flag comes before a variable")
	e.vars["BIMPLUS_TOKEN"] = other.Token(other.Owner().ID)
	assert.Contains(t, e.run(0, "whoami").stdout, "owner@example.com", "a variable comes before the saved sign-in")
	assert.Contains(t, e.run(exitFailed, "projects").stderr, "no team is chosen", "the saved team belongs to the saved address")
}

func TestWithNoCredentials(t *testing.T) {
	t.Parallel()
	e := newTestEnv(t)
	delete(e.vars, "BIMPLUS_TOKEN")
	r := e.run(exitFailed, "projects")
	for _, hint := range []string{"bimplus login", "BIMPLUS_TOKEN", "BIMPLUS_TEAM", "--demo"} {
		assert.Contains(t, r.stderr, hint)
	}
	assert.Empty(t, r.stdout)
	assert.Empty(t, e.Requests())
}

func TestTheSuggestedLoginKeepsTheAddressAndTeam(t *testing.T) {
	t.Parallel()
	e, other := newTestEnv(t), newTestEnv(t)
	flags := []string{"--url", other.URL, "--team", "o'neill&sons"}
	want := ": " + ui.NewCommand("login").With("--client-id", "ID").With(flags...).String() + "\n"
	delete(e.vars, "BIMPLUS_TOKEN")
	assert.Contains(t, e.run(exitFailed, append(flags, "projects")...).stderr, want, "not signed in")
	e.signIn("admin")
	assert.Contains(t, e.run(exitFailed, append(flags, "projects")...).stderr, want, "signed in elsewhere")
}
