package describe_test

import (
	"slices"
	"strings"
	"testing"

	"github.com/google/uuid"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/bimplus-go/bimplus"
	"github.com/bimplus-go/bimplus/access"
	"github.com/bimplus-go/bimplus/bimplustest"
	"github.com/bimplus-go/bimplus/cmd/bimplus/internal/describe"
	"github.com/bimplus-go/bimplus/internal/builtin"
	"github.com/bimplus-go/bimplus/internal/testkit/faketest"
)

func demoTeam(t *testing.T, opts ...bimplustest.Option) *access.Snapshot {
	s, err := access.Load(t.Context(), faketest.Start(t, append(opts, bimplustest.WithDemoTeam())...).Client(), nil)
	require.NoError(t, err)
	return s
}

func TestAccess(t *testing.T) {
	faketest.Generations(t, func(t *testing.T, opts ...bimplustest.Option) {
		s := demoTeam(t, opts...)
		team, levels := describe.NewTeam(s), map[string]string{}
		for _, row := range s.Rows() {
			if row.Project.Name == "Klinikum Süd" {
				levels[strings.TrimSuffix(row.User.Email, "@example.com")] = team.Access(row).Level.String()
			}
		}
		assert.Equal(t, map[string]string{"admin": "admin", "architect": "edit", "engineer": "view", "intern": "edit", "owner": "admin"}, levels)

		architect := bimplus.RoleRef{ID: s.Roles()[slices.IndexFunc(s.Roles(), func(r access.Role) bool { return r.Name == "Architekt" })].ID}
		for want, row := range map[string]access.Row{
			"view; may also edit the room model":  {Status: "Not in team", Roles: []bimplus.RoleRef{architect}},
			"admin; may also edit the room model": {Status: "Passive", TeamRole: bimplus.TeamRoleAdmin, Roles: []bimplus.RoleRef{architect}},
			"admin":                               {Roles: []bimplus.RoleRef{bimplus.RoleRef(builtin.TeamAdmin)}},
			"none":                                {Roles: []bimplus.RoleRef{{ID: uuid.New()}}},
		} {
			assert.Equal(t, want, team.Access(row).String())
		}
	})
}

func TestWhy(t *testing.T) {
	editor := []bimplus.RoleRef{bimplus.RoleRef(builtin.ProjectEditor)}
	const warning = "; still holds these roles, and may still get in"
	for want, row := range map[string]access.Row{
		"holds no role":                    {TeamRole: bimplus.TeamRoleMember, Status: "Active"},
		"team owner":                       {TeamRole: bimplus.TeamRoleOwner, Status: "Active"},
		"team guest; holds Project_Editor": {TeamRole: bimplus.TeamRoleGuest, Status: "Active", Roles: editor},

		"passive in the team; holds Project_Editor" + warning: {TeamRole: bimplus.TeamRoleMember, Status: "Passive", Roles: editor},
		"team admin; passive in the team" + warning:           {TeamRole: bimplus.TeamRoleAdmin, Status: "Passive"},
		"not in team; holds Project_Editor" + warning:         {Status: "Not in team", Roles: editor},
	} {
		assert.Equal(t, want, describe.Why(row))
	}
}
