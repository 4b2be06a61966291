package bimplus_test

import (
	"encoding/json"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/bimplus-go/bimplus"
	"github.com/bimplus-go/bimplus/internal/testkit/faketest"
	"github.com/bimplus-go/bimplus/internal/testkit/proptest"
)

func catalogFixture(t *testing.T, generation string) (catalog bimplus.Catalog) {
	t.Helper()
	require.NoError(t, json.Unmarshal([]byte(fixture(t, generation+"/list_rights.response")), &catalog))
	return catalog
}

func TestResourcesRebuildTheVendorsRoles(t *testing.T) {
	catalog, err := faketest.Start(t).Client().ListRights(t.Context(), nil)
	require.NoError(t, err)
	for _, name := range []string{"current/list_roles.response", "current/list_project_roles.response"} {
		var roles []bimplus.Role
		require.NoError(t, json.Unmarshal([]byte(fixture(t, name)), &roles))
		for _, role := range roles {
			got, err := catalog.Resources(role.Grants()...)
			require.NoError(t, err)
			assert.Equal(t, role.Resources, got)
		}
	}
}

func TestResourcesMerge(t *testing.T) {
	got, err := catalogFixture(t, "current").Resources(
		grant("GlobalFreeAttributes", "FreeAttribute", "View"), grant("Global", "AllModels", ""),
		grant("globalfreeattributes", "FreeAttribute", "edit"), grant("GlobalFreeAttributes", "FreeAttribute", "View"))
	require.NoError(t, err)
	assert.Equal(t, []bimplus.Grant{grant("GlobalFreeAttributes", "FreeAttribute", "Edit"), grant("Global", "AllModels", "Edit")}, grantsOf(got...))
	assert.Equal(t, []string{"FreeAttributeEdit"}, got[0].Rights)
}

func TestResourcesListWhatIsValid(t *testing.T) {
	for g, want := range map[bimplus.Grant]string{
		grant("Layer", "MEP", "Edit"):         `no resource "Layer" in the catalog (it has Document, Project, Global, GlobalFreeAttributes)`,
		grant("Project", "Projekt", "Edit"):   `no right "Projekt" on resource "Project" (it has project)`,
		grant("Global", "AllModels", "Admin"): `no access level "Admin" on resource "Global" (it has Edit)`,
		grant("Project", "Project", ""):       `(it has View, Edit, Admin)`,
	} {
		err := errOf(catalogFixture(t, "current").Resources(g))
		require.ErrorIs(t, err, bimplus.ErrInvalidInput)
		assert.ErrorContains(t, err, want)
	}
	err := errOf(catalogFixture(t, "legacy").Resources(grant("Global", "AllModels", "Edit")))
	require.ErrorIs(t, err, bimplus.ErrInvalidInput)
	assert.ErrorContains(t, err, "legacy")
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
		proptest.RequireRoundTrip(t, catalog)
	})
}
