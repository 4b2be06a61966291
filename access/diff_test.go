package access_test

import (
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/bimplus-go/bimplus"
	"github.com/bimplus-go/bimplus/access"
)

func TestDiff(t *testing.T) {
	const (
		all      = "CreateProject, AdminProject, DeleteProject, EditProject, ViewProject, CreateModel, ViewAllModels"
		editorID = `"f11d32e2-30b7-4f81-8a74-2165ecc00cf6"`
		roomsID  = `"` + idPrefix + `c1"`
	)
	for name, tc := range map[string]struct{ edits, want []string }{
		"nothing":       {},
		"new names":     {edits: []string{"architect@", "new@", "Klinikum", "Alpha", "Architekt", "Planer"}},
		"new spellings": {edits: []string{`"MEP"`, `"mep"`, `"Active"`, `"active"`}},
		"role order":    {edits: []string{editorID + ", " + roomsID, roomsID + ", " + editorID}},
		"a role taken": {
			[]string{editorID + ", " + roomsID, roomsID},
			[]string{`architect@example.com in "Klinikum Süd": no longer holds Project_Editor; lost EditProject`},
		},
		"a level raised": {
			[]string{`"MEP", "access": "Edit"`, `"MEP", "access": "Admin"`},
			[]string{`architect@example.com in "Klinikum Süd": gained Layer/MEP:Admin`},
		},
		"a level lowered": {
			[]string{`"MEP", "access": "Edit"`, `"MEP", "access": "View"`},
			[]string{`architect@example.com in "Klinikum Süd": lost Layer/MEP:Edit`},
		},
		"an unknown level": {
			[]string{`"MEP", "access": "Edit"`, `"MEP", "access": "0"`},
			[]string{`architect@example.com in "Klinikum Süd": gained Layer/MEP:0; lost Layer/MEP:Edit`},
		},
		"an edit that another role covers": {edits: []string{`"access": "View"`, `"access": "Edit"`}},
		"made active": {[]string{"Passive", "Active"}, []string{
			`intern@example.com: changed from Guest (Passive) to Guest (Active)`,
			`intern@example.com in "Klinikum Süd": gained ViewProject, ViewAllModels, Layer/MEP:Edit, Project/Project:View`,
		}},
		"owner demoted": {[]string{`"Owner"`, `"Member"`}, []string{
			`owner@example.com: changed from Owner (Active) to Member (Active); lost CreateProject`,
			`owner@example.com in "Brücke Nord": lost ` + all,
			`owner@example.com in "Klinikum Süd": lost ` + all,
		}},
		"a project replaced": {[]string{`b1", "name": "Brücke Nord"`, `b3", "name": "Zoo"`}, []string{
			`owner@example.com in "Brücke Nord": lost ` + all,
			`owner@example.com in "Zoo": gained ` + all,
		}},
		"a person replaced": {[]string{`a2", "email": "intern@`, `a5", "email": "new\u001b[2J\n@`, `a2", "roles"`, `a5", "roles"`}, []string{
			`intern@example.com: left the team, and was Guest (Passive)`,
			"new\uFFFD[2J @example.com: joined the team as Guest (Passive)",
			`intern@example.com in "Klinikum Süd": no longer holds Architekt`,
			"new\uFFFD[2J @example.com in \"Klinikum Süd\": was given Architekt",
		}},
	} {
		t.Run(name, func(t *testing.T) {
			var got []string
			for _, d := range access.Diff(sample(t), sample(t, tc.edits...)) {
				got = append(got, d.String())
			}
			assert.Equal(t, tc.want, got)
		})
	}
}

func TestDiffOfAnEditedRole(t *testing.T) {
	eachGeneration(t, func(t *testing.T, w *testTeam) {
		role := w.addRole(bimplus.ProjectViewerRoleID, "Haustechnik", "Layer", "MEP: 2")
		user := w.addPerson(role)
		before := w.load()
		_, err := w.Client().UpdateRole(t.Context(), role, bimplus.RoleInput{
			Name: "TGA", Resources: []bimplus.Resource{{Name: "UserRightProject", Rights: []string{"ProjectView"}}},
		})
		require.NoError(t, err)
		after := w.load()
		assert.Equal(t, []access.Difference{{
			Project: after.Projects()[0], User: after.RowsOf(user)[0].User,
			Gained:       []access.Action{access.ViewProject, access.ViewAllModels},
			GrantsGained: []bimplus.Grant{viewGrant},
			GrantsLost:   []bimplus.Grant{{Resource: "Layer", Right: "MEP", Access: bimplus.AccessEdit}},
		}}, access.Diff(before, after))
	})
}
