package main

import (
	"net/http"
	"os"
	"runtime"
	"sync/atomic"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/bimplus-go/bimplus"
	"github.com/bimplus-go/bimplus/bimplustest"
	"github.com/bimplus-go/bimplus/internal/testkit/faketest"
)

func TestASecondUndoDoesOnlyWhatTheFirstCouldNot(t *testing.T) {
	t.Parallel()
	e := newTestEnv(t)
	e.run(0, "apply", "--yes", e.writeFile("team.csv", `project,email,role
Schule West,surveyor@example.com,Project_Viewer
Schule West,engineer@example.com,Project_Viewer
Brücke Nord,client@example.com,Project_Viewer
`))
	school := e.projectID("Schule West")
	e.AddMember(school, e.userID("engineer"), bimplus.ProjectEditorRoleID)
	e.Inject(bimplustest.Fault{Method: http.MethodDelete, Path: e.projectID("Brücke Nord").String() + "/members", Status: 403})
	e.run(exitFailed, "undo", "--yes")

	// A colleague now makes the same changes as the first run.
	e.AddMember(school, e.userID("surveyor"), bimplus.ProjectViewerRoleID)
	e.AddMember(school, e.userID("engineer"), bimplus.ProjectViewerRoleID)
	assert.Contains(t, e.run(0, "undo", "--yes").stdout, "1 of 1 change confirmed.")
	assert.Subset(t, e.rosterLines(), []string{"Schule West surveyor@example.com Project_Viewer", "Schule West engineer@example.com Project_Viewer"})
	assert.NotContains(t, e.rosterLines(), "Brücke Nord client@example.com Project_Viewer")
}

func TestAnUndoWithNoChangesEmptiesTheJournal(t *testing.T) {
	t.Parallel()
	e := newTestEnv(t)
	e.run(0, "revoke", "Schule West", "client@example.com", "--all", "--yes")
	e.AddMember(e.projectID("Schule West"), e.userID("client"), bimplus.ProjectViewerRoleID)
	assert.Contains(t, e.run(0, "undo", "--yes").stdout, "no changes")
	assert.Contains(t, e.run(0, "undo", "--yes").stdout, "nothing to undo")
}

func TestAGrantWithNoEffectLeavesTheEarlierUndo(t *testing.T) {
	t.Parallel()
	e := newTestEnv(t, bimplustest.WithSDKPayloads())
	before := e.rosterLines()
	e.run(0, "revoke", "Schule West", "client@example.com", "--all", "--yes")
	assert.Contains(t, e.run(exitFailed, "grant", "Klinikum Süd", "engineer@example.com", "Architekt", "--yes").stderr, "--replace")
	e.run(0, "undo", "--yes")
	assert.Equal(t, before, e.rosterLines())
}

func TestStoppedInTheMiddleThenUndone(t *testing.T) {
	if t.Parallel(); runtime.GOOS == "windows" {
		t.Skip("Windows has no signal for Ctrl-C")
	}
	for name, signal := range map[string]os.Signal{"Ctrl-C": os.Interrupt, "crash": os.Kill} {
		t.Run(name, func(t *testing.T) {
			e := newTestEnv(t)
			before := e.rosterLines()
			var posts atomic.Int32
			secondWritten := make(chan struct{})
			e.useProxy(func(resp *http.Response) error { // the second write takes effect, and its reply never comes
				if resp.Request.Method == http.MethodPost && posts.Add(1) == 2 {
					close(secondWritten)
					<-resp.Request.Context().Done()
				}
				return nil
			})
			apply := e.command("apply", e.writeFile("team.csv", threeAdditionsCSV), "--yes")
			require.NoError(t, apply.Start())
			<-secondWritten
			require.NoError(t, apply.Process.Signal(signal))
			if r := apply.result(); signal == os.Interrupt {
				assert.Equal(t, exitInterrupted, r.status)
				assert.Regexp(t, `(?m)^done +Schule West: \+ architect`, r.stdout)
				assert.Regexp(t, `(?m)^unknown +Schule West: \+ engineer`, r.stdout)
				assert.Regexp(t, `(?m)^skipped +Schule West: \+ surveyor`, r.stdout)
				assert.Contains(t, r.stderr, "bimplus undo")
			}
			require.Len(t, e.rosterLines(), len(before)+2)

			assert.Contains(t, e.run(0, "undo", "--yes", "--force").stdout, "2 of 2 changes confirmed.")
			assert.Equal(t, before, e.rosterLines())
		})
	}
}

