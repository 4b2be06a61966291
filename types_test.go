package bimplus_test

import (
	"encoding/json"
	"os"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/bimplus-go/bimplus"
	"github.com/bimplus-go/bimplus/internal/testkit/proptest"
)

func TestJSONRoundTrip(t *testing.T) {
	proptest.RoundTrip[bimplus.Role](t)
	proptest.RoundTrip[bimplus.RoleInput](t)
	proptest.RoundTrip[bimplus.RoleRef](t)
	proptest.RoundTrip[bimplus.RoleSpec](t)
	proptest.RoundTrip[bimplus.Resource](t)
	proptest.RoundTrip[bimplus.RightAccess](t)
	proptest.RoundTrip[bimplus.Grant](t)
	proptest.RoundTrip[bimplus.Catalog](t)
	proptest.RoundTrip[bimplus.ResourceType](t)
	proptest.RoundTrip[bimplus.Right](t)
	proptest.RoundTrip[bimplus.ProjectMember](t)
	proptest.RoundTrip[bimplus.Assignment](t)
	proptest.RoundTrip[bimplus.Group](t)
	proptest.RoundTrip[bimplus.User](t)
	proptest.RoundTrip[bimplus.TeamMember](t)
	proptest.RoundTrip[bimplus.Team](t)
	proptest.RoundTrip[bimplus.Project](t)
	proptest.RoundTrip[bimplus.Template](t)
	proptest.RoundTrip[bimplus.TemplateInput](t)
	proptest.RoundTrip[bimplus.TeamMemberInput](t)
	proptest.RoundTrip[bimplus.InvitationInput](t)
	proptest.RoundTrip[bimplus.InvitedProject](t)
	proptest.RoundTrip[bimplus.ListInvitationsOptions](t)
	proptest.RoundTrip[bimplus.UserGroup](t)
	proptest.RoundTrip[bimplus.UserGroupInput](t)
	proptest.RoundTrip[bimplus.MyProject](t)
	proptest.RoundTrip[bimplus.ProjectRights](t)
	proptest.RoundTrip[bimplus.RateLimit](t)
	proptest.RoundTrip[bimplus.APIError](t)
	proptest.RoundTrip[bimplus.ListRolesOptions](t)
	proptest.RoundTrip[bimplus.ListRightsOptions](t)
}

func TestMarshalsInTheWiresForm(t *testing.T) {
	for name, into := range map[string]any{
		"current/list_roles.response":      new([]bimplus.Role),
		"legacy/list_roles.response":       new([]bimplus.Role),
		"current/list_rights.response":     new(bimplus.Catalog),
		"legacy/list_rights.response":      new(bimplus.Catalog),
		"current/list_members.response":    new([]bimplus.ProjectMember),
		"related/create_template.response": new(bimplus.Template),
	} {
		require.NoError(t, json.Unmarshal([]byte(fixture(t, name)), into))
		data, err := json.Marshal(into)
		require.NoError(t, err)
		assert.JSONEq(t, fixture(t, name), string(data), name)
	}
}

// The first release wrote this file. It has a value of each of that release's data types.
func TestCachedJSONReadsWhole(t *testing.T) {
	data, err := os.ReadFile("testdata/cached/values.golden")
	require.NoError(t, err)
	var cached struct {
		Member     bimplus.ProjectMember
		Assignment bimplus.Assignment
		People     []bimplus.TeamMember
		Projects   []bimplus.Project
		Role       bimplus.Role

		RoleInput              bimplus.RoleInput
		LegacyRoles            []bimplus.Role
		Grants                 []bimplus.Grant
		Catalog, LegacyCatalog bimplus.Catalog
		Teams                  []bimplus.Team
		Template               bimplus.Template
		TemplateInput          bimplus.TemplateInput
		RolesOptions           bimplus.ListRolesOptions
		RightsOptions          bimplus.ListRightsOptions
		RateLimit              bimplus.RateLimit
		Error                  bimplus.APIError
	}
	require.NoError(t, json.Unmarshal(data, &cached))
	assert.Equal(t, cached.Member.Assignment(), cached.Assignment)
	assert.Equal(t, cached.Role.Input(), cached.RoleInput)
	assert.Equal(t, cached.Role.Grants(), cached.Grants)
	again, err := json.Marshal(cached)
	require.NoError(t, err)
	assert.JSONEq(t, string(data), string(again))
}
