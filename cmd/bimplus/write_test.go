package main

import (
	"net/http"
	"path/filepath"
	"strings"
	"sync/atomic"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

func TestNothingIsWrittenWithoutAYes(t *testing.T) {
	e := newTestEnv(t)
	e.run(0, "grant", "Brücke Nord", "client@example.com", "Project_Viewer", "--yes") // something to undo
	for _, args := range [][]string{
		grantSurveyor,
		{"revoke", "Klinikum Süd", "architect@example.com", "Architekt"},
		{"revoke", "Schule West", "client@example.com", "--all", "--force"},
		{"offboard", "intern@example.com", "--from-team"},
		{"apply", e.writeFile("team.csv", threeAdditionsCSV)},
		{"undo"},
	} {
		piped := e.command(args...)
		piped.Stdin = strings.NewReader("yes\n") // not a terminal
		require.NoError(t, piped.Start())
		r := piped.result()
		assert.Equal(t, exitFailed, r.status, args)
		assert.Contains(t, r.stdout, "Plan for team best-company")
		assert.Contains(t, r.stderr, "add --yes")

		for _, typed := range []string{"", "\n", "no\n", "yes please\n"} {
			r := e.runOnTerminal(typed, args...)
			assert.Equal(t, exitFailed, r.status, args)
			assert.Contains(t, r.stderr, " to team best-company at "+e.URL+"? [y/N]")
		}
	}
	assert.Equal(t, 1, e.writeCount())
	assert.Zero(t, e.runOnTerminal(" Y\n", grantSurveyor...).status)
	assert.Contains(t, e.rosterLines(), "Schule West surveyor@example.com Project_Viewer")
}

func TestRiskyPlansNeedForce(t *testing.T) {
	t.Parallel()
	for warning, args := range map[string][]string{
		"no project admin": {"revoke", "Brücke Nord", "engineer@example.com", "--all", "--yes"},
		"3 of":             {"apply", "alone.csv", "--prune", "--yes"},
	} {
		e := newTestEnv(t)
		e.writeFile("alone.csv", "project,email,role\nKlinikum Süd,owner@example.com,Project_Admin\n")
		r := e.run(exitFailed, args...)
		assert.Regexp(t, "Warning: .*"+warning, r.stdout)
		assert.Contains(t, r.stderr, "--force")
		assert.Zero(t, e.writeCount())
		e.run(0, append(args, "--force")...)
		assert.NotZero(t, e.writeCount())
	}
}

func TestASecondRunWaitsForTheLock(t *testing.T) {
	t.Parallel()
	e := newTestEnv(t)
	var deletes atomic.Int32
	held, release := make(chan struct{}), make(chan struct{})
	e.useProxy(func(resp *http.Response) error {
		if resp.Request.Method == http.MethodDelete && deletes.Add(1) == 1 {
			close(held)
			<-release
		}
		return nil
	})
	first, second := e.command("offboard", "surveyor@example.com", "--yes"), e.command("grant", "Schule West", "engineer@example.com", "Architekt", "--yes")
	require.NoError(t, first.Start())
	<-held
	notes := e.startAndScan(second, true)
	notes.Scan()
	assert.Contains(t, notes.Text(), "Waiting for another")
	assert.Equal(t, 1, e.writeCount())
	close(release)
	assert.Zero(t, first.result().status)
	assert.Zero(t, second.result().status)
	assert.Contains(t, e.run(0, "undo", "--yes").stdout, "- engineer@example.com (Architekt)")
}

func TestNothingIsWrittenThatCannotBeJournalled(t *testing.T) {
	t.Parallel()
	e := newTestEnv(t)
	blocked := filepath.Join(e.dir, e.writeFile("not-a-folder", ""))
	e.vars["HOME"], e.vars["XDG_CONFIG_HOME"], e.vars["AppData"] = blocked, blocked, blocked
	assert.Contains(t, e.run(exitFailed, append(grantSurveyor, "--yes")...).stderr, "the journal for undo cannot be opened")
	assert.Zero(t, e.writeCount())
}
