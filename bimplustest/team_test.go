package bimplustest_test

import (
	"fmt"
	"path"
	"strings"
	"testing"
	"time"

	"github.com/google/uuid"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/bimplus-go/bimplus"
	"github.com/bimplus-go/bimplus/access"
	"github.com/bimplus-go/bimplus/bimplustest"
	"github.com/bimplus-go/bimplus/internal/testkit/faketest"
)

// rolesOf returns the names of a user's roles in the world's project.
func (w world) rolesOf(u bimplus.User) (names []string) {
	w.t.Helper()
	members, err := w.Client().ListProjectMembers(w.t.Context(), w.project.ID)
	require.NoError(w.t, err)
	for _, m := range members {
		for _, r := range m.Roles {
			if m.User.ID == u.ID {
				names = append(names, r.Name)
			}
		}
	}
	return names
}

func TestTeamMembers(t *testing.T) {
	faketest.Generations(t, func(t *testing.T, opts ...bimplustest.Option) {
		w := newWorld(t, opts...)
		guest := w.AddAccount("guest@example.com")
		add, one, owner := fmt.Sprintf(`{"user":{"id":%q}}`, guest.ID), "members/"+guest.ID.String(), "members/"+w.Owner().ID.String()
		isOutside := func() {
			assert.Equal(t, guest.ID, idOf(t, w.as(guest).expect(200, "GET /users/exist?email=GUEST@example.com", "")))
			assert.NotContains(t, w.expect(200, "GET members", ""), guest.Email)
			assert.Empty(t, w.rolesOf(guest))
			assert.Empty(t, w.as(guest).names(200, "GET /teams"))
			assert.Empty(t, w.as(guest).names(200, "GET /projects"))
			w.as(guest).expect(403, "GET members", "")
			w.expect(404, "POST {members}", memberBody(guest.ID, bimplus.ProjectViewerRoleID))
			w.expect(404, "DELETE "+one, "")
		}
		standing := func() string {
			m, err := w.Client().FindTeamMember(t.Context(), guest.Email)
			require.NoError(t, err)
			return string(m.Role) + " " + m.Status
		}
		isOutside()
		w.expect(404, "GET /users/exist?email=nobody@example.com", "")
		w.expect(400, "POST members", "{}")
		w.expect(404, "POST members", fmt.Sprintf(`{"user":{"id":%q}}`, uuid.New()))
		w.as(w.user).expect(403, "POST members", add)
		w.expect(200, "POST members", add)
		w.expect(409, "POST members", add)
		assert.Equal(t, "Member Active", standing())
		w.expect(201, "POST {members}", memberBody(guest.ID, bimplus.ProjectViewerRoleID))

		w.expect(200, "PUT "+one, `{"role":"Admin","member_status":"Active"}`)
		w.expect(400, "PUT "+one, `{"role":"Guest"}`)
		w.expect(400, "PUT "+one, `{"role":"Boss","member_status":"Active"}`)
		w.expect(403, "PUT "+one, `{"role":"Owner","member_status":"Active"}`)
		w.as(w.user).expect(403, "PUT "+one, `{"member_status":"Active"}`)
		w.as(guest).expect(403, "PUT "+owner, `{"role":"Owner","member_status":"Passive"}`)
		w.as(guest).expect(403, "DELETE "+owner, "")
		assert.Equal(t, "Admin Active", standing())
		w.expect(200, "PUT "+one, `{"member_status":"Passive"}`)
		assert.Equal(t, "Member Passive", standing(), "a role that is left out becomes Member")

		w.as(w.user).expect(403, "DELETE "+one, "")
		w.expect(200, "DELETE "+one, "")
		isOutside()
	})
}

