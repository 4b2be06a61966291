package bimplus_test

import (
	"encoding/json"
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
	"github.com/bimplus-go/bimplus/internal/testkit/faketest"
	"github.com/bimplus-go/bimplus/internal/testkit/proptest"
	"github.com/bimplus-go/bimplus/right"
)

// oneRole serves the vendor's catalog, which lacks Layer, and one role with these
// resources. Another role has Layer/Bridge. It returns the resources last written.
func oneRole(t *testing.T, resources string) (c *bimplus.Client, written *string) {
	t.Helper()
	written = new(string)
	role := fmt.Sprintf(`{"id":%q,"name":"R","resources":[%s]}`, roleID, resources)
	other := fmt.Sprintf(`{"id":%q,"name":"Other","resources":[%s]}`, userID, resourceOf("Layer", `"Bridge"`, "Bridge:Edit"))
	return stub(t, func(w http.ResponseWriter, r *http.Request) {
		reply := role
		switch {
		case r.Method == http.MethodPut:
			var body struct{ Resources json.RawMessage }
			assert.NoError(t, json.NewDecoder(r.Body).Decode(&body))
			*written = string(body.Resources)
		case strings.HasSuffix(r.URL.Path, "/rights"):
			reply = fixture(t, "current/list_rights.response")
		case strings.HasSuffix(r.URL.Path, "/roles"):
			reply = "[" + role + "," + other + "]"
		}
		answer(200, reply)(w, r)
	}), written
}

// resourceOf writes a resource whose ids derive from its names. Each of held is "name:level".
func resourceOf(name, rights string, held ...string) string {
	idOf := func(name string) uuid.UUID { return uuid.NewSHA1(uuid.Nil, []byte(name)) }
	var list []string
	for _, h := range held {
		name, level, _ := strings.Cut(h, ":")
		list = append(list, fmt.Sprintf(`{"id":%q,"name":%q,"access":%q}`, idOf(name), name, level))
	}
	return fmt.Sprintf(`{"id":%q,"resource":%q,"rights":[%s],"rightsAccess":[%s]}`, idOf(name), name, rights, strings.Join(list, ","))
}

func TestEditsKeepWhatTheCatalogLacks(t *testing.T) {
	const unwritten = "nothing"
	layers := func(rights string, held ...string) string { return resourceOf("Layer", rights, held...) }
	names := func(resource, rights string) string {
		return fmt.Sprintf(`{"resource":"UserRight%s","rights":[%s]}`, resource, rights)
	}
	odd := resourceOf("New", `"Thing"`, "Thing:Own") + "," + resourceOf("Empty", "") + ","
	for _, tc := range []struct{ edit, before, after string }{
		{"+Layer/Bridge:View", layers(`"Room","X"`, "RoomModel:Edit", "X:Own"), layers(`"Room","X","Bridge"`, "RoomModel:Edit", "X:Own", "Bridge:View")},
		{"+Layer/Bridge:Admin", names("Model", `"Model_View"`), names("Model", `"Model_View"`) + "," + layers(`"Bridge"`, "Bridge:Admin")},
		{"+Layer/mep:Admin", layers(`"Room","MEP"`, "RoomModel:Edit", "MEP:View"), layers(`"Room","MEP"`, "RoomModel:Edit", "MEP:Admin")},
		{"+Layer/MEP:View", layers(`"MEP"`, "MEP:edit"), unwritten},
		{"-Layer/MEP:Admin", layers(`"MEP"`, "MEP:edit"), unwritten},
		{"-Layer/Bridge", layers(`"MEP"`, "MEP:Edit"), unwritten},
		{"-Layer/MEP:Edit", layers(`"MEP"`, "MEP:Edit"), layers(`"MEP"`, "MEP:View")},
		{"-Layer/RoomModel", layers(`"Room","X"`, "RoomModel:Edit", "X:Own"), layers(`"X"`, "X:Own")},
		{"-Layer/X", layers(`"Room","X"`, "RoomModel:Edit", "X:Own"), layers(`"Room"`, "RoomModel:Edit")},
		{"-Layer/MEP", layers(`"MEP"`, "MEP:Edit") + "," + names("Layer", `"MEP: 3","RoofView"`), names("Layer", `"RoofView"`)},
		{"-Project/Project:Admin", resourceOf("Project", `"ProjectAdmin"`, "Project:Admin"), resourceOf("Project", `"ProjectEdit"`, "Project:Edit")},
		{"-Switches/A:Edit", resourceOf("Switches", `"A","B"`, "A:Edit", "B:Edit"), resourceOf("Switches", `"B"`, "B:Edit")},
		{"-Project/Project:Edit", names("Project", `"Project_Admin","Model_Create"`), names("Project", `"Project_View","Model_Create"`)},
		{"-Project/ModelCreate", names("Project", `"ProjectEdit","Model_Create"`), names("Project", `"ProjectEdit"`)},
		{"+Project/Project:View", names("Project", `"Model_Create"`), names("Project", `"Model_Create","ProjectView"`)},
		{"+Global/AllModels", names("Global", `"Project_Create"`), names("Global", `"Project_Create","AllModels"`)},
	} {
		c, written := oneRole(t, odd+tc.before)
		g, err := right.Parse(tc.edit[1:])
		require.NoError(t, err)
		call := c.GrantRights
		if tc.edit[0] == '-' {
			call = c.RevokeRights
		}
		require.NoError(t, errOf(call(t.Context(), roleID, g)), tc.edit)
		if tc.after == unwritten {
			assert.Empty(t, *written, tc.edit)
		} else {
			assert.JSONEq(t, "["+odd+tc.after+"]", *written, tc.edit)
		}
	}
}

