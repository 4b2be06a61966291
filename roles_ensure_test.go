package bimplus_test

import (
	"cmp"
	"context"
	"encoding/json"
	"fmt"
	"net/http"
	"path"
	"slices"
	"strings"
	"sync"
	"sync/atomic"
	"testing"
	"testing/synctest"
	"time"

	"github.com/google/uuid"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/bimplus-go/bimplus"
	"github.com/bimplus-go/bimplus/bimplustest"
	"github.com/bimplus-go/bimplus/internal/testkit/faketest"
	"github.com/bimplus-go/bimplus/right"
)

func writesTo(srv *bimplustest.Server) (n int) {
	for _, r := range srv.Requests() {
		if r.Method != http.MethodGet {
			n++
		}
	}
	return n
}

func roleSpec(name string, grants ...bimplus.Grant) bimplus.RoleSpec {
	return bimplus.RoleSpec{Name: name, Grants: grants}
}

func ensureErr(_ *bimplus.Role, _ bool, err error) error { return err }

func formatted(role *bimplus.Role) (rights []string) {
	for _, g := range role.Grants() {
		rights = append(rights, right.Format(g))
	}
	return rights
}

func TestRoleCallsWriteOnceAndKeepTheParent(t *testing.T) {
	faketest.Generations(t, func(t *testing.T, opts ...bimplustest.Option) {
		srv := faketest.Start(t, opts...)
		c, ctx := srv.Client(), t.Context()
		child, err := c.CreateRole(ctx, bimplus.RoleInput{Name: "Child", ParentID: bimplus.ProjectViewerRoleID, Custom: new(false)})
		require.NoError(t, err)
		ensure := func(name string, grants ...bimplus.Grant) func() (*bimplus.Role, error) {
			return func() (*bimplus.Role, error) {
				before := writesTo(srv)
				role, changed, err := c.EnsureRole(ctx, roleSpec(name, grants...))
				assert.Equal(t, writesTo(srv) > before, changed)
				return role, err
			}
		}
		for _, step := range []struct {
			call func() (*bimplus.Role, error)
			want []string
		}{
			{ensure(" child ", right.Project("View"), right.AllModels, right.Project("edit")), []string{"Project/Project:Edit", "Global/AllModels"}},
			{ensure("Child", right.Project("View"), right.AllModels), []string{"Project/Project:View", "Global/AllModels"}},
			{func() (*bimplus.Role, error) {
				return c.GrantRights(ctx, child.ID, right.Project("Admin"), right.Layer("MEP", "Edit"), right.Layer("MEP", "View"))
			}, []string{"Project/Project:Admin", "Global/AllModels", "Layer/MEP:Edit"}},
			{func() (*bimplus.Role, error) {
				return c.RevokeRights(ctx, child.ID, right.Project("Edit"), right.AllModels, right.Layer("MEP", "Admin"), right.DocumentShare)
			}, []string{"Project/Project:View", "Layer/MEP:Edit"}},
			{func() (*bimplus.Role, error) {
				return c.RevokeRights(ctx, child.ID, right.Project("View"), right.Layer("MEP", ""))
			}, nil},
		} {
			before := writesTo(srv)
			for range 2 {
				role, err := step.call()
				if strings.HasSuffix(t.Name(), "/legacy") {
					require.ErrorIs(t, err, bimplus.ErrInvalidInput)
					require.ErrorContains(t, err, "legacy")
					require.Equal(t, before, writesTo(srv))
					continue
				}
				require.NoError(t, err)
				assert.Equal(t, step.want, formatted(role))
				assert.Equal(t, before+1, writesTo(srv))
				role.Resources = child.Resources
				assert.Equal(t, child, role)
			}
		}
	})
}

