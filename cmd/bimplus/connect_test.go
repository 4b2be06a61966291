package main

import (
	"testing"

	"github.com/stretchr/testify/assert"

	"github.com/bimplus-go/bimplus/bimplustest"
)

func TestTheDemoSaysSoAndTouchesNothing(t *testing.T) {
	t.Parallel()
	d := newDesk(t)
	r := d.run(0, append(grantSurveyor, "--yes", "--demo")...)
	assert.Contains(t, r.stdout, "1 of 1 change confirmed on the demo team")
	assert.Contains(t, r.stderr, "This is the demo team")
	d.run(0, "--demo", "audit", "-o", "audit.html")
	assert.Contains(t, d.read("audit.html"), "demo")
	assert.Empty(t, d.Requests())
	assert.Empty(t, d.saved("*"))
}

func TestTheSavedTokenGoesOnlyToItsAddress(t *testing.T) {
	t.Parallel()
	d, other := newDesk(t), newDesk(t)
	d.signIn("admin")
	assert.Contains(t, d.run(exitFailed, "whoami", "--url", other.URL).stderr, "is not sent to "+other.URL)
	d.env["BIMPLUS_URL"] = other.URL
	d.run(exitFailed, "doctor", "--team", bimplustest.Team)
	assert.Empty(t, other.Requests())

	assert.Contains(t, d.run(0, "whoami", "--url", d.URL+"/").stdout, "admin@example.com", "a flag comes before a variable")
	d.env["BIMPLUS_TOKEN"] = other.Token(other.Owner().ID)
	assert.Contains(t, d.run(0, "whoami").stdout, "owner@example.com", "a variable comes before the saved sign-in")
	assert.Contains(t, d.run(exitFailed, "projects").stderr, "no team is chosen", "the saved team belongs to the saved address")
}

func TestWithNoCredentials(t *testing.T) {
	t.Parallel()
	d := newDesk(t)
	delete(d.env, "BIMPLUS_TOKEN")
	r := d.run(exitFailed, "projects")
	for _, hint := range []string{"bimplus login", "BIMPLUS_TOKEN", "BIMPLUS_TEAM", "--demo"} {
		assert.Contains(t, r.stderr, hint)
	}
	assert.Empty(t, r.stdout)
	assert.Empty(t, d.Requests())
}