func TestUndoReversesOnlyItsOwnChanges(t *testing.T) {
	t.Parallel()
	e := newTestEnv(t)
	e.run(0, "apply", e.writeFile("team.csv", threeAdditionsCSV), "--yes")

	other := newTestEnv(t) // the same slug and ids, at another address
	other.vars["HOME"], other.vars["XDG_CONFIG_HOME"], other.vars["AppData"] = e.vars["HOME"], e.vars["HOME"], e.vars["HOME"]
	assert.Contains(t, other.run(0, "undo", "--yes").stdout, "nothing to undo")
	assert.Contains(t, e.run(0, "undo", "--yes", "--demo").stdout, "nothing to undo")

	e.AddMember(e.projectID("Schule West"), e.userID("surveyor"), bimplus.ProjectAdminRoleID)
	assert.Contains(t, e.run(0, "undo", "--yes").stdout, "surveyor@example.com is left alone")
	assert.Contains(t, e.rosterLines(), "Schule West surveyor@example.com Project_Admin")
	assert.NotContains(t, e.rosterLines(), "Schule West engineer@example.com Project_Editor")
}

func TestAMistakeIsUndoneAfterTwoMoreChanges(t *testing.T) {
	t.Parallel()
	faketest.Generations(t, func(t *testing.T, opts ...bimplustest.Option) {
		e := newTestEnv(t, opts...)
		before := e.rosterLines()
		e.run(0, "grant", "Schule West", "engineer@example.com", "Project_Admin", "--yes") // its first admin
		e.run(0, append(grantSurveyor, "--yes")...)
		e.run(0, "grant", "Brücke Nord", "client@example.com", "Project_Viewer", "--yes")

		assert.Contains(t, e.run(0, "undo", "1", "--yes").stdout, "had no admin before run 1")
		assert.NotContains(t, e.run(0, "undo", "--yes").stderr, "bimplus undo")
		for _, args := range [][]string{{"undo", "--yes"}, {"undo", "1", "--yes"}} {
			assert.Contains(t, e.run(0, args...).stdout, "undone already")
		}
		assert.Equal(t, append(before, "Schule West surveyor@example.com Project_Viewer"), e.rosterLines())
	})
}

func TestUndoNeedsForceIfTheProjectHadAnAdmin(t *testing.T) {
	t.Parallel()
	e := newTestEnv(t)
	e.run(0, "grant", "Brücke Nord", "client@example.com", "Project_Admin", "--yes")
	e.AddMember(e.projectID("Brücke Nord"), e.userID("engineer"), bimplus.ProjectViewerRoleID)
	assert.Contains(t, e.run(exitFailed, "undo", "--yes").stderr, "--force")
}

func TestUndoNeedsForceToReadmitALeaver(t *testing.T) {
	t.Parallel()
	e := newTestEnv(t)
	e.run(0, append(grantSurveyor, "--yes")...)
	e.run(0, "revoke", "Brücke Nord", "surveyor@example.com", "--all", "--yes")
	e.run(0, "offboard", "surveyor@example.com", "--yes")
	assert.Contains(t, e.run(exitFailed, "undo", "2", "--yes").stdout, "Warning: run 3 took surveyor@example.com off project Schule West")
	assert.Equal(t, 3, e.writeCount())
	e.run(0, "undo", "3", "--yes")
	e.run(0, "undo", "2", "--yes") // the removal does not stand any more
	assert.Contains(t, e.rosterLines(), "Brücke Nord surveyor@example.com Project_Editor")
}

func TestUndoLeavesTheIdenticalChangeOfALaterRun(t *testing.T) {
	t.Parallel()
	e := newTestEnv(t)
	before := e.rosterLines()
	e.run(0, append(grantSurveyor, "--yes")...)
	e.run(0, "revoke", "Schule West", "surveyor@example.com", "--all", "--yes")
	e.run(0, append(grantSurveyor, "--yes")...)
	assert.Contains(t, e.run(0, "undo", "1", "--yes").stdout, "left alone: run 3 has changed them since")
	assert.Equal(t, 3, e.writeCount())
	for _, number := range []string{"3", "2", "1"} {
		assert.Contains(t, e.run(0, "undo", number, "--yes").stdout, "1 of 1 change confirmed.")
	}
	assert.Equal(t, before, e.rosterLines())
}

