package main

import (
	"bufio"
	"fmt"
	"log"
	"net/http"
	"net/http/httptest"
	"net/http/httputil"
	"net/url"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"github.com/google/uuid"
	"github.com/stretchr/testify/require"

	"github.com/bimplus-go/bimplus/bimplustest"
	"github.com/bimplus-go/bimplus/cmd/bimplus/internal/ui"
	"github.com/bimplus-go/bimplus/internal/testkit/faketest"
	"github.com/bimplus-go/bimplus/roster"
)

// program is the built command. To test an installed one, name it in BIMPLUS_TEST_PROGRAM.
var program = os.Getenv("BIMPLUS_TEST_PROGRAM")

func TestMain(m *testing.M) {
	if program == "" {
		dir, err := os.MkdirTemp("", "bimplus-test")
		if err != nil {
			log.Fatal(err)
		}
		defer os.RemoveAll(dir)
		program = filepath.Join(dir, "bimplus.exe")
		if out, err := exec.Command("go", "build", "-buildvcs=false", "-o", program, ".").CombinedOutput(); err != nil { //nolint:noctx // no test has begun
			log.Panicf("%v\n%s", err, out)
		}
	}
	m.Run()
}

// A testEnv is a fake server and a user's computer: a working folder, a home folder and environment
// variables.
type testEnv struct {
	*bimplustest.Server
	t    *testing.T
	dir  string
	vars map[string]string
}

// newTestEnv serves the demo team. The program runs with the token of the team's owner.
func newTestEnv(t *testing.T, opts ...bimplustest.Option) *testEnv {
	t.Helper()
	srv, home := faketest.Start(t, append([]bimplustest.Option{bimplustest.WithDemoTeam()}, opts...)...), t.TempDir()
	return &testEnv{srv, t, t.TempDir(), map[string]string{
		"HOME": home, "XDG_CONFIG_HOME": home, "AppData": home, "TZ": "UTC",
		"BIMPLUS_URL": srv.URL, "BIMPLUS_TEAM": bimplustest.Team, "BIMPLUS_TOKEN": srv.Token(srv.Owner().ID),
	}}
}

type result struct {
	stdout, stderr string
	status         int
}

// A process is a run of the program that the test can watch and signal.
type process struct {
	*exec.Cmd
	stdout, stderr strings.Builder
}

func (e *testEnv) command(args ...string) *process {
	p := &process{Cmd: exec.CommandContext(e.t.Context(), program, args...)}
	p.Dir, p.Stdout, p.Stderr = e.dir, &p.stdout, &p.stderr
	for name, value := range e.vars {
		p.Env = append(p.Env, name+"="+value)
	}
	return p
}

func (p *process) result() result {
	_ = p.Wait()
	return result{p.stdout.String(), p.stderr.String(), p.ProcessState.ExitCode()}
}

// startAndScan starts the program, and returns a scanner of its standard output or standard error.
func (e *testEnv) startAndScan(p *process, stderr bool) *bufio.Scanner {
	read, write, err := os.Pipe()
	require.NoError(e.t, err)
	e.t.Cleanup(func() { read.Close() })
	if stderr {
		p.Stderr = write
	} else {
		p.Stdout = write
	}
	require.NoError(e.t, p.Start())
	write.Close()
	return bufio.NewScanner(read)
}

// run runs the program with no terminal, and requires the exit status.
func (e *testEnv) run(status int, args ...string) result {
	e.t.Helper()
	p := e.command(args...)
	require.NoError(e.t, p.Start())
	r := p.result()
	require.Equal(e.t, status, r.status, "bimplus %q\n%s%s", args, r.stdout, r.stderr)
	return r
}

// runOnTerminal runs the command in the test's process, as if a person at a terminal had typed an
// answer.
func (e *testEnv) runOnTerminal(typed string, args ...string) result {
	for name, value := range e.vars {
		e.t.Setenv(name, value)
	}
	e.t.Chdir(e.dir)
	var out, err strings.Builder
	status := run(e.t.Context(), args, ui.Console{In: strings.NewReader(typed), Out: &out, Err: &err, InIsTerminal: true, ErrIsTerminal: true})
	return result{out.String(), err.String(), status}
}

func (e *testEnv) writeFile(name, content string) string {
	require.NoError(e.t, os.WriteFile(filepath.Join(e.dir, name), []byte(content), 0o600))
	return name
}

func (e *testEnv) readFile(name string) string {
	content, err := os.ReadFile(filepath.Join(e.dir, name))
	require.NoError(e.t, err)
	return string(content)
}

// configFiles returns the paths of the program's own files that match a pattern.
func (e *testEnv) configFiles(pattern string) (paths []string) {
	for _, below := range []string{"", "Library/Application Support"} {
		found, err := filepath.Glob(filepath.Join(e.vars["HOME"], below, "bimplus", pattern))
		require.NoError(e.t, err)
		paths = append(paths, found...)
	}
	return paths
}

func (e *testEnv) userID(name string) uuid.UUID {
	member, err := e.Client().FindTeamMember(e.t.Context(), name+"@example.com")
	require.NoError(e.t, err)
	return member.User.ID
}

func (e *testEnv) projectID(name string) uuid.UUID {
	project, err := e.Client().FindProject(e.t.Context(), name)
	require.NoError(e.t, err)
	return project.ID
}

// await waits for the program to reach a point, and fails the test if it never does.
func (e *testEnv) await(reached <-chan struct{}) {
	select {
	case <-reached:
	case <-time.After(time.Minute):
		e.t.Fatal("the program did not make the expected request")
	}
}

// actAs makes the program use the token of another person in the demo team.
func (e *testEnv) actAs(name string) { e.vars["BIMPLUS_TOKEN"] = e.Token(e.userID(name)) }

// rosterLines returns who holds which role on the server, as lines of "project email role".
func (e *testEnv) rosterLines() (lines []string) {
	entries, err := roster.Export(e.t.Context(), e.Client(), nil)
	require.NoError(e.t, err)
	for _, entry := range entries {
		lines = append(lines, fmt.Sprint(entry.Project, " ", entry.User, " ", entry.Role))
	}
	return lines
}

// writeCount counts the requests to the team that were not a GET.
func (e *testEnv) writeCount() (n int) {
	for _, r := range e.Requests() {
		if r.Method != http.MethodGet && strings.Contains(r.Path, bimplustest.Team) {
			n++
		}
	}
	return n
}

// useProxy puts a proxy between the program and the fake. The proxy calls change on each response.
func (e *testEnv) useProxy(change func(*http.Response) error) {
	target, err := url.Parse(strings.TrimSuffix(e.URL, "/v2"))
	require.NoError(e.t, err)
	proxy := httputil.NewSingleHostReverseProxy(target)
	proxy.ModifyResponse = change
	proxy.ErrorHandler = func(w http.ResponseWriter, _ *http.Request, _ error) { w.WriteHeader(http.StatusBadGateway) }
	server := httptest.NewServer(proxy)
	e.t.Cleanup(server.Close)
	e.vars["BIMPLUS_URL"] = server.URL + "/v2"
}

const threeAdditionsCSV = `project,email,role
Schule West,architect@example.com,Project_Admin
Schule West,engineer@example.com,Project_Editor
Schule West,surveyor@example.com,Project_Viewer
`

var grantSurveyor = []string{"grant", "Schule West", "surveyor@example.com", "Project_Viewer"}
