package bimplustest_test

import (
	"path"
	"strings"
	"testing"

	"github.com/google/uuid"
	"github.com/stretchr/testify/assert"

	"github.com/bimplus-go/bimplus"
	"github.com/bimplus-go/bimplus/bimplustest"
	"github.com/bimplus-go/bimplus/internal/testkit/faketest"
)

func TestGroups(t *testing.T) {
	faketest.Generations(t, func(t *testing.T, opts ...bimplustest.Option) {
		env := newTestEnv(t, opts...)
		groups, member := "projects/"+env.project.ID.String()+"/usergroups", env.as(env.user)
		member.expect(403, "GET "+groups, "")
		env.AddMember(env.project.ID, env.user.ID, bimplus.ProjectEditorRoleID)
		member.expect(403, "POST "+groups, `{"name":"A"}`)
		env.expect(400, "POST "+groups, "{}")
		a, b := idOf(t, env.expect(201, "POST "+groups, `{"name":"A"}`)), idOf(t, env.expect(201, "POST "+groups, `{"name":"B"}`))
		assert.Equal(t, []string{"A", "B"}, member.names(200, "GET "+groups))
		assert.Empty(t, env.names(200, "GET projects/"+env.AddProject("Other").ID.String()+"/usergroups"))

		env.SetGroups(env.project.ID, env.user.ID, a, b)
		kept := map[string]int{"legacy": 0, "current": 1, "sdk": 2}[path.Base(t.Name())]
		assert.Equal(t, kept, strings.Count(env.expect(200, "GET "+groups, ""), env.user.ID.String()))
		member.expect(403, "DELETE usergroups/"+a.String(), "")
		env.expect(200, "DELETE usergroups/"+a.String(), "")
		env.expect(404, "DELETE usergroups/"+a.String(), "")
		assert.NotContains(t, env.expect(200, "GET {members}", ""), a.String())
		assert.Panics(t, func() { env.SetGroups(env.project.ID, uuid.New(), b) })
	})
}

func TestAGroupListsItsUsersAsBareIDs(t *testing.T) {
	env := newTestEnv(t, bimplustest.WithSDKPayloads())
	groups := "projects/" + env.project.ID.String() + "/usergroups"
	env.AddMember(env.project.ID, env.user.ID, bimplus.ProjectViewerRoleID)
	env.SetGroups(env.project.ID, env.user.ID, idOf(t, env.expect(201, "POST "+groups, `{"name":"A"}`)))
	assert.Subset(t, shape(t, env.expect(200, "GET "+groups, "")), shape(t, fixture(t, "related/list_groups_sdk.response")))
	assert.Contains(t, env.expect(200, "GET "+groups, ""),
		`"users":[{"user":"`+env.user.ID.String()+`","groupRole":"da3c04d7-b593-4017-b6c3-4c9eed7699bb"}]`)
}
