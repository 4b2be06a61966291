package bimplus_test

import (
	"encoding/json"
	"reflect"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"pgregory.net/rapid"

	"github.com/bimplus-go/bimplus"
	"github.com/bimplus-go/bimplus/internal/proptest"
)

func requireRoundTrip[T any](t require.TestingT, value T) {
	data, err := json.Marshal(value)
	require.NoError(t, err)
	var back T
	require.NoError(t, json.Unmarshal(data, &back))
	require.Equal(t, value, back)
}

func roundTrips[T any](t *testing.T) {
	t.Helper()
	t.Run(reflect.TypeFor[T]().Name(), func(t *testing.T) {
		proptest.Check(t, func(t *rapid.T) { requireRoundTrip(t, proptest.Value[T](t)) })
	})
}

func TestJSONRoundTrip(t *testing.T) {
	for _, test := range []func(*testing.T){
		roundTrips[bimplus.Role], roundTrips[bimplus.RoleInput], roundTrips[bimplus.RoleRef], roundTrips[bimplus.Resource],
		roundTrips[bimplus.RightAccess], roundTrips[bimplus.Grant], roundTrips[bimplus.Catalog], roundTrips[bimplus.ResourceType],
		roundTrips[bimplus.Right], roundTrips[bimplus.ProjectMember], roundTrips[bimplus.Assignment], roundTrips[bimplus.Group],
		roundTrips[bimplus.User], roundTrips[bimplus.TeamMember], roundTrips[bimplus.Team], roundTrips[bimplus.Project],
		roundTrips[bimplus.Template], roundTrips[bimplus.TemplateInput], roundTrips[bimplus.RateLimit], roundTrips[bimplus.APIError],
		roundTrips[bimplus.ListRolesOptions], roundTrips[bimplus.ListRightsOptions],
	} {
		test(t)
	}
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

func FuzzCatalog(f *testing.F) {
	f.Add(fixture(f, "current/list_rights.response"))
	f.Add(fixture(f, "legacy/list_rights.response"))
	for _, rights := range []string{`null`, `{}`, `[null]`, `{"x":"y"}`, `7`, `[[]]`, `{"00000000-0000-0000-0000-000000000000":"a"}`} {
		f.Add(`[{"resource":"R","rights":` + rights + `}]`)
	}
	f.Fuzz(func(t *testing.T, body string) {
		catalog, err := stub(t, answer(200, body)).ListRights(t.Context(), nil)
		if err != nil {
			require.ErrorIs(t, err, bimplus.ErrInvalidResponse)
			return
		}
		requireRoundTrip(t, catalog)
	})
}
