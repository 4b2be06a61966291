package right_test

import (
	"slices"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/bimplus-go/bimplus"
	"github.com/bimplus-go/bimplus/bimplustest"
	"github.com/bimplus-go/bimplus/internal/testkit/faketest"
	"github.com/bimplus-go/bimplus/right"
)

var all = []bimplus.Grant{
	right.ProjectCreate, right.ProjectDelete, right.AllProjects, right.AllModels, right.AllAttributes, right.AllDocuments, right.AllProjectDocuments,
	right.DocumentShare, right.DocumentUpdate, right.DocumentDelete, right.DocumentViewDenied, right.DocumentDownloadDenied,
	right.Project("Admin"), right.FreeAttribute("View"), right.FreeAttributeGroup("Edit"),
	right.AttributeTemplate("View"), right.ProjectAttributeTemplate("Edit"), right.TeamMembership("View"),
}

// The fake's catalog is tested against the vendor's.
func TestNamesAreTheCatalogs(t *testing.T) {
	c := faketest.Start(t, bimplustest.WithSDKPayloads()).Client()
	catalog, err := c.ListRights(t.Context(), &bimplus.ListRightsOptions{ExcludeLayer: true})
	require.NoError(t, err)
	_, err = catalog.Resources(all...)
	require.NoError(t, err)
	for _, resource := range catalog {
		for _, r := range resource.Rights {
			wanted := bimplus.Grant{Resource: resource.Name, Right: r.Name}
			assert.True(t, slices.ContainsFunc(all, func(g bimplus.Grant) bool { return g.Covers(wanted) }), "no name for %v", wanted)
		}
	}
}

func TestParseAndFormat(t *testing.T) {
	for s, want := range map[string]bimplus.Grant{
		"Layer/MEP:Edit": right.Layer("MEP", "Edit"), "Layer/Proxy Model": right.Layer("Proxy Model", ""),
		"Layer/A/B:C:View": right.Layer("A/B:C", "View"), "Global/AllModels": right.AllModels, "Document/DocumentShare": right.DocumentShare,
		"Global/AllModels:View": {Resource: "Global", Right: "AllModels", Access: "View"},
	} {
		got, err := right.Parse(s)
		require.NoError(t, err)
		assert.Equal(t, want, got)
		assert.Equal(t, s, right.Format(want))
	}
	got, err := right.Parse(" Layer / MEP : admin\n")
	require.NoError(t, err)
	assert.Equal(t, right.Layer("MEP", "Admin"), got)
	assert.Equal(t, "Layer/a\uFFFD[2J:Own", right.Format(right.Layer("a\x1b[2J", "Own")))

	for _, s := range []string{"", "MEP", "MEP:Edit", "/MEP", "Layer/", "Layer/:Edit", "Layer/MEP:", "Layer/MEP:Edti", "Layer/M\nEP", "Layer/\xfc"} {
		got, err := right.Parse(s)
		assert.ErrorIs(t, err, bimplus.ErrInvalidInput, s)
		assert.Zero(t, got)
	}
}

func FuzzParse(f *testing.F) {
	for _, g := range all {
		f.Add(right.Format(g))
	}
	f.Add("global/a:b:edit")
	f.Fuzz(func(t *testing.T, s string) {
		g, err := right.Parse(s)
		if err != nil {
			require.ErrorIs(t, err, bimplus.ErrInvalidInput)
			return
		}
		back, err := right.Parse(right.Format(g))
		require.NoError(t, err)
		assert.Equal(t, g, back)
	})
}
