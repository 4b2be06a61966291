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

// A desk is a user's computer: a working folder, a home, and an environment.
type desk struct {
	*bimplustest.Server
	t   *testing.T
	dir string
	env map[string]string
}

// newDesk starts the demo team, and gives the desk its owner's token.
func newDesk(t *testing.T, opts ...bimplustest.Option) *desk {
	t.Helper()
	srv, home := faketest.Start(t, append([]bimplustest.Option{bimplustest.WithDemoTeam()}, opts...)...), t.TempDir()
	return &desk{srv, t, t.TempDir(), map[string]string{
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

func (d *desk) command(args ...string) *process {
	p := &process{Cmd: exec.CommandContext(d.t.Context(), program, args...)}
	p.Dir, p.Stdout, p.Stderr = d.dir, &p.stdout, &p.stderr
	for name, value := range d.env {
		p.Env = append(p.Env, name+"="+value)
	}
	return p
}

func (p *process) result() result {
	_ = p.Wait()
	return result{p.stdout.String(), p.stderr.String(), p.ProcessState.ExitCode()}
}

// watch starts the program, and returns the lines of one of its streams as they come.
func (d *desk) watch(p *process, stderr bool) *bufio.Scanner {
	read, write, err := os.Pipe()
	require.NoError(d.t, err)
	d.t.Cleanup(func() { read.Close() })
	if stderr {
		p.Stderr = write
	} else {
		p.Stdout = write
	}
	require.NoError(d.t, p.Start())
	write.Close()
	return bufio.NewScanner(read)
}

// run runs the program with no terminal, and requires the exit status.
func (d *desk) run(status int, args ...string) result {
	d.t.Helper()
	p := d.command(args...)
	require.NoError(d.t, p.Start())
	r := p.result()
	require.Equal(d.t, status, r.status, "bimplus %q\n%s%s", args, r.stdout, r.stderr)
	return r
}

// onTerminal runs the command within the test, as if a person had typed an answer.
func (d *desk) onTerminal(typed string, args ...string) result {
	for name, value := range d.env {
		d.t.Setenv(name, value)
	}
	d.t.Chdir(d.dir)
	var out, err strings.Builder
	status := run(d.t.Context(), args, ui.Console{In: strings.NewReader(typed), Out: &out, Err: &err, InIsTerminal: true, ErrIsTerminal: true})
	return result{out.String(), err.String(), status}
}

func (d *desk) write(name, content string) string {
	require.NoError(d.t, os.WriteFile(filepath.Join(d.dir, name), []byte(content), 0o600))
	return name
}

func (d *desk) read(name string) string {
	content, err := os.ReadFile(filepath.Join(d.dir, name))
	require.NoError(d.t, err)
	return string(content)
}

// saved returns the paths of the program's own files that match a pattern.
func (d *desk) saved(pattern string) (paths []string) {
	for _, below := range []string{"", "Library/Application Support"} {
		found, err := filepath.Glob(filepath.Join(d.env["HOME"], below, "bimplus", pattern))
		require.NoError(d.t, err)
		paths = append(paths, found...)
	}
	return paths
}

func (d *desk) person(name string) uuid.UUID {
	member, err := d.Client().FindTeamMember(d.t.Context(), name+"@example.com")
	require.NoError(d.t, err)
	return member.User.ID
}

func (d *desk) project(name string) uuid.UUID {
	project, err := d.Client().FindProject(d.t.Context(), name)
	require.NoError(d.t, err)
	return project.ID
}

// become gives the desk the token of another person in the demo team.
func (d *desk) become(name string) { d.env["BIMPLUS_TOKEN"] = d.Token(d.person(name)) }

// holdings is the team's state, as lines of "project email role".
func (d *desk) holdings() (lines []string) {
	entries, err := roster.Export(d.t.Context(), d.Client(), nil)
	require.NoError(d.t, err)
	for _, e := range entries {
		lines = append(lines, fmt.Sprint(e.Project, " ", e.User, " ", e.Role))
	}
	return lines
}

func (d *desk) writes() (n int) {
	for _, r := range d.Requests() {
		if r.Method != http.MethodGet && strings.Contains(r.Path, bimplustest.Team) {
			n++
		}
	}
	return n
}

// behind puts a gateway between the desk and the fake. It may change each reply.
func (d *desk) behind(change func(*http.Response) error) {
	target, err := url.Parse(strings.TrimSuffix(d.URL, "/v2"))
	require.NoError(d.t, err)
	proxy := httputil.NewSingleHostReverseProxy(target)
	proxy.ModifyResponse = change
	proxy.ErrorHandler = func(w http.ResponseWriter, _ *http.Request, _ error) { w.WriteHeader(http.StatusBadGateway) }
	gateway := httptest.NewServer(proxy)
	d.t.Cleanup(gateway.Close)
	d.env["BIMPLUS_URL"] = gateway.URL + "/v2"
}

const threeNewcomers = `project,email,role
Schule West,architect@example.com,Project_Admin
Schule West,engineer@example.com,Project_Editor
Schule West,surveyor@example.com,Project_Viewer
`

var grantSurveyor = []string{"grant", "Schule West", "surveyor@example.com", "Project_Viewer"}
