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
