package main

import (
	"bytes"
	"encoding/json"
	"fmt"
	"io"
	"net/http"
	"os/exec"
	"slices"
	"strings"
	"testing"

	"github.com/google/uuid"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/bimplus-go/bimplus"
	"github.com/bimplus-go/bimplus/bimplustest"
	"github.com/bimplus-go/bimplus/internal/testkit/faketest"
)

func TestRolesSetCreatesAndChangesARole(t *testing.T) {
	t.Parallel()
	faketest.Generations(t, func(t *testing.T, opts ...bimplustest.Option) {
		e := newTestEnv(t, opts...)
		create := []string{"roles", "set", "Site engineer", "Project/Project:Edit", "Layer/MEP:Edit"}
		if strings.HasSuffix(t.Name(), "legacy") {
			assert.Contains(t, e.refuses(create...), "legacy")
			assert.Contains(t, e.refuses("roles", "set", "Architekt", "Project/Project:Edit"), "legacy")
			return
		}
		created := e.run(0, append(create, "--yes")...)
		assert.Equal(t, "Project/Project:Edit, Layer/MEP:Edit", e.rightsOf("Site engineer"))
		for _, rights := range [][]string{{"Project/Project:Edit,", "layer/mep:edit"}, {"Layer/MEP:Edit, Project/Project:Edit"}} {
			assert.Contains(t, e.run(0, append([]string{"roles", "set", "site engineer"}, rights...)...).stdout, "nothing to change")
		}
		for _, r := range e.Requests() {
			assert.NotContains(t, r.Path+"/", "/projects/", "no project is read")
		}
		assert.Equal(t, 1, e.writeCount())
		e.goBack(created)
		assert.NotContains(t, e.run(0, "roles").stdout, "Site engineer")

		changed := e.run(0, "roles", "set", "architekt", "project/project:edit", "--yes")
		assert.Equal(t, "Project/Project:Edit", e.rightsOf("Architekt"))
		undo := e.command("undo", "--yes")
		require.NoError(t, undo.Start())
		r := undo.result()
		assert.Contains(t, r.stdout+r.stderr, "bimplus roles set Architekt Project/Project:View Layer/RoomModel:Edit")
		e.goBack(changed)
		assert.Equal(t, "Project/Project:View, Layer/RoomModel:Edit", e.rightsOf("Architekt"))
	})
}

func TestRolesSetRefusesWhatItDoesNotKnow(t *testing.T) {
	t.Parallel()
	e := newTestEnv(t)
	for want, args := range map[string][]string{
		`did you mean "Layer/RoomModel"`: {"Boss", "Layer/RomModel:Edit"},
		`did you mean "Project/Project"`: {"Architekt", "Projekt/Project:Edit"},
		"GlobalFreeAttributes, Layer":    {"Boss", "Chairs/Sitting:Edit"},
		"needs a level":                  {"Boss", "Layer/MEP"},
		`no access level "Admin"`:        {"Boss", "Global/AllModels:Admin"},
		"Project_Editor is a built-in":   {bimplus.ProjectEditorRoleID.String(), "Layer/MEP:Edit"},
		"Folder_Admin is a built-in":     {"Folder_Admin", "Layer/MEP:Edit"},
		"no role":                        {uuid.NewString(), "Layer/MEP:Edit"},
	} {
		assert.Contains(t, e.refuses(append([]string{"roles", "set"}, args...)...), want)
	}
	assert.Contains(t, e.run(exitFailed, "roles", "set", "Architect", "Layer/MEP:Edit").stdout, `did you mean "Architekt"`)
}

func TestRolesSetTakesARightThatOnlyRolesHave(t *testing.T) {
	t.Parallel()
	e := newTestEnv(t)
	e.useProxy(func(resp *http.Response) error { // like the vendor's example, this catalog has no layers
		if strings.HasSuffix(resp.Request.URL.Path, "/rights") {
			body, _ := io.ReadAll(resp.Body)
			var catalog bimplus.Catalog
			_ = json.Unmarshal(body, &catalog)
			body, _ = json.Marshal(slices.DeleteFunc(catalog, func(t bimplus.ResourceType) bool { return t.Name == "Layer" }))
			resp.Body = io.NopCloser(bytes.NewReader(body))
			resp.Header.Del("Content-Length")
		}
		return nil
	})
	e.goBack(e.run(0, "roles", "set", "Rooms", "Layer/RoomModel:View", "--yes"))
	e.goBack(e.run(0, "roles", "set", "Architekt", "Layer/RoomModel:Admin", "--yes"))
	r := e.run(0, "roles", "set", "Architekt", "Project/Project:View", "--yes")
	assert.Contains(t, r.stdout, "cannot set the role back")
	assert.NotContains(t, r.stderr, "To go back")
}

