package main

import (
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"

	"github.com/bimplus-go/bimplus"
	"github.com/bimplus-go/bimplus/bimplustest"
	"github.com/bimplus-go/bimplus/internal/testkit/faketest"
)

func TestRolesDelete(t *testing.T) {
	t.Parallel()
	faketest.Generations(t, func(t *testing.T, opts ...bimplustest.Option) {
		e := newTestEnv(t, opts...)
		e.AddMember(e.projectID("Schule West"), e.userID("intern"), e.addRole(bimplus.RoleInput{Name: "Held"}))
		e.invite("new@example.com", "", "Schule West", e.addRole(bimplus.RoleInput{Name: "Offered"}))
		e.addRole(bimplus.RoleInput{Name: "Child", ParentID: e.addRole(bimplus.RoleInput{Name: "Parent"})})
		e.addRole(bimplus.RoleInput{Name: "Spare"})
		for name, want := range map[string]string{
			"Held": "intern@example.com in Schule West", "Offered": "bimplus uninvite new@example.com", "Parent": "child roles: Child",
			"Project_Viewer": "built-in", "Spar": `did you mean "Spare"`,
		} {
			assert.Contains(t, e.refuses("roles", "delete", name), want)
		}
		for _, path := range []string{"/invitations", e.projectID("Brücke Nord").String() + "/members"} {
			e.Inject(bimplustest.Fault{Path: path, Status: 403, Times: -1})
			assert.Contains(t, e.refuses("roles", "delete", "Spare"), "was not deleted")
			e.ClearFaults()
		}
		e.actAs("engineer")
		assert.Contains(t, e.refuses("roles", "delete", "Held"), "may not see every project")

		e.actAs("admin")
		r := e.run(0, "roles", "delete", "Spare", "--yes")
		assert.NotContains(t, e.run(0, "roles").stdout, "Spare")
		if strings.HasSuffix(t.Name(), "legacy") {
			assert.Contains(t, r.stdout, "cannot make the role again")
			return
		}
		e.goBack(r)
		assert.Equal(t, "Project/Project:View", e.rightsOf("Spare"))
	})
}