func TestEnsureRoleStaysInItsTemplate(t *testing.T) {
	srv := faketest.Start(t)
	c, ctx := srv.Client(), t.Context()
	template, err := c.CreateTemplate(ctx, bimplus.TemplateInput{Name: "T"})
	require.NoError(t, err)
	first, changed, err := c.EnsureRole(ctx, roleSpec("R", right.AllModels))
	require.NoError(t, err)
	assert.True(t, changed)
	other := bimplus.RoleSpec{Name: "R", TemplateID: template.ID}
	for _, g := range []bimplus.Grant{right.AllModels, right.AllProjects} {
		other.Grants = []bimplus.Grant{g}
		require.NoError(t, ensureErr(c.EnsureRole(ctx, other)))
	}
	inTemplate, err := c.ListRoles(ctx, &bimplus.ListRolesOptions{TemplateID: template.ID})
	require.NoError(t, err)
	require.Len(t, inTemplate, 1)
	assert.Equal(t, other.Grants, inTemplate[0].Grants())
	again, changed, err := c.EnsureRole(ctx, roleSpec("R", right.AllModels))
	require.NoError(t, err)
	assert.False(t, changed)
	assert.Equal(t, first, again)

	twin, err := c.CreateRole(ctx, bimplus.RoleInput{Name: "R"})
	require.NoError(t, err)
	err = ensureErr(c.EnsureRole(ctx, roleSpec("R", right.AllModels)))
	assert.ErrorIs(t, err, bimplus.ErrAmbiguous)
	assert.ErrorContains(t, err, first.ID.String()+", "+twin.ID.String())

	sdk := faketest.Start(t, bimplustest.WithSDKPayloads())
	require.NoError(t, ensureErr(sdk.Client().EnsureRole(ctx, roleSpec("R", right.AllModels))))
	err = ensureErr(sdk.Client().EnsureRole(ctx, other))
	assert.ErrorIs(t, err, bimplus.ErrNotFound)
	assert.ErrorContains(t, err, "no template")
	assert.Equal(t, 1, writesTo(sdk))
}

func TestEnsureRoleAfterAFailedCreate(t *testing.T) {
	for name, tc := range map[string]struct {
		fault   bimplustest.Fault
		changed bool
		want    error
	}{
		"reply lost":       {bimplustest.Fault{AfterWrite: true}, true, nil},
		"request lost":     {bimplustest.Fault{Status: 502}, false, bimplus.ErrOutcomeUnknown},
		"another is first": {bimplustest.Fault{Status: 409, AfterWrite: true}, false, nil},
		"refused":          {bimplustest.Fault{Status: 409}, false, bimplus.ErrConflict},
	} {
		srv := faketest.Start(t)
		tc.fault.Method = "POST"
		srv.Inject(tc.fault)
		role, changed, err := srv.Client().EnsureRole(t.Context(), roleSpec("R", right.AllModels))
		assert.ErrorIs(t, err, tc.want, name)
		assert.Equal(t, tc.want == nil, role != nil, name)
		assert.Equal(t, tc.changed, changed, name)
		assert.Equal(t, 1, writesTo(srv), name)
	}
}

func TestRoleCallsRefuse(t *testing.T) {
	srv := faketest.Start(t)
	c, ctx := srv.Client(), t.Context()
	mine, _, err := c.EnsureRole(ctx, roleSpec("Mine", right.AllModels))
	require.NoError(t, err)
	copied, err := c.CreateRole(ctx, bimplus.RoleInput{Name: "project_editor"})
	require.NoError(t, err)
	require.NoError(t, errOf(c.UpdateRole(ctx, bimplus.ProjectViewerRoleID, bimplus.RoleInput{Name: "Renamed"})))
	before := writesTo(srv)
	for _, tc := range []struct {
		says   string
		name   string
		id     uuid.UUID
		grants []bimplus.Grant
	}{
		{"Project_Admin is a built-in", " project_admin", bimplus.ProjectAdminRoleID, mine.Grants()},
		{"Project_Editor is a built-in", copied.Name, copied.ID, mine.Grants()},
		{"Project_Viewer is a built-in", "Renamed", bimplus.ProjectViewerRoleID, mine.Grants()},
		{"Team_Admin is a built-in", "Team_Admin", id("c2200bb8-430f-456e-8cfa-d23b545c7f2e"), mine.Grants()},
		{" is ", " ", uuid.Nil, mine.Grants()},
		{"give at least one right", "Mine", mine.ID, nil},
		{"[1].Resource is empty", "Mine", mine.ID, []bimplus.Grant{right.AllModels, {}}},
		{"allattributes", "Mine", mine.ID, []bimplus.Grant{right.AllModels, right.AllProjects, grant("Global", "AllModles", "")}},
		{"it has Document, Project, Global", "Mine", mine.ID, []bimplus.Grant{grant("Globl", "AllModels", "")}},
		{"it has Edit", "Mine", mine.ID, []bimplus.Grant{grant("Global", "AllModels", "Admin")}},
		{"it has View, Edit, Admin", "Mine", mine.ID, []bimplus.Grant{right.Project("Edti")}},
	} {
		for _, err := range []error{
			ensureErr(c.EnsureRole(ctx, roleSpec(tc.name, tc.grants...))),
			errOf(c.GrantRights(ctx, tc.id, tc.grants...)),
			errOf(c.RevokeRights(ctx, tc.id, tc.grants...)),
		} {
			assert.ErrorIs(t, err, bimplus.ErrInvalidInput, tc.says)
			assert.ErrorContains(t, err, tc.says)
		}
	}
	assert.ErrorIs(t, errOf(c.GrantRights(ctx, uuid.New(), right.AllModels)), bimplus.ErrNotFound)
	assert.ErrorIs(t, errOf(new(bimplus.Client).GrantRights(ctx, mine.ID, right.AllModels)), bimplus.ErrInvalidInput)
	assert.Equal(t, before, writesTo(srv))
}

