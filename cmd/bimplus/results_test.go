package main

import (
	"encoding/json"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/bimplus-go/bimplus/bimplustest"
)

func TestAFailureSaysWhatWasDone(t *testing.T) {
	t.Parallel()
	e := newTestEnv(t)
	before := e.rosterLines()
	e.writeFile("team.csv", "project,email,role\nSchule West,engineer@example.com,Project_Admin\nBrücke Nord,engineer@example.com,Project_Admin\nBrücke Nord,client@example.com,Project_Viewer\n")
	e.Inject(bimplustest.Fault{Method: "POST", Path: e.projectID("Brücke Nord").String() + "/members", Status: 403})
	var out struct{ Results []resultView }
	require.NoError(t, json.Unmarshal([]byte(e.run(exitFailed, "apply", "team.csv", "--yes", "--prune", "--json").stdout), &out))
	statuses := map[string]string{}
	for _, o := range out.Results {
		statuses[o.Change.User.Email] = o.Status
	}
	assert.Equal(t, "done", statuses["engineer@example.com"])
	assert.Equal(t, "skipped", statuses["surveyor@example.com"], "nobody is removed after a failure in their project")
	assert.Contains(t, e.rosterLines(), "Brücke Nord surveyor@example.com Project_Editor")

	e.run(0, "undo", "--yes", "--force")
	assert.Equal(t, before, e.rosterLines())
}
