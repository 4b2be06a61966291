package bimplustest_test

import (
	"testing"
	"time"

	"github.com/google/uuid"
	"github.com/stretchr/testify/assert"

	"github.com/bimplus-go/bimplus"
	"github.com/bimplus-go/bimplus/bimplustest"
	"github.com/bimplus-go/bimplus/internal/testkit/faketest"
)

func TestEveryReadLagsBehindEveryChange(t *testing.T) {
	faketest.Generations(t, func(t *testing.T, opts ...bimplustest.Option) {
		env := newTestEnv(t, opts...)
		groups, guest := "projects/"+env.project.ID.String()+"/usergroups", env.AddAccount("guest@example.com")
		role := idOf(t, env.expect(201, "POST roles", `{"name":"Old","customRole":true,"resources":[]}`))
		group := idOf(t, env.expect(201, "POST "+groups, `{"name":"G"}`))
		invitation := idOf(t, env.expect(201, "POST invitations", `{"email":"new@example.com"}`))
		env.AddMember(env.project.ID, env.user.ID, role)
		env.SetGroups(env.project.ID, env.user.ID, group, uuid.New())
		readAll := func() (bodies []string) {
			for _, path := range []string{"{members}", "members", "roles?rights=false", groups, "invitations", "projects", "/projects", "/teams"} {
				bodies = append(bodies, env.expect(200, "GET "+path, ""))
			}
			return bodies
		}
		before := readAll()

		env.SetReadLag(time.Hour)
		assert.Contains(t, env.expect(200, "PUT roles/"+role.String(), `{"name":"New","customRole":true,"resources":[]}`), "New")
		env.expect(200, "DELETE usergroups/"+group.String(), "")
		env.expect(200, "POST members", `{"user":{"id":"`+guest.ID.String()+`"}}`)
		env.expect(201, "POST {members}", memberBody(guest.ID, role))
		env.expect(409, "POST {members}", memberBody(guest.ID, role))
		env.AcceptInvitation(invitation)
		env.AddProject("Later")
		env.SetPublic(true, false)
		assert.Equal(t, before, readAll())

		env.SetReadLag(0)
		for i, after := range readAll() {
			assert.NotEqual(t, before[i], after)
		}
	})
}

func TestAChangeShowsAfterTheLag(t *testing.T) {
	const lag = 50 * time.Millisecond
	env := newTestEnv(t)
	env.SetReadLag(lag)
	start := time.Now()
	env.expect(201, "POST {members}", memberBody(env.user.ID, bimplus.ProjectViewerRoleID))
	if shows := len(env.rolesOf(env.user)) > 0; time.Since(start) < lag {
		assert.False(t, shows)
	}
	time.Sleep(lag)
	assert.Equal(t, []string{"Project_Viewer"}, env.rolesOf(env.user))
}
