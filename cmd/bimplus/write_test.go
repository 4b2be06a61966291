package main

import (
	"net/http"
	"os"
	"path/filepath"
	"strings"
	"sync"
	"sync/atomic"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/bimplus-go/bimplus"
	"github.com/bimplus-go/bimplus/bimplustest"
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

// A hold keeps back the response to one request.
type hold struct{ reached, release chan struct{} }

func (e *testEnv) holdFirst(method string) hold {
	var count atomic.Int32
	h := hold{make(chan struct{}), make(chan struct{})}
	e.useProxy(func(resp *http.Response) error {
		if resp.Request.Method == method && count.Add(1) == 1 {
			close(h.reached)
			<-h.release
		}
		return nil
	})
	return h
}

// runTwoAtOnce lets the second command plan, and wait for the lock, while the first is held.
func (e *testEnv) runTwoAtOnce(h hold, firstArgs, secondArgs []string) (first, second result) {
	one, two := e.command(firstArgs...), e.command(secondArgs...)
	require.NoError(e.t, one.Start())
	e.await(h.reached)
	notes, release := e.startAndScan(two, true), sync.OnceFunc(func() { close(h.release) })
	for notes.Scan() {
		if two.stderr.WriteString(notes.Text() + "\n"); strings.Contains(notes.Text(), "Waiting for another") {
			release()
		}
	}
	release()
	assert.Contains(e.t, two.stderr.String(), "Waiting for another")
	return one.result(), two.result()
}

func TestTwoCommandsAtOnceDoNotRemoveBothAdmins(t *testing.T) {
	t.Parallel()
	e := newTestEnv(t)
	e.AddMember(e.projectID("Brücke Nord"), e.userID("client"), bimplus.ProjectAdminRoleID)
	e.writeFile("team.csv", "project,email,role\nBrücke Nord,client@example.com,Project_Viewer\nBrücke Nord,architect@example.com,Project_Viewer\n")
	first, second := e.runTwoAtOnce(e.holdFirst(http.MethodPost), // the addition comes before the demotion
		[]string{"apply", "team.csv", "--yes"}, []string{"revoke", "Brücke Nord", "engineer@example.com", "--all", "--yes"})
	assert.Zero(t, first.status)
	assert.Equal(t, exitFailed, second.status)
	assert.Contains(t, second.stdout, "no project admin")
	assert.Contains(t, second.stderr, "--force")
	assert.Contains(t, e.rosterLines(), "Brücke Nord engineer@example.com Project_Admin")
	assert.Len(t, e.history(), 1)
}

func TestAQuestionHoldsNoLockAndThePlanIsCheckedAfterIt(t *testing.T) {
	for _, args := range [][]string{{"undo"}, {"revoke", "Brücke Nord", "client@example.com", "--all"}} {
		e := newTestEnv(t)
		e.run(0, "grant", "Brücke Nord", "client@example.com", "Project_Admin", "--yes")
		r := e.runWhileOthersAct(func() { e.run(0, "revoke", "Brücke Nord", "engineer@example.com", "--all", "--yes") }, args...)
		assert.Equal(t, exitFailed, r.status)
		assert.Contains(t, r.stdout, "no project admin")
		assert.Contains(t, e.rosterLines(), "Brücke Nord client@example.com Project_Admin")
	}
}

// runIntoClosedPipe runs the program with a standard output or standard error that nobody reads.
func (e *testEnv) runIntoClosedPipe(stdout, stderr bool, args ...string) result {
	read, write, err := os.Pipe()
	require.NoError(e.t, err)
	require.NoError(e.t, read.Close())
	defer write.Close()
	p := e.command(args...)
	if stdout {
		p.Stdout = write
	}
	if stderr {
		p.Stderr = write
	}
	require.NoError(e.t, p.Start())
	return p.result()
}

func TestAClosedPipeLeavesTheHistoryTrue(t *testing.T) {
	t.Parallel()
	e := newTestEnv(t)
	before := e.rosterLines()
	e.writeFile("team.csv", threeAdditionsCSV)
	e.runIntoClosedPipe(true, false, "apply", "team.csv", "--yes") // the plan cannot be shown
	assert.Zero(t, e.writeCount())
	assert.Empty(t, e.history())

	e.runIntoClosedPipe(true, false, "apply", "team.csv", "--yes", "--json") // only the results cannot be shown
	run := e.historyOf(1)
	assert.Equal(t, 3, run.Count)
	assert.False(t, run.Incomplete)
	e.runIntoClosedPipe(true, false, "undo", "1", "--yes", "--force", "--json")
	assert.Equal(t, "yes", e.historyOf(1).Undone)
	assert.Equal(t, before, e.rosterLines())
}

func TestALongWaitIsAnnounced(t *testing.T) {
	t.Parallel()
	e := newTestEnv(t)
	e.Inject(bimplustest.Fault{Status: 429, RetryAfter: 20 * time.Second})
	p := e.command("projects")
	notes := e.startAndScan(p, true)
	notes.Scan()
	assert.Contains(t, notes.Text(), "Waiting 20 seconds")
	require.NoError(t, p.Process.Kill())
	p.result()
}

func TestAPlanThatExceedsTheHourlyLimitSaysSoFirst(t *testing.T) {
	t.Parallel()
	e := newTestEnv(t)
	args := []string{"apply", addBusyProjects(e), "--prune"}
	requestsOf := func(status int, args ...string) (int, string) {
		before := len(e.Requests())
		stderr := e.run(status, args...).stderr
		return len(e.Requests()) - before, stderr
	}
	toPlan, _ := requestsOf(exitFailed, args...) // there is no terminal to ask on
	e.SetRateLimit(toPlan + 10)
	_, notes := requestsOf(exitFailed, args...)
	assert.Regexp(t, `needs at least 21 requests, and the server allows 1\d more`, notes)

	e.SetRateLimit(1000)
	inAll, notes := requestsOf(0, append(args, "--yes")...)
	assert.NotContains(t, notes, "requests")
	assert.InDelta(t, 22, inAll-toPlan, 1, "the estimate is no more than it takes, and nearly that")
}
