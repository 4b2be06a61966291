package roster_test

import (
	"fmt"
	"net/http"
	"strings"
	"testing"

	"github.com/google/uuid"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"pgregory.net/rapid"

	"github.com/bimplus-go/bimplus"
	"github.com/bimplus-go/bimplus/bimplustest"
	"github.com/bimplus-go/bimplus/internal/testkit/proptest"
	"github.com/bimplus-go/bimplus/roster"
)

func TestOneRequestForEachProject(t *testing.T) {
	everywhere(t, []string{"P a Admin", "P b Viewer", "Q a Editor", "R c Viewer"}, func(t *testing.T, w *world) {
		const projects = 3
		exported, err := roster.Export(t.Context(), w.client, nil)
		require.NoError(t, err)
		assert.Equal(t, projects+4, w.count(""))

		assert.Empty(t, w.must(roster.NewPlan(t.Context(), w.client, exported, prune)).Changes)
		assert.Equal(t, 2*(projects+4), w.count(""))

		w.plan(prune, "P b Viewer", "Q a Admin", "R c Viewer")
		assert.Equal(t, 3*(projects+4)+1, w.count(""), "only Q has a role to give")
	})
}

// A caller who may not read the team's roles reads every project's own. Both ways must give the same result.
func TestSavingRequestsChangesNoResult(t *testing.T) {
	names := rapid.SampledFrom([]string{"X", "x", "Y", "Z", "Project_Viewer"})
	proptest.Check(t, func(t *rapid.T) {
		w, ctx := newWorld(t, nil), t.Context()
		template, err := w.client.CreateTemplate(ctx, bimplus.TemplateInput{Name: "T"})
		require.NoError(t, err)
		w.ids["S"] = w.AddProject("S", bimplustest.WithTemplate(template.ID)).ID
		project, person := rapid.SampledFrom([]string{"P", "S"}), rapid.SampledFrom([]string{"a", "b"})
		for _, name := range rapid.SliceOfN(names, 1, 4).Draw(t, "roles") {
			role, err := w.client.CreateRole(ctx, bimplus.RoleInput{Name: name, TemplateID: rapid.SampledFrom([]uuid.UUID{{}, template.ID}).Draw(t, "template")})
			require.NoError(t, err)
			for range rapid.IntRange(0, 2).Draw(t, "holders") {
				w.AddMember(w.ids[project.Draw(t, "project")], w.ids[person.Draw(t, "person")], role.ID)
			}
			if rapid.IntRange(0, 4).Draw(t, "deleted") == 4 {
				require.NoError(t, w.client.DeleteRole(ctx, role.ID))
			}
		}
		rows := rapid.SliceOfN(rapid.Custom(func(t *rapid.T) roster.Entry {
			return roster.Entry{Project: project.Draw(t, "project"), User: person.Draw(t, "person") + "@example.com", Role: names.Draw(t, "role")}
		}), 1, 2).Draw(t, "rows")
		results := func() string {
			exported, err := roster.Export(ctx, w.client, nil)
			require.NoError(t, err)
			require.Empty(t, w.must(roster.NewPlan(ctx, w.client, exported, prune)).Changes)
			plan, err := roster.NewPlan(ctx, w.client, rows, prune)
			return fmt.Sprint(exported, plan, err)
		}
		withTeamRoles := results()
		w.Inject(bimplustest.Fault{Path: "company/roles", Status: 403, Times: -1})
		require.Equal(t, results(), withTeamRoles)
	})
}

func TestProjectWithNoRolesOfItsOwn(t *testing.T) {
	for _, tc := range []struct {
		status            int
		contentType, body string
		fallsBack         bool
	}{
		{404, "application/json", `{"Message":"No HTTP resource was found"}`, true},
		{404, "", "", true},
		{405, "text/html", "<h1>Method Not Allowed</h1>", true},
		{404, "text/plain", "404 page not found", false},
		{404, "text/html", "<h1>Not Found</h1>", false},
		{403, "application/json", `{"Message":"no"}`, false},
	} {
		w := newWorld(t, nil)
		w.useGateway(func(rw http.ResponseWriter, r *http.Request, next http.Handler) {
			if !strings.HasSuffix(r.URL.Path, w.ids["P"].String()+"/roles") {
				next.ServeHTTP(rw, r)
				return
			}
			rw.Header().Set("Content-Type", tc.contentType)
			rw.WriteHeader(tc.status)
			fmt.Fprint(rw, tc.body)
		})
		plan, err := roster.NewPlan(t.Context(), w.client, entries("P a Viewer"), nil)
		if tc.fallsBack {
			assert.Equal(t, []string{"P: + a (Viewer)"}, changes(w.must(plan, err)), tc)
		} else {
			assert.ErrorContains(t, err, fmt.Sprintf(`reading project "P": bimplus: GET /v2/best-company/projects/%s/roles: %d`, w.ids["P"], tc.status), tc)
		}
	}
}

func TestRequestsGrowWithProjectsAlone(t *testing.T) {
	w := newWorld(t, nil)
	w.plan(nil, "P a Viewer", "P b Viewer,Editor", "P c Viewer", "Q a Viewer", "Q d Viewer")
	assert.Len(t, w.Requests(), 4+2*2)
}
