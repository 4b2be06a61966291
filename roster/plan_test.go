package roster_test

import (
	"bytes"
	"encoding/json"
	"io"
	"net/http"
	"os"
	"strings"
	"testing"

	"github.com/google/uuid"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/bimplus-go/bimplus"
	"github.com/bimplus-go/bimplus/bimplustest"
	"github.com/bimplus-go/bimplus/internal/testkit/proptest"
	"github.com/bimplus-go/bimplus/roster"
)

func TestOnlyPruneRemovesAndOnlyWithinReach(t *testing.T) {
	everywhere(t, []string{"P a Admin", "P b Viewer", "P c Viewer", "P admin Viewer", "P owner Viewer", "Q b Viewer"}, func(t *testing.T, w *world) {
		w.client = w.ClientFor(w.ids["a"])
		assert.Empty(t, w.plan(nil, "P c Viewer").Changes)
		assert.Empty(t, w.plan(prune).Changes, "an empty roster names no project")

		plan := w.plan(prune, "P c Viewer", "P admin Editor")
		assert.Empty(t, w.writes(), "planning only reads")
		assert.Equal(t, `Plan for team best-company: 0 to add, 0 to update, 1 to remove.

Project P
  - b@example.com (Project_Viewer)
  ! admin@example.com is left alone: a team admin is never changed or removed
  ! a@example.com is left alone: the caller is never removed
  ! owner@example.com is left alone: a team owner is never changed or removed
`, plan.String())
		w.apply(plan)
		assert.Equal(t, []string{"P a Admin", "P admin Viewer", "P c Viewer", "P owner Viewer", "Q b Viewer"}, w.state())
	})
}

func TestEveryBadLineAndNoPlan(t *testing.T) {
	w := newWorld(t, nil, "P a Viewer")
	plan, err := roster.NewPlan(t.Context(), w.client, entries("P aa Viewer", "P b Viewer", "X z Viewer", "P b Architect"), prune)
	assert.Nil(t, plan)
	require.ErrorIs(t, err, bimplus.ErrInvalidInput)
	assert.Equal(t, []int{1, 3, 3, 4}, badLines(t, err))
	assert.EqualError(t, err, `roster: line 1: no person "aa@example.com" in the team
roster: line 3: no project "X" that the caller can list (there are P, Q, R)
roster: line 3: no person "z@example.com" in the team
roster: line 4: no role "Project_Architect" in project "P" (it has Project_Admin, Project_Editor, Project_Viewer)`)
}

func TestAMisspeltAddressGetsASuggestion(t *testing.T) {
	w := newWorld(t, nil)
	w.AddUser("Surveyor@example.com", bimplus.TeamRoleMember)
	w.AddUser("surveyors@example.com", bimplus.TeamRoleMember)
	for cell, hint := range map[string]string{
		"surveyer@example.com":        ` (did you mean "Surveyor@example.com"?)`,
		"Site <SURVEYOR@exmaple.com>": ` (did you mean "Surveyor@example.com"?)`,
		"conveyer@example.com":        "",
	} {
		_, err := roster.PlanGrant(t.Context(), w.client, "P", cell, "Project_Viewer")
		require.ErrorIs(t, err, bimplus.ErrInvalidInput)
		assert.True(t, strings.HasSuffix(err.Error(), "in the team"+hint), err)
	}
}

func TestNames(t *testing.T) {
	everywhere(t, nil, func(t *testing.T, w *world) {
		south, upper, twin := w.AddProject("Große Brücke Süd").ID, w.AddProject("NORD").ID, w.AddProject("Twin").ID
		w.AddProject("Nord")
		w.AddProject("Twin ")
		resolve := func(project string) (*roster.Plan, error) {
			return roster.NewPlan(t.Context(), w.client, []roster.Entry{
				{Project: project, User: " A@Example.COM", Role: "project_viewer", Line: 7},
				{Project: project, User: w.ids["a"].String(), Role: strings.ToUpper(bimplus.ProjectViewerRoleID.String()), Line: 8},
			}, nil)
		}
		for cell, want := range map[string]uuid.UUID{"\tGROSSE BRU\u0308CKE\u00A0süd  ": south, "NORD": upper, twin.String(): twin} {
			plan, err := resolve(cell)
			require.NoError(t, err)
			require.Len(t, plan.Changes, 1)
			assert.Equal(t, want, plan.Changes[0].Project.ID)
			assert.Equal(t, []bimplus.RoleRef{{ID: bimplus.ProjectViewerRoleID, Name: "Project_Viewer"}}, plan.Changes[0].To)
		}
		for cell, says := range map[string]string{"nord": upper.String(), "Twin": twin.String(), uuid.NewString(): "no project", "": "no project"} {
			_, err := resolve(cell)
			assert.Equal(t, []int{7, 8}, badLines(t, err))
			assert.ErrorContains(t, err, says)
		}
	})
}