func TestRolesSetKeepsTemplateAndParent(t *testing.T) {
	t.Parallel()
	e := newTestEnv(t)
	template, err := e.Client().CreateTemplate(t.Context(), bimplus.TemplateInput{Name: "Bridges"})
	require.NoError(t, err)
	namesake := e.addRole(bimplus.RoleInput{Name: "Architekt", TemplateID: template.ID})
	child := e.addRole(bimplus.RoleInput{Name: "Checker", TemplateID: template.ID, ParentID: namesake})

	assert.Contains(t, e.refuses("roles", "set", "Architekt", "Layer/MEP:Edit"), namesake.String()+` in the template "Bridges"`)
	assert.Contains(t, e.run(0, "roles").stdout, "Architekt ("+namesake.String()+")")
	r := e.run(0, "roles", "set", namesake.String(), "Layer/MEP:Edit", "--yes")
	assert.Contains(t, r.stdout, "its child roles")
	assert.Contains(t, r.stderr, "bimplus roles set "+namesake.String())
	e.run(0, "roles", "set", "Checker", "Layer/MEP:View", "--yes")

	roles, err := e.Client().ListRoles(t.Context(), &bimplus.ListRolesOptions{TemplateID: template.ID})
	require.NoError(t, err)
	require.Len(t, roles, 2)
	assert.Equal(t, namesake, roles[1].ParentID)
	assert.Equal(t, "Layer/MEP:Edit", e.rightsOf(namesake.String()))
	assert.Equal(t, "Layer/MEP:View", e.rightsOf(child.String()))
	assert.Equal(t, child, e.roleID("Checker"), "no second role has the name")
}

// BenchmarkRolesSet counts the requests that the built program makes in a team of 200 projects, besides
// one for each project that it has to read.
func BenchmarkRolesSet(b *testing.B) {
	srv, env := startLargeTeam(b)
	runs := 0
	for name, projects := range map[string]int{"change": 200, "new": 0} {
		b.Run(name, func(b *testing.B) {
			before := len(srv.Requests())
			for b.Loop() {
				runs++
				args := []string{"roles", "set", fmt.Sprint("Role ", runs), "Project/Project:Edit", "--yes"}
				if projects > 0 {
					args[2], args[3] = "Site engineer", "Project/Project:"+[]string{"View", "Edit"}[runs%2]
					args = append(args, "Layer/MEP:Edit")
				}
				cmd := exec.CommandContext(b.Context(), program, args...)
				cmd.Env = env
				out, err := cmd.CombinedOutput()
				require.NoError(b, err, "%s", out)
			}
			requests := srv.Requests()[before:]
			b.ReportMetric(float64(len(requests))/float64(b.N)-float64(projects), "requests-over-P")
			reads := slices.DeleteFunc(requests, func(r bimplustest.Request) bool { return !strings.Contains(r.Path, "/projects/") })
			b.ReportMetric(float64(len(reads))/float64(b.N), "projects-read")
		})
	}
}

func TestRolesSetStopsIfAnotherCommandChangesWhomItReaches(t *testing.T) {
	for name, meanwhile := range map[string][]string{
		"a new holder":         {"grant", "Schule West", "client@example.com", "Lead", "--yes"},
		"the other admin goes": {"revoke", "Brücke Nord", "engineer@example.com", "--all", "--yes"},
	} {
		e := newTestEnv(t)
		e.run(0, "roles", "set", "Lead", "Project/Project:Admin", "--yes")
		e.run(0, "grant", "Brücke Nord", "architect@example.com", "Lead", "--yes")
		r := e.runWhileOthersAct(func() { e.run(0, meanwhile...) }, "roles", "set", "Lead", "Project/Project:View")
		assert.Equal(t, exitFailed, r.status, name)
		assert.Contains(t, r.stderr, "who holds the role", name)
		assert.Equal(t, 3, e.writeCount(), name)

		unrelated := func() { e.run(0, append(grantSurveyor, "--yes")...) }
		assert.Zero(t, e.runWhileOthersAct(unrelated, "roles", "set", "Lead", "Project/Project:View", "--force").status, name)
	}
}