// Here the list shows the parent but no rights, and the role itself the reverse.
func TestRoleCallsReadBothTheListAndTheRole(t *testing.T) {
	var parents []uuid.UUID
	role := fmt.Sprintf(`{"id":%q,"name":"R","resources":[%s]}`, roleID, resourceOf("Global", `"AllModels"`, "AllModels:Edit"))
	c, ctx := stub(t, func(w http.ResponseWriter, r *http.Request) {
		reply := role
		switch {
		case r.Method == http.MethodPut:
			var body struct{ Parent uuid.UUID }
			assert.NoError(t, json.NewDecoder(r.Body).Decode(&body))
			parents = append(parents, body.Parent)
		case strings.HasSuffix(r.URL.Path, "/rights"):
			reply = fixture(t, "current/list_rights.response")
		case strings.HasSuffix(r.URL.Path, "/roles"):
			reply = fmt.Sprintf(`[{"id":%q,"name":"Parent","children":[{"id":%q,"name":"R"}]}]`, userID, roleID)
		}
		answer(200, reply)(w, r)
	}), t.Context()

	_, changed, err := c.EnsureRole(ctx, roleSpec("R", right.AllModels))
	require.NoError(t, err)
	assert.False(t, changed)
	assert.Empty(t, parents)

	require.NoError(t, ensureErr(c.EnsureRole(ctx, roleSpec("R", right.AllProjects))))
	require.NoError(t, errOf(c.GrantRights(ctx, roleID, right.AllProjects)))
	require.NoError(t, errOf(c.RevokeRights(ctx, roleID, right.AllModels)))
	assert.Equal(t, []uuid.UUID{userID, userID, userID}, parents)
}

func TestRoleCallsRunOneAtATime(t *testing.T) {
	srv := faketest.Start(t, bimplustest.WithLatency(time.Millisecond))
	c, ctx := srv.Client(), t.Context()
	role, _, err := c.EnsureRole(ctx, roleSpec("R", right.AllModels))
	require.NoError(t, err)
	added := []bimplus.Grant{right.AllProjects, right.DocumentShare, right.Project("Edit"), right.TeamMembership("View")}
	var wg sync.WaitGroup
	for _, g := range added {
		copied, err := c.ForTeam(bimplustest.Team)
		require.NoError(t, err)
		wg.Go(func() { assert.NoError(t, errOf(copied.GrantRights(ctx, role.ID, g))) })
		wg.Go(func() { assert.NoError(t, ensureErr(copied.EnsureRole(ctx, roleSpec("New", right.AllModels)))) })
	}
	wg.Wait()
	role, err = c.GetRole(ctx, role.ID)
	require.NoError(t, err)
	assert.ElementsMatch(t, append(added, right.AllModels), role.Grants())
	assert.NoError(t, errOf(c.FindRole(ctx, "New")), "it was created once")
}

func TestContextEndsTheWaitForTheRoleLock(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		release := make(chan struct{})
		c := stub(t, func(w http.ResponseWriter, _ *http.Request) {
			<-release
			w.WriteHeader(http.StatusForbidden)
		})
		go func() { _, _ = c.GrantRights(t.Context(), roleID, right.AllModels) }()
		synctest.Wait()
		ctx, cancel := context.WithTimeout(t.Context(), time.Second)
		defer cancel()
		assert.ErrorIs(t, errOf(c.RevokeRights(ctx, roleID, right.AllModels)), context.DeadlineExceeded)
		close(release)
		assert.ErrorIs(t, errOf(c.RevokeRights(t.Context(), roleID, right.AllModels)), bimplus.ErrForbidden, "a failure gives the turn back")
	})
}

func TestRoleCallsRefuseTheVendorsOtherRoles(t *testing.T) {
	for _, role := range []string{`"name":"Folder_Admin"`, `"name":"document_nodownload"`, `"name":"Moderator","type":"Group"`} {
		role = fmt.Sprintf(`{"id":%q,%s}`, roleID, role)
		c := stub(t, func(w http.ResponseWriter, r *http.Request) {
			assert.Equal(t, http.MethodGet, r.Method, role)
			answer(200, cmp.Or(map[string]string{"rights": fixture(t, "current/list_rights.response"), "roles": "[" + role + "]"}[path.Base(r.URL.Path)], role))(w, r)
		})
		listed, err := c.GetRole(t.Context(), roleID)
		require.NoError(t, err)
		for _, err := range []error{
			ensureErr(c.EnsureRole(t.Context(), roleSpec(listed.Name, right.AllModels))),
			errOf(c.GrantRights(t.Context(), roleID, right.AllModels)),
			errOf(c.RevokeRights(t.Context(), roleID, right.AllModels)),
		} {
			assert.ErrorIs(t, err, bimplus.ErrInvalidInput, role)
			assert.ErrorContains(t, err, "built-in", role)
		}
	}
}

