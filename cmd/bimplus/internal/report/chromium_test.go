package report_test

import (
	"bufio"
	"encoding/json"
	"os"
	"os/exec"
	"path/filepath"
	"runtime"
	"testing"
	"time"

	"github.com/stretchr/testify/require"
)

// A browser is one tab of a headless Chromium, driven by the DevTools protocol
// over a pair of pipes. A script error, a dialog, or anything that the page's
// policy blocks fails the test.
type browser struct {
	t        *testing.T
	commands *os.File
	replies  *os.File
	reader   *bufio.Reader
	log      string // the file that has the browser's stderr
	session  string
	lastID   int
}

// findProgram returns the path of the first of these programs that is installed.
// Without any, the test is skipped, unless the build tag "browser" asks for it.
func findProgram(t *testing.T, names ...string) string {
	for _, name := range names {
		if path, err := exec.LookPath(name); err == nil {
			return path
		}
	}
	if browserRequired {
		t.Fatalf("none of %q is on PATH", names)
	}
	t.Skipf("none of %q is on PATH", names)
	return ""
}

// browserRequired is set by the build tag "browser".
var browserRequired bool

func startBrowser(t *testing.T) *browser {
	if testing.Short() || runtime.GOOS == "windows" {
		t.Skip("the browser tests do not run with -short or on Windows")
	}
	path, dir := findProgram(t, "chromium", "chromium-browser", "google-chrome"), t.TempDir()
	args := []string{
		"--headless", "--remote-debugging-pipe", "--user-data-dir=" + dir, "--disable-gpu", "--no-first-run", "--hide-scrollbars",
		// These flags keep Chromium off the network.
		"--disable-quic", "--disable-background-networking", "--disable-component-update", "--disable-sync",
		"--no-proxy-server", "--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1",
	}
	if os.Geteuid() == 0 {
		args = append(args, "--no-sandbox") // Chromium does not start as root without this.
	}
	in, commands, err := os.Pipe()
	require.NoError(t, err)
	replies, out, err := os.Pipe()
	require.NoError(t, err)
	log, err := os.Create(filepath.Join(dir, "stderr"))
	require.NoError(t, err)

	cmd := exec.CommandContext(t.Context(), path, append(args, "about:blank")...)
	cmd.ExtraFiles, cmd.Stderr = []*os.File{in, out}, log
	cmd.Cancel, cmd.WaitDelay = commands.Close, 10*time.Second // Chromium quits at the end of its input.
	err = cmd.Start()
	for _, inherited := range []*os.File{in, out, log} {
		inherited.Close()
	}
	require.NoError(t, err)
	t.Cleanup(func() {
		_ = cmd.Wait()
		replies.Close()
	})

	b := &browser{t: t, commands: commands, replies: replies, reader: bufio.NewReader(replies), log: log.Name()}
	tab := b.call("Target.createTarget", object{"url": "about:blank"})
	b.session = b.call("Target.attachToTarget", object{"targetId": tab.TargetID, "flatten": true}).SessionID
	for _, domain := range []string{"Page", "Runtime", "Log"} {
		b.call(domain+".enable", nil)
	}
	return b
}

// A result has the fields that the tests read from any DevTools command.
type result struct {
	TargetID, SessionID string
	Data                []byte
	Result              struct{ Value json.RawMessage }
	ExceptionDetails    json.RawMessage
}

func (b *browser) call(method string, params object) result {
	b.t.Helper()
	b.lastID++
	command, err := json.Marshal(struct {
		ID      int    `json:"id"`
		Session string `json:"sessionId,omitempty"`
		Method  string `json:"method"`
		Params  object `json:"params,omitempty"`
	}{b.lastID, b.session, method, params})
	require.NoError(b.t, err)
	_, err = b.commands.Write(append(command, 0))
	b.requireAlive(err)
	b.requireAlive(b.replies.SetReadDeadline(time.Now().Add(2 * time.Minute)))
	for {
		data, err := b.reader.ReadBytes(0)
		b.requireAlive(err)
		var reply struct {
			ID            int
			Method        string
			Params, Error json.RawMessage
			Result        result
		}
		require.NoError(b.t, json.Unmarshal(data[:len(data)-1], &reply))
		switch reply.Method {
		case "Page.javascriptDialogOpening", "Runtime.exceptionThrown", "Log.entryAdded":
			b.t.Fatalf("the page caused %s: %s", reply.Method, reply.Params)
		}
		if reply.ID == b.lastID {
			require.Empty(b.t, string(reply.Error)+string(reply.Result.ExceptionDetails), method)
			return reply.Result
		}
	}
}

func (b *browser) requireAlive(err error) {
	b.t.Helper()
	if err != nil {
		log, _ := os.ReadFile(b.log)
		b.t.Fatalf("the browser does not answer: %v\n%s", err, log)
	}
}

// eval returns the value of a JavaScript expression, even if the page's own scripts are off.
func eval[T any](b *browser, expression string) (value T) {
	b.t.Helper()
	r := b.call("Runtime.evaluate", object{"expression": expression, "returnByValue": true})
	require.NoError(b.t, json.Unmarshal(r.Result.Value, &value), expression)
	return value
}

func (b *browser) waitFor(condition string) {
	b.t.Helper()
	for deadline := time.Now().Add(time.Minute); !eval[bool](b, condition); time.Sleep(20 * time.Millisecond) {
		require.True(b.t, time.Now().Before(deadline), "still false: %s", condition)
	}
}
