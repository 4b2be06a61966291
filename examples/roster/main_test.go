package main

import (
	"net/http"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/bimplus-go/bimplus"
	"github.com/bimplus-go/bimplus/bimplustest"
	"github.com/bimplus-go/bimplus/internal/cli"
	"github.com/bimplus-go/bimplus/internal/testkit/faketest"
)

// command runs the program. With typed text, its input is a terminal.
func command(t *testing.T, typed string, args ...string) (string, error) {
	t.Helper()
	var out strings.Builder
	err := run(t.Context(), cli.Env{Args: args, Stdin: strings.NewReader(typed), Stdout: &out, Stderr: new(strings.Builder), StdinTerminal: typed != ""})
	return out.String(), err
}

// live puts a demo team in the environment, and returns a count of its writes.
func live(t *testing.T) (*bimplustest.Server, func() int) {
	t.Helper()
	srv := faketest.Start(t, bimplustest.WithDemoTeam())
	faketest.Setenv(t, srv)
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
	_, writes := live(t)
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
`, out)
	assert.Zero(t, writes(), "without -live the environment's team is left alone")
}

func TestAsksBeforeItWrites(t *testing.T) {
	_, writes := live(t)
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
	srv, _ := live(t)
	projects, err := srv.Client().ListProjects(t.Context())
	require.NoError(t, err)
	srv.Inject(bimplustest.Fault{Method: "PUT", Status: 403})
	srv.Inject(bimplustest.Fault{Method: "POST", Path: projects[0].ID.String() + "/members"})
	out, err := command(t, "", "-live", "-yes", "-prune", "apply", "sample.csv")
	require.ErrorIs(t, err, bimplus.ErrForbidden)
	assert.Contains(t, out, "FAILED  Klinikum Süd: ~ engineer")
	assert.Regexp(t, "UNKNOWN Klinikum Süd: . client.*when read again, the person is not on the project", out)
	assert.Contains(t, out, "SKIPPED Klinikum Süd: - intern@example.com (Project_Editor): not attempted")
	assert.Contains(t, out, "2 of 5 changes confirmed.")

	out, err = command(t, "", "-live", "-yes", "-prune", "apply", "sample.csv")
	require.NoError(t, err)
	assert.Contains(t, out, "3 of 3 changes confirmed.")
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
	for _, args := range [][]string{nil, {"sync"}, {"plan"}, {"export", "x"}, {"apply", "a", "b"}} {
		_, err := command(t, "", args...)
		require.ErrorIs(t, err, cli.ErrUsage)
	}
	_, err := command(t, "", "plan", "missing.csv")
	assert.ErrorIs(t, err, os.ErrNotExist)
}
