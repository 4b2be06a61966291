package bimplus_test

import (
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/bimplus-go/bimplus"
)

func grant(resource, right string, level bimplus.Access) bimplus.Grant {
	return bimplus.Grant{Resource: resource, Right: right, Access: level}
}

func grantsOf(resources ...bimplus.Resource) []bimplus.Grant {
	return bimplus.Role{Resources: resources}.Grants()
}

func TestRightNames(t *testing.T) {
	for _, tc := range []struct {
		resource, right string
		want            bimplus.Grant
	}{
		{"UserRightProject", "ProjectEdit", grant("Project", "Project", "Edit")},
		{"UserRightProject", "Project_Edit", grant("Project", "Project", "Edit")},
		{"UserRightLayer", "MEPEdit", grant("Layer", "MEP", "Edit")},
		{"UserRightLayer", "MEP: 2", grant("Layer", "MEP", "Edit")},
		{"UserRightLayer", "MEPAdmin", grant("Layer", "MEP", "Admin")},
		{"UserRightLayer", "MEP: 3", grant("Layer", "MEP", "Admin")},
		{"UserRightLayer", "MEP: 1", grant("Layer", "MEP", "View")},
		{"UserRightGlobalFreeAttributes", "FreeAttributeView", grant("GlobalFreeAttributes", "FreeAttribute", "View")},
		{"UserRightGlobal", "Project_Create", grant("Global", "ProjectCreate", "Edit")},
		{"UserRightProject", "Model_ViewAll", grant("Project", "ModelViewAll", "Edit")},
		{"UserRightDocument", "Document_ViewDenied", grant("Document", "DocumentViewDenied", "Edit")},

		{"UserRightLayer", "MEP_Viewer", grant("Layer", "MEPViewer", "Edit")},
		{"UserRightLayer", "MEP: 7", grant("Layer", "MEP", "7")},
		{"UserRightLayer", "DesignReview", grant("Layer", "DesignReview", "Edit")},
		{"userrightproject", "projectview", grant("project", "project", "View")},
	} {
		assert.Equal(t, []bimplus.Grant{tc.want}, grantsOf(bimplus.Resource{Name: tc.resource, Rights: []string{tc.right}}))
	}
}

func TestRightsAccessIsTheTruth(t *testing.T) {
	res := bimplus.Resource{Name: "Project", Rights: []string{"ProjectView"}, RightsAccess: []bimplus.RightAccess{{Name: "Project", Access: "admin"}}}
	assert.Equal(t, []bimplus.Grant{grant("Project", "Project", "Admin")}, grantsOf(res))
	res.RightsAccess = []bimplus.RightAccess{}
	assert.Empty(t, grantsOf(res))
}

func TestCovers(t *testing.T) {
	for held, covered := range map[bimplus.Access][]bimplus.Access{
		"View": {"", "View"}, "Edit": {"", "View", "Edit"}, "Admin": {"", "View", "Edit", "Admin"}, "Own": nil, "": nil,
	} {
		var got []bimplus.Access
		for _, wanted := range []bimplus.Access{"", "View", "Edit", "Admin", "Own"} {
			if grant("Layer", "MEP", held).Covers(grant("Layer", "MEP", wanted)) {
				got = append(got, wanted)
			}
		}
		assert.Equal(t, covered, got, held)
	}
	g := grant("Global", "ProjectCreate", "Edit")
	assert.True(t, g.Covers(grant("userrightglobal", "project_create", "edit")))
	assert.False(t, g.Covers(grant("Project", "ProjectCreate", "")))
	assert.False(t, g.Covers(grant("Global", "Project", "")))
}

func FuzzRightName(f *testing.F) {
	for _, name := range []string{"MEP: 2", "Project_Edit", "Edit", ":", "_View", "a:b:3", "ẞAdmin", "\xffView"} {
		f.Add("UserRightLayer", name)
	}
	f.Fuzz(func(t *testing.T, resource, right string) {
		grants := grantsOf(bimplus.Resource{Name: resource, Rights: []string{right}})
		require.LessOrEqual(t, len(grants), 1)
		for _, g := range grants {
			assert.NotContains(t, g.Right, "_")
			known := g.Access == "View" || g.Access == "Edit" || g.Access == "Admin"
			assert.Equal(t, known, g.Covers(g), "only a known level grants anything")
		}
	})
}

func TestCoversDoesNotAllocate(t *testing.T) {
	held := grant("UserRightGlobal", "Project_Create", "edit")
	for right, want := range map[string]bool{" _project__create_ ": true, "ProjectCreate": true, "Project_Delete": false, "Project_": false, "Project Create": false} {
		var got bool
		assert.Zero(t, testing.AllocsPerRun(10, func() { got = held.Covers(grant("global", right, "View")) }), right)
		assert.Equal(t, want, got, right)
	}
}
