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
		w := newWorld(t, opts...)
		groups, member := "projects/"+w.project.ID.String()+"/usergroups", w.as(w.user)
		member.expect(403, "GET "+groups, "")
		w.AddMember(w.project.ID, w.user.ID, bimplus.ProjectEditorRoleID)
		member.expect(403, "POST "+groups, `{"name":"A"}`)
		w.expect(400, "POST "+groups, "{}")
		a, b := idOf(t, w.expect(201, "POST "+groups, `{"name":"A"}`)), idOf(t, w.expect(201, "POST "+groups, `{"name":"B"}`))
		assert.Equal(t, []string{"A", "B"}, member.names(200, "GET "+groups))
		assert.Empty(t, w.names(200, "GET projects/"+w.AddProject("Other").ID.String()+"/usergroups"))

		w.SetGroups(w.project.ID, w.user.ID, a, b)
		kept := map[string]int{"legacy": 0, "current": 1, "sdk": 2}[path.Base(t.Name())]
		assert.Equal(t, kept, strings.Count(w.expect(200, "GET "+groups, ""), w.user.ID.String()))
		member.expect(403, "DELETE usergroups/"+a.String(), "")
		w.expect(200, "DELETE usergroups/"+a.String(), "")
		w.expect(404, "DELETE usergroups/"+a.String(), "")
		assert.NotContains(t, w.expect(200, "GET {members}", ""), a.String())
		assert.Panics(t, func() { w.SetGroups(w.project.ID, uuid.New(), b) })
	})
}
