package bimplus_test

import (
	"encoding/json"
	"io"
	"net/http"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/bimplus-go/bimplus"
)

// recordBody keeps the request's body, and answers with reply.
func recordBody(body *string, reply string) http.HandlerFunc {
	return func(w http.ResponseWriter, r *http.Request) {
		data, _ := io.ReadAll(r.Body)
		*body = string(data)
		answer(200, reply)(w, r)
	}
}

func TestRoleWriteBackLosesNothing(t *testing.T) {
	notCustom := `{"id":"94a60a79-7c81-454b-8158-ffdb9a2bf4d6","name":"R","customRole":false,"resources":[
		{"resource":"New","rights":[],"rightsAccess":[{"name":"Thing","access":"Own"}]}]}`
	for _, wire := range []string{fixture(t, "current/get_role.response"), fixture(t, "legacy/get_role.response"), notCustom} {
		var role bimplus.Role
		require.NoError(t, json.Unmarshal([]byte(wire), &role))
		var sent string
		require.NoError(t, errOf(stub(t, recordBody(&sent, roleJSON)).UpdateRole(t.Context(), role.ID, role.Input())))
		assert.JSONEq(t, wire, sent)
	}
}

func TestInputIsACopy(t *testing.T) {
	role := bimplus.Role{Resources: []bimplus.Resource{{Name: "A", Rights: []string{"a"}, RightsAccess: []bimplus.RightAccess{{Name: "a"}}}}}
	res := &role.Input().Resources[0]
	res.Name, res.Rights[0], res.RightsAccess[0].Name = "B", "b", "b"
	assert.Equal(t, bimplus.Resource{Name: "A", Rights: []string{"a"}, RightsAccess: []bimplus.RightAccess{{Name: "a"}}}, role.Resources[0])
}

func TestMandatoryArraysAreNeverNull(t *testing.T) {
	var sent string
	c := stub(t, recordBody(&sent, roleJSON))
	require.NoError(t, errOf(c.CreateRole(t.Context(), bimplus.RoleInput{Name: "R"})))
	assert.JSONEq(t, `{"name":"R","customRole":true,"resources":[]}`, sent)

	in := bimplus.RoleInput{Name: "R", Resources: []bimplus.Resource{{Name: "UserRightLayer"}}}
	require.NoError(t, errOf(c.CreateRole(t.Context(), in)))
	assert.JSONEq(t, `{"name":"R","customRole":true,"resources":[{"resource":"UserRightLayer","rights":[]}]}`, sent)
	assert.Nil(t, in.Resources[0].Rights, "the caller's input is unchanged")
}

func TestAllRoles(t *testing.T) {
	tree := []bimplus.Role{{Name: "a", Children: []bimplus.Role{{Name: "b", Children: []bimplus.Role{{Name: "c"}}}, {Name: "d"}}}, {Name: "e"}}
	for stop, want := range map[string]string{"": "abcde", "c": "abc"} {
		got := ""
		for r := range bimplus.AllRoles(tree) {
			if got += r.Name; r.Name == stop {
				break
			}
		}
		assert.Equal(t, want, got)
	}
}

func TestIsBuiltIn(t *testing.T) {
	for _, role := range []bimplus.Role{
		{ID: bimplus.ProjectViewerRoleID, Name: "Betrachter", Custom: true}, {ID: id("c2200bb8-430f-456e-8cfa-d23b545c7f2e")},
		{Name: " project_admin"}, {Name: "Account_Owner"}, {Name: "Folder_NoAccess"}, {Name: "Document_Viewer"}, {Name: "R", Type: "Team"},
	} {
		assert.True(t, role.IsBuiltIn(), role)
	}
	for _, role := range []bimplus.Role{{}, {ID: roleID, Name: "Project_Lead"}, {Name: "R", Type: "Project"}} {
		assert.False(t, role.IsBuiltIn(), role)
	}
}
