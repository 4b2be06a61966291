package main

import (
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/bimplus-go/bimplus"
	"github.com/bimplus-go/bimplus/bimplustest"
	"github.com/bimplus-go/bimplus/internal/testkit/faketest"
)

func TestRolesRename(t *testing.T) {
	t.Parallel()
	faketest.Generations(t, func(t *testing.T, opts ...bimplustest.Option) {
		e := newTestEnv(t, opts...)
		e.addRole(bimplus.RoleInput{Name: "Spare"})
		for want, args := range map[string][]string{
			`did you mean "Architekt"`:     {"Architect", "Planer"},
			"Project_Viewer is a built-in": {"Project_Viewer", "Reader"},
			"project_admin is a built-in":  {"Architekt", "project_admin"},
			"another role has the name":    {"Architekt", "spare"},
		} {
			assert.Contains(t, e.refuses(append([]string{"roles", "rename"}, args...)...), want)
		}
		id, rights := e.roleID("Architekt"), e.rightsOf("Architekt")
		r := e.run(0, "roles", "rename", "architekt", "Site planner", "--yes")
		assert.Equal(t, id, e.roleID("Site planner"))
		assert.Equal(t, rights, e.rightsOf("Site planner"))
		e.goBack(r)
		assert.Equal(t, id, e.roleID("Architekt"))
	})
}

func TestRolesOfTwoTemplatesMayShareAName(t *testing.T) {
	t.Parallel()
	e := newTestEnv(t)
	template, err := e.Client().CreateTemplate(t.Context(), bimplus.TemplateInput{Name: "Bridges"})
	require.NoError(t, err)
	id := e.addRole(bimplus.RoleInput{Name: "Checker", TemplateID: template.ID})
	r := e.run(0, "roles", "rename", "Checker", "Architekt", "--yes")
	assert.Contains(t, e.refuses("roles", "delete", "Architekt"), "2 roles have the name")
	e.goBack(r)
	assert.Equal(t, id, e.roleID("Checker"))
	assert.NotContains(t, e.run(0, "roles", "delete", "Checker", "--yes").stderr, "To go back", "roles set would make it in another template")
}