func TestUnknownLevelIsNeverRanked(t *testing.T) {
	c, written := oneRole(t, resourceOf("Layer", `"Bridge"`, "Bridge:Own"))
	ctx, g := t.Context(), right.Layer("Bridge", "Edit")
	assert.ErrorContains(t, errOf(c.GrantRights(ctx, roleID, g)), `level "Own"`)
	assert.ErrorContains(t, errOf(c.RevokeRights(ctx, roleID, g)), `level "Own"`)
	assert.ErrorContains(t, errOf(c.RevokeRights(ctx, roleID, right.Layer("Brdige", ""))), "(it has Bridge)")
	assert.Empty(t, *written)
	require.NoError(t, ensureErr(c.EnsureRole(ctx, roleSpec("R", g))))
	assert.JSONEq(t, "["+resourceOf("Layer", `"Bridge"`, "Bridge:Edit")+"]", *written)
}

// The model is a level from 0 to 3 for each right.
func TestEditsFollowAModel(t *testing.T) {
	levels := []bimplus.Access{"", "View", "Edit", "Admin"}
	rights := []bimplus.Grant{right.Project(""), right.Layer("MEP", ""), right.Layer("RoomModel", "")}
	c := faketest.Start(t).Client()
	proptest.Check(t, func(t *rapid.T) {
		role, _, err := c.EnsureRole(t.Context(), roleSpec("R", right.AllModels))
		require.NoError(t, err)
		held := make([]int, len(rights))
		for range 3 {
			i, level := rapid.IntRange(0, 2).Draw(t, "right"), rapid.IntRange(0, 3).Draw(t, "level")
			g := grant(rights[i].Resource, rights[i].Right, levels[level])
			if level > 0 && rapid.Bool().Draw(t, "grant") {
				held[i] = max(held[i], level)
				role, err = c.GrantRights(t.Context(), role.ID, g)
			} else {
				held[i] = min(held[i], max(level-1, 0))
				role, err = c.RevokeRights(t.Context(), role.ID, g)
			}
			require.NoError(t, err)
			want := []bimplus.Grant{right.AllModels}
			for i, level := range held {
				if level > 0 {
					want = append(want, grant(rights[i].Resource, rights[i].Right, levels[level]))
				}
			}
			require.ElementsMatch(t, want, role.Grants())
		}
	})
}

func TestRenameRole(t *testing.T) {
	faketest.Generations(t, func(t *testing.T, opts ...bimplustest.Option) {
		srv := faketest.Start(t, opts...)
		c, ctx := srv.Client(), t.Context()
		viewer, err := c.GetRole(ctx, bimplus.ProjectViewerRoleID)
		require.NoError(t, err)
		role, err := c.CreateRole(ctx, bimplus.RoleInput{Name: "Old", ParentID: viewer.ID, Resources: viewer.Resources})
		require.NoError(t, err)
		require.NotEmpty(t, role.Grants())

		role.Name = "New"
		for range 2 {
			renamed, err := c.RenameRole(ctx, role.ID, " New ")
			require.NoError(t, err)
			assert.Equal(t, role, renamed)
		}
		for name, id := range map[string]uuid.UUID{"project_editor": role.ID, "Folder_Admin": role.ID, " ": role.ID, "Mine": viewer.ID, "Zero": {}} {
			assert.ErrorIs(t, errOf(c.RenameRole(ctx, id, name)), bimplus.ErrInvalidInput, name)
		}
		assert.ErrorIs(t, errOf(c.RenameRole(ctx, roleID, "Unknown")), bimplus.ErrNotFound)
		assert.Equal(t, 2, writesTo(srv), "the creation and one update")
	})
}
