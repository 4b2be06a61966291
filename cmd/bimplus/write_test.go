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
	d := newDesk(t)
	d.run(0, "grant", "Brücke Nord", "client@example.com", "Project_Viewer", "--yes") // something to undo
	for _, args := range [][]string{
		grantSurveyor,
		{"revoke", "Klinikum Süd", "architect@example.com", "Architekt"},
		{"revoke", "Schule West", "client@example.com", "--all", "--force"},
		{"offboard", "intern@example.com", "--from-team"},
		{"apply", d.write("team.csv", threeNewcomers)},
		{"undo"},
	} {
		piped := d.command(args...)
		piped.Stdin = strings.NewReader("yes\n") // not a terminal
		require.NoError(t, piped.Start())
		r := piped.result()
		assert.Equal(t, exitFailed, r.status, args)
		assert.Contains(t, r.stdout, "Plan for team best-company")
		assert.Contains(t, r.stderr, "add --yes")

		for _, typed := range []string{"", "\n", "no\n", "yes please\n"} {
			r := d.onTerminal(typed, args...)
			assert.Equal(t, exitFailed, r.status, args)
			assert.Contains(t, r.stderr, " to team best-company at "+d.URL+"? [y/N]")
		}
	}
	assert.Equal(t, 1, d.writes())
	assert.Zero(t, d.onTerminal(" Y\n", grantSurveyor...).status)
	assert.Contains(t, d.holdings(), "Schule West surveyor@example.com Project_Viewer")
}

func TestRiskyPlansNeedForce(t *testing.T) {
	t.Parallel()
	for warning, args := range map[string][]string{
		"no project admin": {"revoke", "Brücke Nord", "engineer@example.com", "--all", "--yes"},
		"3 of":             {"apply", "alone.csv", "--prune", "--yes"},
	} {
		d := newDesk(t)
		d.write("alone.csv", "project,email,role\nKlinikum Süd,owner@example.com,Project_Admin\n")
		r := d.run(exitFailed, args...)
		assert.Regexp(t, "Warning: .*"+warning, r.stdout)
		assert.Contains(t, r.stderr, "--force")
		assert.Zero(t, d.writes())
		d.run(0, append(args, "--force")...)
		assert.NotZero(t, d.writes())
	}
}

func TestRunsTakeTurns(t *testing.T) {
	t.Parallel()
	d := newDesk(t)
	var deletes atomic.Int32
	held, release := make(chan struct{}), make(chan struct{})
	d.behind(func(resp *http.Response) error {
		if resp.Request.Method == http.MethodDelete && deletes.Add(1) == 1 {
			close(held)
			<-release
		}
		return nil
	})
	first, second := d.command("offboard", "surveyor@example.com", "--yes"), d.command("grant", "Schule West", "engineer@example.com", "Architekt", "--yes")
	require.NoError(t, first.Start())
	<-held
	notes := d.watch(second, true)
	notes.Scan()
	assert.Contains(t, notes.Text(), "Waiting for another")
	assert.Equal(t, 1, d.writes())
	close(release)
	assert.Zero(t, first.result().status)
	assert.Zero(t, second.result().status)
	assert.Contains(t, d.run(0, "undo", "--yes").stdout, "- engineer@example.com (Architekt)")
}

func TestNothingIsWrittenThatCannotBeJournalled(t *testing.T) {
	t.Parallel()
	d := newDesk(t)
	blocked := filepath.Join(d.dir, d.write("not-a-folder", ""))
	d.env["HOME"], d.env["XDG_CONFIG_HOME"], d.env["AppData"] = blocked, blocked, blocked
	assert.Contains(t, d.run(exitFailed, append(grantSurveyor, "--yes")...).stderr, "the journal for undo cannot be opened")
	assert.Zero(t, d.writes())
}