func TestInvitations(t *testing.T) {
	faketest.Generations(t, func(t *testing.T, opts ...bimplustest.Option) {
		w := newWorld(t, opts...)
		to := func(project, role uuid.UUID) string {
			return fmt.Sprintf(`{"email":"new@example.com","teamRole":"Guest","projects":[{"projectId":%q,"roleId":%q}]}`, project, role)
		}
		toProject, member := to(w.project.ID, bimplus.ProjectEditorRoleID), w.as(w.user)
		w.expect(400, "POST invitations", "{}")
		w.expect(400, "POST invitations", strings.Replace(toProject, "Guest", "Boss", 1))
		w.expect(404, "POST invitations", to(uuid.New(), bimplus.ProjectEditorRoleID))
		w.expect(404, "POST invitations", to(w.project.ID, uuid.New()))
		w.as(w.AddUser("p@example.com", "Admin", bimplustest.Passive())).expect(403, "POST invitations", toProject)
		member.expect(403, "POST invitations", toProject)
		member.expect(403, "POST invitations", `{"email":"new@example.com","teamRole":"Admin"}`)

		revoked := idOf(t, member.expect(201, "POST invitations", `{"email":"other@example.com"}`))
		w.expect(403, "DELETE invitations/"+revoked.String(), "")
		member.expect(200, "DELETE invitations/"+revoked.String(), "")
		assert.Panics(t, func() { w.AcceptInvitation(revoked) })

		open := idOf(t, w.expect(201, "POST invitations", toProject))
		w.expect(404, "GET /users/exist?email=new@example.com", "")
		newcomer := w.AcceptInvitation(open)
		assert.Equal(t, []string{"Project_Editor"}, w.rolesOf(newcomer))
		joined, err := w.ClientFor(newcomer.ID).FindTeamMember(t.Context(), "new@example.com")
		require.NoError(t, err)
		assert.Equal(t, bimplus.TeamRoleGuest, joined.Role)
		w.expect(409, "DELETE invitations/"+open.String(), "")

		all, err := w.Client().ListInvitations(t.Context(), nil)
		require.NoError(t, err)
		require.Len(t, all, 2)
		assert.Equal(t, []string{"Canceled", "Accepted"}, []string{all[0].Status, all[1].Status})
		assert.Equal(t, 7*24*time.Hour, all[1].ValidTo.Sub(all[1].Created))
		some, err := w.Client().ListInvitations(t.Context(), &bimplus.ListInvitationsOptions{ProjectID: w.project.ID})
		require.NoError(t, err)
		assert.Equal(t, all[1:], some)

		assert.Equal(t, newcomer, w.AcceptInvitation(idOf(t, w.expect(201, "POST invitations", to(w.project.ID, bimplus.ProjectViewerRoleID)))))
		assert.Equal(t, []string{"Project_Editor"}, w.rolesOf(newcomer), "a member keeps their role")
	})
}

func TestGroups(t *testing.T) {
	faketest.Generations(t, func(t *testing.T, opts ...bimplustest.Option) {
		w := newWorld(t, opts...)
		groups, member := "projects/"+w.project.ID.String()+"/usergroups", w.as(w.user)
		member.expect(403, "GET "+groups, "")
		w.AddMember(w.project.ID, w.user.ID, bimplus.ProjectEditorRoleID)
		member.expect(403, "POST "+groups, `{"name":"A"}`)
		w.expect(400, "POST "+groups, "{}")
		a, b := idOf(t, w.expect(201, "POST "+groups, `{"name":"A"}`)), idOf(t, w.expect(201, "POST "+groups, `{"name":"B"}`))
		assert.Equal(t, []string{"A", "B"}, member.names(200, "GET "+groups))
		assert.Empty(t, w.names(200, "GET projects/"+w.AddProject("Other").ID.String()+"/usergroups"))

		w.SetGroups(w.project.ID, w.user.ID, a, b)
		kept := map[string]int{"legacy": 0, "current": 1, "sdk": 2}[path.Base(t.Name())]
		assert.Equal(t, kept, strings.Count(w.expect(200, "GET "+groups, ""), w.user.ID.String()))
		member.expect(403, "DELETE usergroups/"+a.String(), "")
		w.expect(200, "DELETE usergroups/"+a.String(), "")
		w.expect(404, "DELETE usergroups/"+a.String(), "")
		assert.NotContains(t, w.expect(200, "GET {members}", ""), a.String())
		assert.Panics(t, func() { w.SetGroups(w.project.ID, uuid.New(), b) })
	})
}

func TestTeamAdminRoleGoesOnlyWithTheTeamRole(t *testing.T) {
	w := newWorld(t, bimplustest.WithSDKPayloads())
	admin, teamAdmin := w.AddUser("admin@example.com", bimplus.TeamRoleAdmin), uuid.MustParse("c2200bb8-430f-456e-8cfa-d23b545c7f2e")
	w.expect(200, "PUT {members}", memberBody(admin.ID, teamAdmin))
	w.expect(404, "POST {members}", memberBody(w.user.ID, teamAdmin))
	w.expect(200, "PUT members/"+admin.ID.String(), `{"role":"Guest","member_status":"Active"}`)
	assert.Empty(t, w.rolesOf(admin))
}

