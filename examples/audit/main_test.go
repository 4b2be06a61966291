package main

import (
	"os"
	"os/exec"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/bimplus-go/bimplus/bimplustest"
)

// TestMain is the program itself when audit starts it.
func TestMain(m *testing.M) {
	if mode := os.Getenv("AUDIT_OUTPUT"); mode != "" {
		showProgress = mode == "terminal"
		main()
		return
	}
	m.Run()
}

func audit(t *testing.T, output string, args ...string) (stdout, stderr string, status int) {
	t.Helper()
	t.Setenv("AUDIT_OUTPUT", output)
	var out, errOut strings.Builder
	cmd := exec.CommandContext(t.Context(), os.Args[0], args...)
	cmd.Stdout, cmd.Stderr = &out, &errOut
	_ = cmd.Run()
	return out.String(), errOut.String(), cmd.ProcessState.ExitCode()
}

func TestDemo(t *testing.T) {
	stdout, stderr, status := audit(t, "pipe")
	require.Zero(t, status)
	assert.Contains(t, stdout, `
                                     TEAM             CREATE   ADMIN    DELETE   EDIT     VIEW     CREATE  VIEW ALL  PROJECT
PROJECT       PERSON                 ROLE    STATUS   PROJECT  PROJECT  PROJECT  PROJECT  PROJECT  MODEL   MODELS    ROLES
Brücke Nord   admin@example.com      Admin   Active   yes      yes      yes      yes      yes      yes     yes       -
Brücke Nord   engineer@example.com   Member  Active   -        yes      yes      yes      yes      yes     yes       Project_Admin
`[1:])
	assert.Contains(t, stdout, "Schule West   client@example.com     Guest   Active   -        -        -        -        yes      -       yes       Project_Viewer\n")
	assert.Equal(t, "This is a demo team, made anew for each run. Add -live for your own.\n", stderr)

	stdout, stderr, status = audit(t, "terminal", "-csv", "-sep", "tab")
	require.Zero(t, status)
	assert.True(t, strings.HasPrefix(stdout, "\uFEFFproject\temail\t"))
	assert.Equal(t, 13, strings.Count(stdout, "\r\n"))
	assert.Contains(t, stderr, "Reading projects: 2 of 3")
}

func TestLive(t *testing.T) {
	t.Setenv("BIMPLUS_TEAM", "")
	_, stderr, status := audit(t, "pipe", "-live")
	require.Equal(t, 1, status)
	assert.Contains(t, stderr, "BIMPLUS_TEAM")

	srv := bimplustest.NewServer()
	defer srv.Close()
	srv.AddProject("Own\t\x1b[2Jproject")
	t.Setenv("BIMPLUS_TEAM", bimplustest.Team)
	t.Setenv("BIMPLUS_TOKEN", srv.Token(srv.Owner().ID))
	t.Setenv("BIMPLUS_URL", srv.URL)
	stdout, _, status := audit(t, "pipe", "-live")
	require.Zero(t, status)
	assert.Contains(t, stdout, "Own \uFFFD[2Jproject  owner@example.com")
}

func TestBadUsage(t *testing.T) {
	for _, args := range [][]string{{"extra"}, {"-sep", ";"}, {"-csv", "-sep", "ab"}, {"-nope"}} {
		stdout, stderr, status := audit(t, "pipe", args...)
		require.Equal(t, 2, status)
		assert.Empty(t, stdout)
		assert.Contains(t, stderr, "Usage")
	}
}
