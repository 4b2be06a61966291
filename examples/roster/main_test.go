package main

import (
	"fmt"
	"net/http"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/bimplus-go/bimplus/bimplustest"
)

// TestMain runs the program in place of the tests when command starts this binary.
func TestMain(m *testing.M) {
	if typed, ok := os.LookupEnv("ROSTER_TYPED"); ok {
		canAsk = typed != ""
		main()
		return
	}
	m.Run()
}

// command runs the program. With typed text, its input counts as a terminal.
func command(t *testing.T, typed string, args ...string) (string, error) {
	t.Helper()
	t.Setenv("ROSTER_TYPED", typed)
	var stderr strings.Builder
	cmd := exec.CommandContext(t.Context(), os.Args[0], args...)
	cmd.Stdin, cmd.Stderr = strings.NewReader(typed), &stderr
	out, err := cmd.Output()
	if err != nil {
		err = fmt.Errorf("%w: %s", err, &stderr)
	}
	return string(out), err
}

// liveTeam puts a demo team in the environment, and returns a function that counts its writes.
func liveTeam(t *testing.T) (*bimplustest.Server, func() int) {
	t.Helper()
	srv := bimplustest.NewServer(bimplustest.WithDemoTeam())
	t.Cleanup(srv.Close)
	t.Setenv("BIMPLUS_URL", srv.URL)
	t.Setenv("BIMPLUS_TEAM", bimplustest.Team)
	t.Setenv("BIMPLUS_TOKEN", srv.Token(srv.Owner().ID))
	start := len(srv.Requests())
	return srv, func() (n int) {
		for _, r := range srv.Requests()[start:] {
			if r.Method != http.MethodGet {
				n++
			}
		}
		return n
	}
}

func TestSampleOnTheDemo(t *testing.T) {
	_, writes := liveTeam(t)
	out, err := command(t, "", "apply", "sample.csv", "-yes")
	require.NoError(t, err)
	assert.Equal(t, `Plan for team best-company: 2 to add, 1 to update, 0 to remove.

Project Klinikum Süd
  ~ engineer@example.com (Project_Viewer -> Project_Editor)
  + client@example.com (Project_Viewer)

Project Brücke Nord
  + architect@example.com (Architekt)

Warning: the roster leaves out 1 person who keeps access to project Klinikum Süd: intern@example.com.
Warning: the roster leaves out 1 person who keeps access to project Brücke Nord: surveyor@example.com.

done    Klinikum Süd: ~ engineer@example.com (Project_Viewer -> Project_Editor)
done    Klinikum Süd: + client@example.com (Project_Viewer)
done    Brücke Nord: + architect@example.com (Architekt)

3 of 3 changes confirmed.
That was the demo team: no real team was changed. Add -live for your own.
`, out)
	assert.Zero(t, writes(), "without -live the environment's team is left alone")
}

func TestAsksBeforeItWrites(t *testing.T) {
	_, writes := liveTeam(t)
	_, err := command(t, "", "-live", "-yes", "plan", "sample.csv")
	require.NoError(t, err)
	for _, typed := range []string{"", "\n", "no\n"} {
		out, err := command(t, typed, "-live", "offboard", "engineer@example.com")
		require.ErrorContains(t, err, "nothing was changed")
		assert.Contains(t, out, "2 to remove")
	}
	assert.Zero(t, writes())
	_, err = command(t, "Y\n", "-live", "offboard", "engineer@example.com")
	require.NoError(t, err)
	assert.Equal(t, 2, writes())
}

func TestFailureThenSecondRun(t *testing.T) {
	srv, _ := liveTeam(t)
	projects, err := srv.Client().ListProjects(t.Context())
	require.NoError(t, err)
	srv.Inject(bimplustest.Fault{Method: "PUT", Status: 403})
	srv.Inject(bimplustest.Fault{Method: "POST", Path: projects[0].ID.String() + "/members"})
	out, err := command(t, "", "-live", "-yes", "-prune", "apply", "sample.csv")
	require.ErrorContains(t, err, "403 Forbidden")
	assert.Contains(t, out, "FAILED  Klinikum Süd: ~ engineer")
	assert.Regexp(t, "UNKNOWN Klinikum Süd: . client.*when read again, the person is not on the project", out)
	assert.Contains(t, out, "SKIPPED Klinikum Süd: - intern@example.com (Project_Editor): not attempted")
	assert.Contains(t, out, "2 of 5 changes confirmed.")

	out, err = command(t, "", "-live", "-yes", "-prune", "apply", "sample.csv")
	require.NoError(t, err)
	assert.True(t, strings.HasSuffix(out, "3 of 3 changes confirmed.\n"), out)
}

func TestExportThenApply(t *testing.T) {
	out, err := command(t, "", "export", "-sep", ";")
	require.NoError(t, err)
	assert.Contains(t, out, "\r\nSchule West;client@example.com;Project_Viewer\r\n")
	path := filepath.Join(t.TempDir(), "team.csv")
	require.NoError(t, os.WriteFile(path, []byte(out), 0o600))
	out, err = command(t, "", "-prune", "apply", path)
	require.NoError(t, err)
	assert.Equal(t, "Plan for team best-company: no changes.\n", out)
}

func TestBadUsage(t *testing.T) {
	for _, args := range [][]string{nil, {"sync"}, {"plan"}, {"export", "x"}, {"apply", "a", "b"}, {"export", "-sep", "ab"}, {"export", "-nope"}} {
		_, err := command(t, "", args...)
		require.ErrorContains(t, err, "exit status 2")
	}
	_, err := command(t, "", "plan", "missing.csv")
	assert.ErrorContains(t, err, "exit status 1: This is a demo team")
	assert.ErrorContains(t, err, "missing.csv")
}