func TestSDKPayloads(t *testing.T) {
	w := newWorld(t, bimplustest.WithSDKPayloads())
	admin := w.AddUser("admin@example.com", bimplus.TeamRoleAdmin)
	assert.Equal(t, []string{"Account_Owner"}, w.rolesOf(w.Owner()))
	assert.Equal(t, []string{"Team_Admin"}, w.rolesOf(admin))
	w.expect(409, "POST {members}", memberBody(admin.ID, bimplus.ProjectViewerRoleID))
	w.expect(403, "DELETE {members}", memberBody(admin.ID, bimplus.ProjectViewerRoleID))
	w.expect(200, "PUT {members}", memberBody(admin.ID, uuid.MustParse("c2200bb8-430f-456e-8cfa-d23b545c7f2e")))
	assert.Equal(t, []string{"Team_Admin"}, w.rolesOf(admin), "listed once")
	for _, route := range []string{"GET projects/" + w.project.ID.String() + "/roles", "GET projectrightsrolestemplates", "POST projectrightsrolestemplates"} {
		w.expect(404, route, "")
	}

	w.expect(201, "POST {members}", w.request("legacy/assign_member"))
	w.SetGroups(w.project.ID, w.user.ID, uuid.New(), uuid.New())
	sameShape(t, "related/list_members_sdk.response", w.expect(200, "GET {members}", ""))
	assert.Contains(t, w.expect(200, "PUT {members}", w.request("legacy/update_member")), `"group":null,"groups":[]`)
	w.expect(200, "PUT {members}", w.request("current/assign_member"))
	assert.Equal(t, []string{"Project_Editor"}, w.rolesOf(w.user), "roles is ignored")
}

func TestTeamRepliesHaveTheFixturesShapes(t *testing.T) {
	w := newWorld(t)
	body := strings.NewReplacer(
		"7c2d9e40-aa13-bb27-0c55-4f1e8d3a6b02", w.AddAccount("b@example.com").ID.String(), "b8615afc-99cc-4bcd-b0ca-ff0593ce15c6", w.project.ID.String())
	post := func(status int, name, route string) {
		sameShape(t, name+".response", w.expect(status, "POST "+route, body.Replace(w.request(name))))
	}
	post(200, "related/add_team_member", "members")
	post(201, "related/invite", "invitations")
	post(201, "related/create_group", "projects/"+w.project.ID.String()+"/usergroups")
	sameShape(t, "related/look_up_user.response", w.expect(200, "GET /users/exist?email=b@example.com", ""))
	sameShape(t, "related/list_my_projects.response", w.expect(200, "GET /projects", ""))
}

func TestOwnWordOnRightsAgreesWithPackageAccess(t *testing.T) {
	faketest.Generations(t, func(t *testing.T, opts ...bimplustest.Option) {
		srv, ctx := faketest.Start(t, append(opts, bimplustest.WithDemoTeam())...), t.Context()
		assert.Empty(t, srv.Requests())
		for i, rights := range []string{"Project/Model_Create", "Project/Model_ViewAll", "Global/AllModels", "Global/Project_Delete", "Layer/MEP: 3"} {
			resource, name, _ := strings.Cut(rights, "/")
			role, err := srv.Client().CreateRole(ctx, bimplus.RoleInput{
				Name: rights, Resources: []bimplus.Resource{{Name: "UserRight" + resource, Rights: []string{name}}},
			})
			require.NoError(t, err)
			srv.AddMember(srv.AddProject(rights).ID, srv.AddUser(fmt.Sprint(i, "@example.com"), "Member").ID, role.ID)
		}
		snapshot, err := access.Load(ctx, srv.Client(), nil)
		require.NoError(t, err)
		people, err := srv.Client().ListTeamMembers(ctx)
		require.NoError(t, err)
		compared := 0
		for _, person := range people {
			mine, err := srv.ClientFor(person.User.ID).ListMyProjects(ctx)
			require.NoError(t, err)
			for _, p := range mine {
				can := func(a access.Action) bool { return snapshot.Can(person.User.ID, p.Project.ID, a) }
				assert.Equal(t, bimplus.ProjectRights{
					Admin: can(access.AdminProject), Delete: can(access.DeleteProject), Edit: can(access.EditProject),
					CreateModels: can(access.CreateModel), ViewAllModels: can(access.ViewAllModels),
				}, p.Rights, "%s in %s", person.User.Email, p.Project.Name)
				compared++
			}
		}
		assert.Equal(t, 2*8+6+5, compared, "the owner and admin in 8 projects, and 11 other seats")
	})
}
