package main

import (
	"encoding/json"
	"net/http"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/bimplus-go/bimplus"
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

func TestAPartialChangeSaysWhatThePersonHolds(t *testing.T) {
	t.Parallel()
	e := newTestEnv(t, bimplustest.WithSDKPayloads())
	before := e.rosterLines()
	grant := []string{"grant", "Brücke Nord", "client@example.com", "Project_Admin", "Project_Viewer", "--yes"}
	r := e.run(exitFailed, grant...)
	assert.Regexp(t, `(?m)^partial Brücke Nord: .*\): .*Project_Admin.*\n\n0 of 1 change confirmed, 1 made in part\.$`, r.stdout)
	assert.Contains(t, e.run(0, "history", "1").stdout, "partial  Brücke Nord: + client@example.com (Project_Admin)\n")
	e.run(0, "undo", "--yes")
	assert.Equal(t, before, e.rosterLines())

	var out struct{ Results []resultView }
	require.NoError(t, json.Unmarshal([]byte(e.run(exitFailed, append(grant, "--json")...).stdout), &out))
	assert.Equal(t, "partial", out.Results[0].Status)
	assert.Equal(t, []bimplus.RoleRef{{ID: bimplus.ProjectAdminRoleID, Name: "Project_Admin"}}, out.Results[0].Holds)
}

func TestAChangeThatCannotBeReadBackIsNotCalledConfirmed(t *testing.T) {
	t.Parallel()
	e := newTestEnv(t)
	e.useProxy(func(resp *http.Response) error {
		if resp.Request.Method != http.MethodGet {
			e.Inject(bimplustest.Fault{Method: http.MethodGet, Status: 403})
		}
		return nil
	})
	assert.Contains(t, e.run(0, append(grantSurveyor, "--yes")...).stdout, ": accepted, not confirmed\n\n0 of 1 change confirmed, 1 accepted, not confirmed.")
	assert.EqualValues(t, "accepted", e.historyOf(1).Changes[0].Status)
	assert.Regexp(t, `(?s)"status": "done".*"unconfirmed": true`, e.run(0, "undo", "--yes", "--json").stdout)
}
