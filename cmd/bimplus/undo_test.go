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
	d := newDesk(t)
	d.run(0, "apply", "--yes", d.write("team.csv", `project,email,role
Schule West,surveyor@example.com,Project_Viewer
Schule West,engineer@example.com,Project_Viewer
Brücke Nord,client@example.com,Project_Viewer
`))
	school := d.project("Schule West")
	d.AddMember(school, d.person("engineer"), bimplus.ProjectEditorRoleID)
	d.Inject(bimplustest.Fault{Method: http.MethodDelete, Path: d.project("Brücke Nord").String() + "/members", Status: 403})
	d.run(exitFailed, "undo", "--yes")

	// A colleague now makes the same changes as the first run.
	d.AddMember(school, d.person("surveyor"), bimplus.ProjectViewerRoleID)
	d.AddMember(school, d.person("engineer"), bimplus.ProjectViewerRoleID)
	assert.Contains(t, d.run(0, "undo", "--yes").stdout, "1 of 1 change confirmed.")
	assert.Subset(t, d.holdings(), []string{"Schule West surveyor@example.com Project_Viewer", "Schule West engineer@example.com Project_Viewer"})
	assert.NotContains(t, d.holdings(), "Brücke Nord client@example.com Project_Viewer")
}

func TestAnUndoWithNothingToDoIsSpentToo(t *testing.T) {
	t.Parallel()
	d := newDesk(t)
	d.run(0, "revoke", "Schule West", "client@example.com", "--all", "--yes")
	d.AddMember(d.project("Schule West"), d.person("client"), bimplus.ProjectViewerRoleID)
	assert.Contains(t, d.run(0, "undo", "--yes").stdout, "no changes")
	assert.Contains(t, d.run(0, "undo", "--yes").stdout, "nothing to undo")
}

func TestAGrantWithNoEffectLeavesTheEarlierUndo(t *testing.T) {
	t.Parallel()
	d := newDesk(t, bimplustest.WithSDKPayloads())
	before := d.holdings()
	d.run(0, "revoke", "Schule West", "client@example.com", "--all", "--yes")
	assert.Contains(t, d.run(exitFailed, "grant", "Klinikum Süd", "engineer@example.com", "Architekt", "--yes").stderr, "--replace")
	d.run(0, "undo", "--yes")
	assert.Equal(t, before, d.holdings())
}

func TestStoppedInTheMiddleThenUndone(t *testing.T) {
	if t.Parallel(); runtime.GOOS == "windows" {
		t.Skip("Windows has no signal for Ctrl-C")
	}
	for name, signal := range map[string]os.Signal{"Ctrl-C": os.Interrupt, "crash": os.Kill} {
		t.Run(name, func(t *testing.T) {
			d := newDesk(t)
			before := d.holdings()
			var posts atomic.Int32
			secondWritten := make(chan struct{})
			d.behind(func(resp *http.Response) error { // the second write takes effect, and its reply never comes
				if resp.Request.Method == http.MethodPost && posts.Add(1) == 2 {
					close(secondWritten)
					<-resp.Request.Context().Done()
				}
				return nil
			})
			apply := d.command("apply", d.write("team.csv", threeNewcomers), "--yes")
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
			require.Len(t, d.holdings(), len(before)+2)

			assert.Contains(t, d.run(0, "undo", "--yes", "--force").stdout, "2 of 2 changes confirmed.")
			assert.Equal(t, before, d.holdings())
		})
	}
}

func TestUndoKeepsToItsOwnChanges(t *testing.T) {
	t.Parallel()
	d := newDesk(t)
	d.run(0, "apply", d.write("team.csv", threeNewcomers), "--yes")

	elsewhere := newDesk(t) // the same slug and ids, at another address
	elsewhere.env["HOME"], elsewhere.env["XDG_CONFIG_HOME"], elsewhere.env["AppData"] = d.env["HOME"], d.env["HOME"], d.env["HOME"]
	assert.Contains(t, elsewhere.run(0, "undo", "--yes").stdout, "nothing to undo")
	assert.Contains(t, d.run(0, "undo", "--yes", "--demo").stdout, "nothing to undo")

	d.AddMember(d.project("Schule West"), d.person("surveyor"), bimplus.ProjectAdminRoleID)
	assert.Contains(t, d.run(0, "undo", "--yes").stdout, "surveyor@example.com is left alone")
	assert.Contains(t, d.holdings(), "Schule West surveyor@example.com Project_Admin")
	assert.NotContains(t, d.holdings(), "Schule West engineer@example.com Project_Editor")
}
