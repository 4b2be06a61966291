package roster_test

import (
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/bimplus-go/bimplus"
	"github.com/bimplus-go/bimplus/bimplustest"
	"github.com/bimplus-go/bimplus/roster"
)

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

func TestCopyOfAnOwnersRowGivesNothing(t *testing.T) {
	w := newWorld(t, oneRoleServer)
	for _, role := range []string{"Account_Owner", "Team_Admin"} {
		_, err := roster.NewPlan(t.Context(), w.client, []roster.Entry{{Project: "P", User: "a@example.com", Role: role}}, nil)
		assert.EqualError(t, err, `roster: line 1: the role "`+role+`" belongs to the team's owners and admins, and cannot be given in a project`)
	}
}
