package main

import (
	"context"
	"fmt"
	"math/rand/v2"
	"net/http"
	"net/http/httptest"
	"net/http/httputil"
	"net/url"
	"slices"
	"strings"
	"sync"
	"sync/atomic"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/bimplus-go/bimplus"
	"github.com/bimplus-go/bimplus/roster"
)

// A killer is a proxy that kills the program during one of its requests. Each run gets a token of its
// own, so that the proxy can drop what a killed run had left on the network.
type killer struct {
	*testEnv
	mu       sync.RWMutex // held for reading while a request is served
	runs     int
	onServed func()
}

func newKiller(e *testEnv) *killer {
	target, err := url.Parse(strings.TrimSuffix(e.URL, "/v2"))
	require.NoError(e.t, err)
	k, proxy, token := &killer{testEnv: e}, httputil.NewSingleHostReverseProxy(target), e.vars["BIMPLUS_TOKEN"]
	server := httptest.NewServer(http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		k.mu.RLock()
		defer k.mu.RUnlock()
		scheme, sent, _ := strings.Cut(r.Header.Get("Authorization"), " ")
		if sent != k.token() {
			w.WriteHeader(http.StatusGone)
			return
		}
		r.Header.Set("Authorization", scheme+" "+token)
		ctx, cancel := context.WithCancel(context.Background())
		defer cancel()
		proxy.ServeHTTP(w, r.WithContext(ctx))
		k.onServed()
	}))
	e.t.Cleanup(server.Close)
	e.vars["BIMPLUS_URL"] = server.URL + "/v2"
	k.nextRun(func() {})
	return k
}

func (k *killer) token() string { return fmt.Sprintf("run-%d", k.runs) }

func (k *killer) nextRun(onServed func()) {
	k.mu.Lock()
	defer k.mu.Unlock()
	k.runs, k.onServed = k.runs+1, onServed
	k.vars["BIMPLUS_TOKEN"] = k.token()
}

// runAndKill kills the program a moment after a random one of its first requests.
func (k *killer) runAndKill(dice *rand.Rand, requests int32, args ...string) {
	var served atomic.Int32
	last, delay, reached := 1+dice.Int32N(requests), time.Duration(dice.IntN(1500))*time.Microsecond, make(chan struct{})
	k.nextRun(func() {
		if served.Add(1) == last {
			close(reached)
		}
	})
	p, ended := k.command(args...), make(chan struct{})
	require.NoError(k.t, p.Start())
	go func() { p.result(); close(ended) }()
	select {
	case <-reached:
		time.Sleep(delay)
		_ = p.Process.Kill() // it may have just ended
	case <-ended:
	}
	<-ended
	k.nextRun(func() {})
}

// addBusyProjects adds three projects, and returns a roster that adds, updates and removes a person in each.
func addBusyProjects(e *testEnv) (path string) {
	csv := "project,email,role\n"
	for _, name := range []string{"A", "B", "C"} {
		project := e.AddProject(name).ID
		e.AddMember(project, e.userID("architect"), bimplus.ProjectAdminRoleID)
		e.AddMember(project, e.userID("engineer"), bimplus.ProjectViewerRoleID)
		e.AddMember(project, e.userID("client"), bimplus.ProjectViewerRoleID)
		csv += strings.ReplaceAll("P,architect@example.com,Project_Admin\nP,engineer@example.com,Project_Editor\nP,surveyor@example.com,Project_Viewer\n", "P,", name+",")
	}
	return e.writeFile("busy.csv", csv)
}

// isInEffect reports whether the roster's lines show a change of one role as made.
func isInEffect(c roster.Change, lines []string) bool {
	member := c.Project.Name + " " + c.User.Email + " "
	if c.Kind == roster.Remove {
		return !slices.Contains(lines, member+c.From[0].Name)
	}
	return slices.Contains(lines, member+c.To[0].Name)
}

// assertHistoryIsTrue holds what the history says of run 1 against the server.
func assertHistoryIsTrue(e *testEnv, before []string) {
	e.t.Helper()
	lines := e.rosterLines()
	if len(e.history()) == 0 {
		assert.Equal(e.t, before, lines, "changes were made, but there is no run")
		return
	}
	run, recorded := e.historyOf(1), map[string]bool{}
	for _, entry := range run.Changes {
		recorded[entry.Change.Project.Name+" "+entry.Change.User.Email] = true
		switch inEffect := isInEffect(entry.Change, lines); {
		case entry.Undo == "undone" || entry.Undo == "no-trace":
			assert.False(e.t, inEffect, "%+v", entry)
		case entry.Undo == "" && entry.Status != "unknown":
			assert.True(e.t, inEffect, "%+v", entry)
		}
	}
	for _, line := range slices.Concat(before, lines) {
		if slices.Contains(before, line) != slices.Contains(lines, line) {
			assert.True(e.t, recorded[line[:strings.LastIndex(line, " ")]], "%s is not in the history", line)
		}
	}
	assert.True(e.t, run.Incomplete || run.Count == 9, "a part of a run passes for the whole")
	if run.Undone == "yes" {
		assert.Equal(e.t, before, lines)
	}
}

func TestKilledAtRandomPointsOfApplyAndUndo(t *testing.T) {
	t.Parallel()
	for seed := range uint64(12) {
		t.Run(fmt.Sprint("seed ", seed), func(t *testing.T) {
			dice, e := rand.New(rand.NewPCG(seed, 0)), newTestEnv(t)
			file := addBusyProjects(e)
			k, before := newKiller(e), e.rosterLines()

			k.runAndKill(dice, 31, "apply", file, "--prune", "--yes")
			assertHistoryIsTrue(e, before)
			if len(e.history()) == 0 {
				e.run(0, "apply", file, "--prune", "--yes")
			}
			made := e.writeCount()
			e.run(0, append(grantSurveyor, "--yes")...) // so that run 1 is not the last
			before = append(before, "Schule West surveyor@example.com Project_Viewer")

			for range 2 {
				k.runAndKill(dice, 28, "undo", "1", "--yes")
				assertHistoryIsTrue(e, before)
			}
			e.run(0, "undo", "1", "--yes")
			assert.Equal(t, before, e.rosterLines())
			assert.Equal(t, 2*made+1, e.writeCount(), "each change is reversed once")
			assertHistoryIsTrue(e, before)
		})
	}
}

func TestAKilledUndoRemembersWhatItHasReversed(t *testing.T) {
	t.Parallel()
	e := newTestEnv(t)
	var deletes atomic.Int32
	secondSent := make(chan struct{})
	e.useProxy(func(resp *http.Response) error {
		if resp.Request.Method == http.MethodDelete && deletes.Add(1) == 2 {
			close(secondSent)
			<-resp.Request.Context().Done()
		}
		return nil
	})
	e.run(0, "apply", e.writeFile("team.csv", threeAdditionsCSV), "--yes")
	undo := e.command("undo", "--yes", "--force")
	require.NoError(t, undo.Start())
	e.await(secondSent)
	require.NoError(t, undo.Process.Kill())
	undo.result()
	assert.Equal(t, "partly", e.historyOf(1).Undone)

	e.AddMember(e.projectID("Schule West"), e.userID("architect"), bimplus.ProjectAdminRoleID) // by a colleague
	assert.Contains(t, e.run(0, "undo", "--yes").stdout, "1 of 1 change confirmed.")
	assert.Contains(t, e.rosterLines(), "Schule West architect@example.com Project_Admin")
	assert.Equal(t, "yes", e.historyOf(1).Undone)
}
