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