func TestReplicasCreateOneRole(t *testing.T) {
	const replicas = 4
	srv := faketest.Start(t)
	var arrived, done sync.WaitGroup
	var creates, changes atomic.Int32
	arrived.Add(replicas)
	base := &http.Transport{DisableKeepAlives: true}
	transport := faketest.Transport(func(r *http.Request) (*http.Response, error) {
		if r.Method == http.MethodPost && creates.Add(1) <= replicas { // every replica has seen that the role is missing
			arrived.Done()
			arrived.Wait()
		}
		return base.RoundTrip(r)
	})
	for i := range replicas {
		grants := []bimplus.Grant{right.AllModels, right.Project("Edit")}
		if i%2 == 0 {
			slices.Reverse(grants)
		}
		c := srv.Client(bimplus.WithHTTPClient(&http.Client{Transport: transport}))
		done.Go(func() {
			_, changed, err := c.EnsureRole(t.Context(), roleSpec("R", grants...))
			if assert.NoError(t, err) && changed {
				changes.Add(1)
			}
		})
	}
	done.Wait()
	assert.NoError(t, errOf(srv.Client().FindRole(t.Context(), "R")))
	assert.EqualValues(t, 1, changes.Load())
}

func TestEnsureRoleLeavesARenamedRoleAlone(t *testing.T) {
	c, ctx := faketest.Start(t).Client(), t.Context()
	first, _, err := c.EnsureRole(ctx, roleSpec("R", right.AllModels))
	require.NoError(t, err)
	in := first.Input()
	in.Name = "Renamed"
	require.NoError(t, errOf(c.UpdateRole(ctx, first.ID, in)))

	second, changed, err := c.EnsureRole(ctx, roleSpec("R", right.AllModels))
	require.NoError(t, err)
	assert.True(t, changed)
	assert.NotEqual(t, first.ID, second.ID)
	assert.NoError(t, errOf(c.FindRole(ctx, "Renamed")))
}

func TestEnsureRoleChoosesAnotherIDNextHour(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		var sent bimplus.Role
		c := stub(t, func(w http.ResponseWriter, r *http.Request) {
			if r.Method == http.MethodPost {
				assert.NoError(t, json.NewDecoder(r.Body).Decode(&sent))
				answer(201, roleJSON)(w, r)
				return
			}
			answer(200, cmp.Or(map[string]string{"rights": fixture(t, "current/list_rights.response")}[path.Base(r.URL.Path)], "[]"))(w, r)
		})
		idFor := func(c *bimplus.Client, spec bimplus.RoleSpec) uuid.UUID {
			role, _, err := c.EnsureRole(t.Context(), spec)
			require.NoError(t, err)
			assert.Equal(t, roleID, role.ID, "the id in the response counts")
			return sent.ID
		}
		other, err := c.ForTeam("other")
		require.NoError(t, err)
		spec := roleSpec("R", right.AllModels)
		first := idFor(c, spec)
		assert.Equal(t, first, idFor(c, spec))
		assert.NotEqual(t, first, idFor(other, spec))
		assert.NotEqual(t, first, idFor(c, roleSpec("S", right.AllModels)))
		assert.NotEqual(t, first, idFor(c, roleSpec("R", right.AllProjects)))
		time.Sleep(time.Hour)
		assert.NotEqual(t, first, idFor(c, spec))
	})
}

func TestOneTeamsRoleCallDoesNotBlockAnothers(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		release := make(chan struct{})
		defer close(release)
		c := stub(t, func(w http.ResponseWriter, r *http.Request) {
			if strings.Contains(r.URL.Path, "best-company") {
				<-release
			}
			w.WriteHeader(http.StatusForbidden)
		})
		go func() { _, _ = c.GrantRights(t.Context(), roleID, right.AllModels) }()
		synctest.Wait()
		other, err := c.ForTeam("other")
		require.NoError(t, err)
		ctx, cancel := context.WithTimeout(t.Context(), time.Second)
		defer cancel()
		assert.ErrorIs(t, errOf(other.GrantRights(ctx, roleID, right.AllModels)), bimplus.ErrForbidden)
	})
}
