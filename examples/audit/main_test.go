package main

import (
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/bimplus-go/bimplus/internal/cli"
	"github.com/bimplus-go/bimplus/internal/testkit/faketest"
)

func audit(t *testing.T, terminal bool, args ...string) (stdout, stderr string, err error) {
	t.Helper()
	var out, errOut strings.Builder
	err = run(t.Context(), cli.Env{Args: args, Stdout: &out, Stderr: &errOut, ErrTerminal: terminal})
	return out.String(), errOut.String(), err
}

func TestDemo(t *testing.T) {
	stdout, stderr, err := audit(t, false)
	require.NoError(t, err)
	assert.Contains(t, stdout, `
                                     TEAM             CREATE   ADMIN    DELETE   EDIT     VIEW     CREATE  VIEW ALL  PROJECT
PROJECT       PERSON                 ROLE    STATUS   PROJECT  PROJECT  PROJECT  PROJECT  PROJECT  MODEL   MODELS    ROLES
Brücke Nord   admin@example.com      Admin   Active   yes      yes      yes      yes      yes      yes     yes       -
Brücke Nord   engineer@example.com   Member  Active   -        yes      yes      yes      yes      yes     yes       Project_Admin
`[1:])
	assert.Contains(t, stdout, "Schule West   client@example.com     Guest   Active   -        -        -        -        yes      -       yes       Project_Viewer\n")
	assert.NotContains(t, stderr, "Reading")

	stdout, stderr, err = audit(t, true, "-csv", "-sep", "tab")
	require.NoError(t, err)
	assert.True(t, strings.HasPrefix(stdout, "\uFEFFproject\temail\t"))
	assert.Equal(t, 13, strings.Count(stdout, "\r\n"))
	assert.Contains(t, stderr, "Reading projects: 2 of 3")
}

func TestLive(t *testing.T) {
	t.Setenv("BIMPLUS_TEAM", "")
	_, _, err := audit(t, false, "-live")
	require.ErrorContains(t, err, "BIMPLUS_TEAM")

	srv := faketest.Start(t)
	srv.AddProject("Own\t\x1b[2Jproject")
	faketest.Setenv(t, srv)
	stdout, _, err := audit(t, false, "-live")
	require.NoError(t, err)
	assert.Contains(t, stdout, "Own \uFFFD[2Jproject  owner@example.com")
}

func TestBadUsage(t *testing.T) {
	for _, args := range [][]string{{"extra"}, {"-sep", ";"}, {"-csv", "-sep", "ab"}, {"-nope"}} {
		stdout, stderr, err := audit(t, false, args...)
		require.ErrorIs(t, err, cli.ErrUsage)
		assert.Empty(t, stdout)
		assert.Contains(t, stderr, "Usage: audit")
	}
}
