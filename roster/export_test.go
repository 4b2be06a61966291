package roster_test

import (
	"bytes"
	"io"
	"net/http"
	"strings"
	"testing"

	"github.com/google/uuid"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/bimplus-go/bimplus"
	"github.com/bimplus-go/bimplus/bimplustest"
	"github.com/bimplus-go/bimplus/internal/testkit/faketest"
	"github.com/bimplus-go/bimplus/roster"
)

func TestExportThenPlanChangesNothing(t *testing.T) {
	w := newWorld(t, nil, "P a Viewer,Editor", "P owner Admin", "Q b Viewer", "Q d Viewer", "R c Viewer")
	for _, name := range []string{"project_viewer", "Gone", "=x", "line\nbreak", " padded ", w.ids["Editor"].String()} {
		role, err := w.client.CreateRole(t.Context(), bimplus.RoleInput{Name: name})
		require.NoError(t, err)
		w.AddMember(w.AddProject(name).ID, w.ids["a"], role.ID)
		if name == "Gone" {
			require.NoError(t, w.client.DeleteRole(t.Context(), role.ID))
		}
	}
	w.AddMember(w.AddProject("q").ID, w.AddUser("A@example.com", bimplus.TeamRoleGuest).ID, w.ids["Editor"])
	// The team's list lacks d, and c holds no role.
	w.intercept(func(r *http.Request) (*http.Response, error) {
		resp, err := http.DefaultTransport.RoundTrip(r)
		require.NoError(t, err)
		defer resp.Body.Close()
		data, _ := io.ReadAll(resp.Body)
		body := string(data)
		switch {
		case strings.HasSuffix(r.URL.Path, "company/members"):
			body = strings.NewReplacer(w.ids["d"].String(), uuid.NewString(), "d@", "e@").Replace(body)
		case strings.HasSuffix(r.URL.Path, w.ids["R"].String()+"/members"):
			body = strings.Replace(body, "[", `[{"member":{"id":"`+w.ids["b"].String()+`"}},`, 1)
		}
		resp.Body = io.NopCloser(strings.NewReader(body))
		return resp, nil
	})

	exported, err := roster.Export(t.Context(), w.client, nil)
	require.NoError(t, err)
	assert.Len(t, exported, 13)
	assert.Contains(t, exported, roster.Entry{Project: w.ids["Q"].String(), User: "d@example.com", Role: w.ids["Viewer"].String()})
	assert.Contains(t, exported, roster.Entry{Project: "Gone", User: w.ids["a"].String(), Role: "Gone"})
	var file bytes.Buffer
	require.NoError(t, roster.Write(&file, exported, ';'))
	read, err := roster.Read(&file)
	require.NoError(t, err)
	plan, err := roster.NewPlan(t.Context(), w.client, read, prune)
	require.NoError(t, err)
	assert.Empty(t, plan.Changes)
	require.Len(t, plan.Skipped, 1)
	assert.Contains(t, plan.Skipped[0].Reason, "no role")

	plan, err = roster.Offboard(t.Context(), w.client, "d@example.com", nil)
	require.NoError(t, err)
	assert.Len(t, plan.Changes, 1)
}

func TestOwnersAndAdminsRoundTrip(t *testing.T) {
	faketest.Generations(t, func(t *testing.T, opts ...bimplustest.Option) {
		w := newWorld(t, opts, "P a Admin", "Q admin Viewer", "Q b Viewer")
		exported, err := roster.Export(t.Context(), w.client, nil)
		require.NoError(t, err)
		assert.Len(t, exported, len(w.members("P"))+len(w.members("Q"))+len(w.members("R")))
		assert.Equal(t, &roster.Plan{Team: bimplustest.Team, Changes: []roster.Change{}}, w.must(roster.NewPlan(t.Context(), w.client, exported, prune)))

		// This plan reads the project's own roles, which need not include the owner's role.
		plan := w.must(roster.NewPlan(t.Context(), w.client, append(exported, entries("P c Viewer")...), prune))
		assert.Equal(t, []string{"P: + c (Viewer)"}, changes(plan))
		assert.Empty(t, plan.Skipped)
	})
}