func TestABareUndoNamesTheRunThatItLeavesStanding(t *testing.T) {
	t.Parallel()
	const header = "project,email,role\n"
	for name, second := range map[string]func(*testEnv){
		"the last run left no trace": func(e *testEnv) {
			e.Inject(bimplustest.Fault{Method: http.MethodPost, Status: 502})
			e.run(exitFailed, "grant", "Brücke Nord", "client@example.com", "Project_Viewer", "--yes")
		},
		"the last run cannot be undone": func(e *testEnv) {
			e.run(0, "apply", e.writeFile("new.csv", header+"Brücke Nord,new@example.com,Project_Viewer\n"), "--invite", "--yes")
		},
	} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			e := newTestEnv(t)
			e.run(0, append(grantSurveyor, "--yes")...)
			second(e)
			for range 2 {
				assert.Contains(t, e.run(0, "undo", "--yes").stderr, "To reverse them, run: bimplus undo 1 ")
			}
			assert.Contains(t, e.rosterLines(), "Schule West surveyor@example.com Project_Viewer")
		})
	}
	t.Run("the last run finished the work of another", func(t *testing.T) {
		e := newTestEnv(t)
		e.writeFile("team.csv", threeAdditionsCSV)
		e.Inject(bimplustest.Fault{Method: http.MethodPost, Status: 403})
		e.run(exitFailed, "apply", "team.csv", "--yes")
		e.run(0, "apply", "team.csv", "--yes")
		assert.Contains(t, e.run(0, "undo", "--yes").stderr, "To reverse them, run: bimplus undo 1 ")
	})
}

func TestAWriteThatLandsLateIsUndoneByItsNumber(t *testing.T) {
	t.Parallel()
	e := newTestEnv(t)
	before := e.rosterLines()
	e.Inject(bimplustest.Fault{Method: http.MethodPost, Status: 504})
	e.run(exitFailed, append(grantSurveyor, "--yes")...)
	assert.Contains(t, e.run(0, "undo", "--yes").stderr, "If it appears later, run: bimplus undo 1")
	assert.Contains(t, e.run(0, "history").stdout, "had errors, left no trace")

	e.AddMember(e.projectID("Schule West"), e.userID("surveyor"), bimplus.ProjectViewerRoleID)
	assert.Contains(t, e.run(0, "undo", "--yes").stdout, "nothing to undo")
	e.run(0, "undo", "1", "--yes")
	assert.Equal(t, before, e.rosterLines())
}

func TestTwoUndosAtOnceReverseEachChangeOnce(t *testing.T) {
	t.Parallel()
	e := newTestEnv(t)
	before, hold := e.rosterLines(), e.holdFirst(http.MethodDelete)
	e.run(0, "apply", e.writeFile("team.csv", threeAdditionsCSV), "--yes")
	first, second := e.runTwoAtOnce(hold, []string{"undo", "--yes", "--force"}, []string{"undo", "--yes", "--force"})
	assert.Contains(t, first.stdout, "3 of 3 changes confirmed.")
	assert.Contains(t, second.stdout, "undone already")
	assert.Equal(t, before, e.rosterLines())
	assert.Equal(t, 6, e.writeCount())
}

func TestAnUndoDuringARunReversesAllOfIt(t *testing.T) {
	t.Parallel()
	e := newTestEnv(t)
	before := e.rosterLines()
	_, undo := e.runTwoAtOnce(e.holdFirst(http.MethodPost), []string{"apply", e.writeFile("team.csv", threeAdditionsCSV), "--yes"}, []string{"undo", "--yes", "--force"})
	assert.Contains(t, undo.stdout, "3 of 3 changes confirmed.")
	assert.Equal(t, before, e.rosterLines())
}

func TestABareUndoNamesAnEarlierChangeToThePeopleOrRoles(t *testing.T) {
	t.Parallel()
	e := newTestEnv(t)
	e.run(0, append(grantSurveyor, "--yes")...)
	e.run(0, "people", "set", "client@example.com", "--role", "admin", "--yes")
	e.run(0, "grant", "Schule West", "new@example.com", "Project_Viewer", "--invite", "--yes")
	notes := e.run(0, "undo", "--yes").stderr
	assert.Regexp(t, `If you meant run 2 \(people set .*, run: bimplus undo 2 `, notes)
	assert.NotContains(t, notes, "undo 1")
}
