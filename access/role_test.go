package access_test

import (
	"testing"

	"github.com/google/uuid"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/bimplus-go/bimplus"
	"github.com/bimplus-go/bimplus/access"
	"github.com/bimplus-go/bimplus/right"
)

func TestWithGrantsPredictsAnEdit(t *testing.T) {
	for name, grants := range map[string][]bimplus.Grant{
		"raised":                 {right.Project(bimplus.AccessAdmin)},
		"lowered":                {right.Project(bimplus.AccessView)},
		"replaced":               {right.AllModels},
		"a switch with no level": {{Resource: "Global", Right: "ProjectDelete"}},
	} {
		t.Run(name, func(t *testing.T) {
			w := newTestTeam(t)
			role, _, err := w.Client().EnsureRole(t.Context(), bimplus.RoleSpec{Name: "Planer", Grants: []bimplus.Grant{right.Project(bimplus.AccessEdit)}})
			require.NoError(t, err)
			w.addPerson(role.ID)
			w.addPerson(role.ID, bimplus.ProjectEditorRoleID)
			w.addPerson(bimplus.ProjectViewerRoleID)
			before := w.load()
			untouched := readBack(t, before)

			preview := before.WithGrants(role.ID, grants)
			_, _, err = w.Client().EnsureRole(t.Context(), bimplus.RoleSpec{Name: "Planer", Grants: grants})
			require.NoError(t, err)
			assert.NotEmpty(t, access.Diff(before, preview))
			assert.Empty(t, access.Diff(preview, w.load()))
			assert.Empty(t, access.Diff(untouched, before), "the first snapshot is unchanged")
			assert.Equal(t, untouched.Roles(), before.Roles())
		})
	}
}

func TestWithGrants(t *testing.T) {
	s, grants := sample(t), []bimplus.Grant{right.Project(bimplus.AccessAdmin)}
	assert.Equal(t, s, s.WithGrants(uuid.New(), grants), "nobody holds an unknown role")

	preview := s.WithGrants(sampleID("c1"), grants)
	grants[0].Access = bimplus.AccessView
	assert.True(t, preview.Has(architect, hospital, right.Project(bimplus.AccessAdmin)), "the grants are copied")
	assert.False(t, preview.Can(intern, hospital, access.ViewProject), "a passive person gains nothing")
	assert.Empty(t, access.Diff(preview, readBack(t, preview)))
}
