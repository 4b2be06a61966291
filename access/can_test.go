package access_test

import (
	"testing"

	"github.com/google/uuid"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"pgregory.net/rapid"

	"github.com/bimplus-go/bimplus"
	"github.com/bimplus-go/bimplus/access"
	"github.com/bimplus-go/bimplus/bimplustest"
	"github.com/bimplus-go/bimplus/internal/testkit/proptest"
)

func TestVendorsTable(t *testing.T) {
	table := map[access.Action][4]bool{ // account owner, project admin, editor, viewer
		access.CreateProject: {true, false, false, false},
		access.AdminProject:  {true, true, false, false},
		access.DeleteProject: {true, true, false, false},
		access.EditProject:   {true, true, true, false},
		access.ViewProject:   {true, true, true, true},
		access.CreateModel:   {true, true, false, false},
		access.ViewAllModels: {true, true, true, true},
	}
	eachGeneration(t, func(t *testing.T, w *testTeam) {
		legacy := generation(t) == "legacy"
		people := []uuid.UUID{w.Owner().ID, w.addPerson(bimplus.ProjectAdminRoleID), w.addPerson(bimplus.ProjectEditorRoleID), w.addPerson(bimplus.ProjectViewerRoleID)}
		s := w.load()
		for action, row := range table {
			for column, want := range row {
				want = want || (legacy && action == access.CreateModel && column == 2) // that role really has Model_Create
				assert.Equal(t, want, s.Can(people[column], w.project, action), "%s, column %d", action, column)
			}
		}
	})
}

func TestRightsDecideAndNamesDoNot(t *testing.T) {
	eachGeneration(t, func(t *testing.T, w *testTeam) {
		for _, tc := range []struct {
			resource, right string
			want            []access.Action
		}{
			{"Project", "Model_Create", []access.Action{access.CreateModel}},
			{"Project", "Model_ViewAll", []access.Action{access.ViewAllModels}},
			{"Global", "AllModels", []access.Action{access.ViewAllModels}},
			{"Global", "Project_Create", []access.Action{access.CreateProject}},
			{"Global", "Project_Delete", []access.Action{access.DeleteProject}},
			{"Project", "Project_Edit", []access.Action{access.EditProject, access.ViewProject, access.ViewAllModels}},
			{"Project", "Project: 9", nil},
			{"Global", "AllProjects", nil},
			{"Layer", "ProjectAdmin", nil},
			{"Layer", "AllModels", nil},
		} {
			// The parent's rights must not be inherited.
			user := w.addPerson(w.addRole(bimplus.ProjectAdminRoleID, "Project_Admin", tc.resource, tc.right))
			other := w.AddProject("Other").ID
			s := w.load()
			assert.Equal(t, tc.want, allowed(t, s, user, w.project), tc.right)
			assert.Empty(t, allowed(t, s, user, other))
			assert.Empty(t, allowed(t, s, user, uuid.Nil))
		}
	})
}

func TestTeamRoleAndStatus(t *testing.T) {
	eachGeneration(t, func(t *testing.T, w *testTeam) {
		admin := w.AddUser("admin@example.com", bimplus.TeamRoleAdmin).ID
		passive := w.AddUser("passive@example.com", bimplus.TeamRoleAdmin, bimplustest.Passive()).ID
		w.AddMember(w.project, passive, bimplus.ProjectAdminRoleID)
		outsider, editor := w.addPerson(), w.addPerson(bimplus.ProjectEditorRoleID)
		s := w.load()

		assert.Equal(t, access.Actions(), allowed(t, s, admin, w.project))
		assert.Equal(t, []access.Action{access.CreateProject}, allowed(t, s, admin, uuid.Nil))
		assert.Empty(t, allowed(t, s, admin, uuid.New()))
		for _, user := range []uuid.UUID{passive, outsider, uuid.New(), uuid.Nil} {
			assert.Empty(t, allowed(t, s, user, w.project))
			assert.Empty(t, allowed(t, s, user, uuid.Nil))
		}
		assert.Empty(t, allowed(t, nil, admin, w.project))

		view := bimplus.Grant{Resource: "Project", Right: "Project", Access: bimplus.AccessView}
		assert.True(t, s.Has(editor, w.project, view))
		assert.False(t, s.Has(editor, w.project, bimplus.Grant{Resource: "Project", Right: "Project", Access: bimplus.AccessAdmin}))
		assert.False(t, s.Has(editor, uuid.New(), view))
		assert.False(t, (*access.Snapshot)(nil).Has(editor, w.project, view))
		for _, user := range []uuid.UUID{admin, passive, outsider, uuid.New()} {
			assert.False(t, s.Has(user, w.project, view))
		}

		assert.Equal(t, `passive@example.com has the status "Passive"`, s.Explain(passive, w.project, access.ViewProject).Reason)
		assert.Equal(t, `p2@example.com holds Project_Editor in "Klinikum Süd", which has Project/Project at Edit`, s.Explain(editor, w.project, access.EditProject).Reason)
		assert.Equal(t, `no role of p2@example.com in "Klinikum Süd" allows AdminProject: they hold Project_Editor`, s.Explain(editor, w.project, access.AdminProject).Reason)
		assert.Zero(t, testing.AllocsPerRun(100, func() { s.Can(editor, w.project, access.EditProject) }))
	})
}

func TestOneMoreRoleTakesNothingAway(t *testing.T) {
	rights := []string{
		"ProjectView", "ProjectEdit", "Project: 3", "Project: 0", "Model_Create", "Model_ViewAll", "AllModels",
		"Project_Create", "Project_Delete", "Document_ViewDenied", "MEP: 2",
	}
	proptest.Check(t, func(t *rapid.T) {
		w := drawEmptyTeam(t)
		var roles []uuid.UUID
		for range rapid.IntRange(1, 4).Draw(t, "roles") {
			resource := rapid.SampledFrom([]string{"Project", "Global", "Document"}).Draw(t, "resource")
			roles = append(roles, w.addRole(uuid.Nil, "R", resource, rapid.SliceOfN(rapid.SampledFrom(rights), 1, 3).Draw(t, "rights")...))
		}
		teamRole := rapid.SampledFrom([]bimplus.TeamRole{"Member", "Guest", "Admin"}).Draw(t, "team role")
		opts := rapid.SampledFrom([][]bimplustest.UserOption{nil, nil, {bimplustest.Passive()}}).Draw(t, "status")
		fewer, more := w.AddUser("fewer@example.com", teamRole, opts...).ID, w.AddUser("more@example.com", teamRole, opts...).ID
		if len(roles) > 1 {
			w.AddMember(w.project, fewer, roles[:len(roles)-1]...)
		}
		w.AddMember(w.project, more, roles...)
		s := w.load()
		for _, project := range []uuid.UUID{w.project, uuid.Nil, {1}} {
			require.Subset(t, allowed(t, s, more, project), allowed(t, s, fewer, project))
		}
	})
}