func TestRolesResolveAmongTheProjectsOwn(t *testing.T) {
	w := newWorld(t, nil)
	template, err := w.client.CreateTemplate(t.Context(), bimplus.TemplateInput{Name: "T"})
	require.NoError(t, err)
	require.NoError(t, w.client.CopyTemplateRoles(t.Context(), template.ID, bimplus.DefaultTemplateID))
	w.AddProject("S", bimplustest.WithTemplate(template.ID))
	plan := w.plan(nil, "P a Viewer", "S a Viewer")
	assert.NotEqual(t, plan.Changes[0].To[0].ID, plan.Changes[1].To[0].ID)
	w.apply(plan)
}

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

func TestRequestsGrowWithProjectsAlone(t *testing.T) {
	w := newWorld(t, nil)
	w.plan(nil, "P a Viewer", "P b Viewer,Editor", "P c Viewer", "Q a Viewer", "Q d Viewer")
	assert.Len(t, w.Requests(), 4+2*2)
}

func TestOffboard(t *testing.T) {
	everywhere(t, []string{"P a Viewer,Editor", "P b Admin", "R a Admin"}, func(t *testing.T, w *world) {
		for user, says := range map[string]string{
			"owner@example.com": "team owner", "admin@example.com": "team admin", "b@example.com": "the caller", "x@example.com": "no person", " ": "empty",
		} {
			_, err := roster.Offboard(t.Context(), w.ClientFor(w.ids["b"]), user, nil)
			require.ErrorIs(t, err, bimplus.ErrInvalidInput)
			assert.ErrorContains(t, err, says)
		}
		plan, err := roster.Offboard(t.Context(), w.ClientFor(w.ids["b"]), "a@example.com", nil)
		require.NoError(t, err)
		assert.Len(t, plan.Changes, 1)
		assert.Contains(t, plan.String(), "Other projects\n  ! a@example.com is left alone: the caller is no team owner or admin")

		plan, err = roster.Offboard(t.Context(), w.client, "A@example.com", nil)
		require.NoError(t, err)
		assert.Empty(t, plan.Skipped)
		w.apply(plan)
		assert.Equal(t, []string{"P b Admin"}, w.state())
	})
}

// Plans like this one are in users' hands: it must always read as it does now.
func TestStoredPlan(t *testing.T) {
	stored, err := os.ReadFile("testdata/plan.json")
	require.NoError(t, err)
	var plan roster.Plan
	require.NoError(t, json.Unmarshal(stored, &plan))
	again, err := json.Marshal(plan)
	require.NoError(t, err)
	assert.JSONEq(t, string(stored), string(again))
	assert.Equal(t, `Plan for team best-company: 1 to add, 1 to update, 1 to remove.

Project Klinikum Süd (b8615afc-99cc-4bcd-b0ca-ff0593ce15c6)
  ~ planner@example.com (Project_Viewer -> Project_Editor)
  - efeb4da2-1c7c-4aa8-ab13-28638f9669a8 (Project_Viewer)
  ! owner@example.com is left alone: a team owner is never changed or removed

Project Klinikum Süd (6f0c1a52-7d0e-4c0b-9a54-0b3f6d1f2e71)
  + new@example.com (Project_Viewer)
`, plan.String())

	proptest.RoundTrip[roster.Plan](t)
	proptest.RoundTrip[roster.Entry](t)
}

func TestRolesOfOneNameAreToldApart(t *testing.T) {
	from, to := bimplus.RoleRef{ID: uuid.New(), Name: "R"}, bimplus.RoleRef{ID: uuid.New(), Name: "R"}
	change := roster.Change{Kind: roster.Update, From: []bimplus.RoleRef{from}, To: []bimplus.RoleRef{to}}
	assert.Contains(t, change.String(), "(R "+from.ID.String()+" -> R "+to.ID.String()+")")
}

func TestNamesCannotForgeAPlan(t *testing.T) {
	const evil = "x\n  - owner\r\x1b[2K\u202E"
	project, user, roles := bimplus.Project{Name: evil}, bimplus.User{Email: evil}, []bimplus.RoleRef{{Name: evil}}
	plan := &roster.Plan{
		Team:    evil,
		Changes: []roster.Change{{Kind: roster.Update, Project: project, User: user, From: roles, To: roles}},
		Skipped: []roster.Skip{{Project: project, User: user, Reason: evil}},
	}
	out := plan.String() + plan.Changes[0].String()
	assert.Equal(t, 5, strings.Count(out, "\n"))
	assert.False(t, strings.ContainsAny(out, "\r\x1b\u202E"))
}
