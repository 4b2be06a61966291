package main

import (
	"encoding/json"
	"fmt"
	"net/http"
	"os"
	"path/filepath"
	"regexp"
	"strconv"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/bimplus-go/bimplus"
	"github.com/bimplus-go/bimplus/bimplustest"
)

func (e *testEnv) history() (runs []runView) {
	e.t.Helper()
	require.NoError(e.t, json.Unmarshal([]byte(e.run(0, "history", "--json").stdout), &runs))
	return runs
}

func (e *testEnv) historyOf(number int) (run runView) {
	e.t.Helper()
	require.NoError(e.t, json.Unmarshal([]byte(e.run(0, "history", strconv.Itoa(number), "--json").stdout), &run))
	return run
}

// editRun changes the file of a run, and returns its path.
func (e *testEnv) editRun(number int, edit func(string) string) string {
	paths := e.configFiles(fmt.Sprintf("journal/*/%d.jsonl", number))
	require.Len(e.t, paths, 1)
	data, err := os.ReadFile(paths[0])
	require.NoError(e.t, err)
	require.NoError(e.t, os.WriteFile(paths[0], []byte(edit(string(data))), 0o600))
	return paths[0]
}

func TestHistorySaysWhoChangedWhat(t *testing.T) {
	t.Parallel()
	e := newTestEnv(t)
	assert.Contains(t, e.run(0, "history").stdout, "No run has changed team best-company")
	e.run(0, "apply", e.writeFile("team.csv", threeAdditionsCSV), "--keep-roles", "--yes")
	e.Inject(bimplustest.Fault{Method: http.MethodPost, Status: 403})
	e.run(exitFailed, "grant", "Brücke Nord", "client@example.com", "Project_Viewer", "--yes") // writes nothing, so gets no number
	e.actAs("admin")
	e.run(0, "revoke", "Brücke Nord", "surveyor@example.com", "--all", "--yes")
	e.run(0, "undo", "1", "--yes", "--force")

	requests := len(e.Requests())
	r := e.run(0, "history")
	assert.Regexp(t, `^RUN +TIME +WHO +CHANGES +STATE +COMMAND
1 +\S+ \S+ +owner@example.com +3 +undone +apply team.csv --keep-roles
2 +\S+ \S+ +admin@example.com +1 +- +revoke 'Brücke Nord' surveyor@example.com --all
$`, r.stdout)
	assert.Contains(t, r.stderr, "only the runs on this computer")
	details := e.run(0, "history", "1").stdout
	assert.Regexp(t, `Last undo .*by admin@example.com`, details)
	assert.Regexp(t, `done +Schule West: \+ engineer@example.com \(Project_Editor\): undone`, details)
	assert.Len(t, e.Requests(), requests)

	for _, command := range []string{"history", "undo"} {
		assert.Contains(t, e.run(exitFailed, command, "3").stderr, "has no run 3")
		assert.Contains(t, e.run(exitUsage, command, "0").stderr, "not the number of a run")
	}
}

func TestADamagedRunIsNamed(t *testing.T) {
	t.Parallel()
	e := newTestEnv(t)
	e.run(0, "revoke", "Brücke Nord", "surveyor@example.com", "--all", "--yes")
	e.run(0, "apply", e.writeFile("team.csv", threeAdditionsCSV), "--yes")
	path := e.editRun(2, func(file string) string { return regexp.MustCompile(`.*engineer.*\n`).ReplaceAllString(file, "") })

	r := e.run(exitFailed, "history")
	assert.Regexp(t, `\n1 .*revoke.*\n2 .*damaged`, r.stdout)
	assert.Contains(t, r.stderr, path)
	r = e.run(exitFailed, "undo", "--yes")
	assert.Contains(t, r.stderr, path)
	assert.Contains(t, r.stderr, "bimplus undo 1")
	assert.Contains(t, e.run(exitFailed, "undo", "1", "--yes").stdout, "run 2 may have removed someone")

	require.NoError(t, os.Remove(path))
	assert.Contains(t, e.run(0, "undo", "--yes").stdout, "nothing to undo")
	assert.Equal(t, 4, e.writeCount())
	assert.Contains(t, e.run(0, "grant", "Brücke Nord", "client@example.com", "Project_Viewer", "--yes").stderr, "bimplus undo 3")
}

func TestARunThatIsCutOffStaysIncomplete(t *testing.T) {
	t.Parallel()
	e := newTestEnv(t)
	e.run(0, "apply", e.writeFile("team.csv", threeAdditionsCSV), "--yes")
	path := e.editRun(1, func(file string) string { return strings.Join(strings.SplitAfter(file, "\n")[:3], "") })
	for _, args := range [][]string{{"history"}, {"history", "1"}, {"undo", "--yes"}, {"undo", "--yes"}} {
		assert.Regexp(t, "Run 1 is incomplete.*2 changes: "+regexp.QuoteMeta(path), e.run(0, args...).stderr)
	}
	assert.Contains(t, e.run(0, "history").stdout, "incomplete, undone")
}

// The samples are a run that ended and a run that was killed after its second write. Only their
// address is changed in the copies.
func TestTheRunsOfAnEarlierVersionAreListedAndUndone(t *testing.T) {
	t.Parallel()
	e := newTestEnv(t)
	before := e.rosterLines()
	e.run(0, "apply", e.writeFile("plan.json", sample(t, "plan.json")), "--yes")
	e.AddMember(e.projectID("Schule West"), e.userID("engineer"), bimplus.ProjectEditorRoleID)
	dir := filepath.Dir(e.configFiles("journal/*/1.jsonl")[0])
	require.NoError(t, os.RemoveAll(dir))
	require.NoError(t, os.Mkdir(dir, 0o700))
	for _, name := range []string{"1.jsonl", "2.jsonl"} {
		content := regexp.MustCompile(`http://127[^"]+`).ReplaceAllString(sample(t, "journal/"+name), e.URL)
		require.NoError(t, os.WriteFile(filepath.Join(dir, name), []byte(content), 0o600))
	}

	assert.Regexp(t, `\n1 +2026-12-2. \S+ +- +2 +- +apply\n2 .* 2 +- +apply\n$`, e.run(0, "history").stdout)
	assert.Contains(t, e.run(0, "history", "2").stderr, "An earlier version")
	assert.Contains(t, e.run(0, "undo", "--yes").stderr, "bimplus undo 1")
	assert.Contains(t, e.run(0, "undo", "1", "--yes").stdout, "2 of 2 changes confirmed.")
	assert.Equal(t, before, e.rosterLines())
	assert.Contains(t, e.run(0, append(grantSurveyor, "--yes")...).stderr, "bimplus undo 3")
}

// sample returns a file that the release before the history wrote.
func sample(t *testing.T, name string) string {
	t.Helper()
	data, err := os.ReadFile(filepath.Join("testdata/v1", name))
	require.NoError(t, err)
	return string(data)
}

func TestACutOffRunOfAnEarlierVersionIsNamed(t *testing.T) {
	t.Parallel()
	e := newTestEnv(t)
	e.run(0, "apply", e.writeFile("plan.json", sample(t, "plan.json")), "--yes")
	whole := regexp.MustCompile(`http://127[^"]+`).ReplaceAllString(sample(t, "journal/1.jsonl"), e.URL)
	path := e.editRun(1, func(string) string { return whole[:len(whole)-20] })
	r := e.run(0, "undo", "--yes")
	assert.Contains(t, r.stdout, "1 of 1 change confirmed.")
	assert.Contains(t, r.stderr, path)
	assert.True(t, e.historyOf(1).Incomplete, "also after undo has rewritten the file")
}
