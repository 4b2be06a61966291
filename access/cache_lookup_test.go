package access_test

import (
	"bytes"
	"encoding/json"
	"fmt"
	"io"
	"net/http"
	"slices"
	"strings"
	"sync/atomic"
	"testing"
	"time"

	"github.com/google/uuid"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/bimplus-go/bimplus"
	"github.com/bimplus-go/bimplus/access"
	"github.com/bimplus-go/bimplus/internal/testkit/faketest"
)

// setRights creates the role, or replaces its rights to the project.
func (r *cacheTest) setRights(id uuid.UUID, rights ...string) uuid.UUID {
	r.t.Helper()
	in := bimplus.RoleInput{Name: "Custom", Resources: []bimplus.Resource{{Name: "UserRightProject", Rights: rights}}}
	if id != uuid.Nil {
		_, err := r.setup().UpdateRole(r.t.Context(), id, in)
		require.NoError(r.t, err)
		return id
	}
	role, err := r.setup().CreateRole(r.t.Context(), in)
	require.NoError(r.t, err)
	return role.ID
}

func (r *cacheTest) setStatus(status string) {
	r.t.Helper()
	_, err := r.setup().UpdateTeamMember(r.t.Context(), bimplus.TeamMemberInput{UserID: r.editor, Role: bimplus.TeamRoleMember, Status: status})
	require.NoError(r.t, err)
}

func (r *cacheTest) remove(project uuid.UUID) {
	r.t.Helper()
	member := bimplus.ProjectMember{User: bimplus.User{ID: r.editor}, Role: bimplus.RoleRef{ID: bimplus.ProjectEditorRoleID}}
	require.NoError(r.t, r.setup().RemoveProjectMember(r.t.Context(), project, member))
}

// setup returns a client whose requests are not counted.
func (r *cacheTest) setup() *bimplus.Client {
	return r.Client(bimplus.WithHTTPClient(&http.Client{Transport: &http.Transport{DisableKeepAlives: true}}))
}

// canDelete asks in all three ways whether the editor is an admin of the project.
func (r *cacheTest) canDelete(project uuid.UUID) bool {
	r.t.Helper()
	ok, err := r.cache.Can(r.t.Context(), r.editor, project, access.DeleteProject)
	require.NoError(r.t, err)
	has, err := r.cache.Has(r.t.Context(), r.editor, project, bimplus.Grant{Resource: "Project", Right: "Project", Access: bimplus.AccessAdmin})
	require.NoError(r.t, err)
	d, err := r.cache.Explain(r.t.Context(), r.editor, project, access.DeleteProject)
	require.NoError(r.t, err)
	require.Equal(r.t, []bool{ok, ok}, []bool{has, d.Allowed})
	return ok
}

func TestCacheDoesNotJoinARaisedRoleToAnOldList(t *testing.T) {
	runCacheTest(t, nil, func(t *testing.T, r *cacheTest) {
		role := r.setRights(uuid.Nil, "ProjectView")
		r.AddMember(r.project, r.editor, role)
		assert.False(t, r.canDelete(r.project))
		r.remove(r.project)
		r.setRights(role, "ProjectAdmin")
		r.confirm()
		assert.False(t, r.canDelete(r.project))
		assert.Equal(t, 1, r.newRequests())
	})
}

func TestCacheDoesNotJoinANewStatusToAnOldList(t *testing.T) {
	runCacheTest(t, nil, func(t *testing.T, r *cacheTest) {
		colleague := r.addPerson(bimplus.ProjectViewerRoleID)
		r.AddMember(r.project, r.editor, bimplus.ProjectAdminRoleID)
		r.setStatus("Passive")
		ok, err := r.cache.Can(t.Context(), colleague, r.project, access.ViewProject)
		require.NoError(t, err)
		require.True(t, ok)
		r.remove(r.project)
		r.setStatus("Active")
		r.confirm()
		assert.False(t, r.canDelete(r.project))
	})
}

func TestCacheDoesNotJoinAnOldRoleToANewList(t *testing.T) {
	for _, firstRead := range []bool{true, false} {
		t.Run(fmt.Sprint("first read=", firstRead), func(t *testing.T) {
			runCacheTest(t, nil, func(t *testing.T, r *cacheTest) {
				role := r.setRights(uuid.Nil, "ProjectAdmin")
				if !firstRead {
					assert.False(t, r.canDelete(r.project))
				}
				time.Sleep(4 * time.Minute)
				r.confirm()
				r.setRights(role, "ProjectView")
				r.AddMember(r.project, r.editor, role)
				time.Sleep(time.Minute)
				assert.False(t, r.canDelete(r.project))
			})
		})
	}
}

func TestCacheDoesNotJoinAnOldUnlistedRoleToANewList(t *testing.T) {
	runCacheTest(t, nil, func(t *testing.T, r *cacheTest) {
		role := r.setRights(uuid.Nil, "ProjectAdmin")
		r.rewriteRoles(func(listed *bimplus.Role) {
			if listed.ID == role {
				listed.ID = uuid.UUID{1}
			}
		})
		r.AddMember(r.other, r.editor, role)
		assert.True(t, r.canDelete(r.other))
		r.setRights(role, "ProjectView")
		r.AddMember(r.project, r.editor, role)
		time.Sleep(time.Minute)
		assert.False(t, r.canDelete(r.project))
	})
}

func TestCacheReadsTheTeamAgainAfterTwoSeconds(t *testing.T) {
	runCacheTest(t, nil, func(t *testing.T, r *cacheTest) {
		assert.True(t, r.canEdit(r.project))
		assert.Equal(t, 4, r.newRequests())
		time.Sleep(2*time.Second - 1)
		assert.True(t, r.canEdit(r.project) && r.canEdit(r.other))
		assert.Equal(t, 1, r.newRequests())

		time.Sleep(time.Nanosecond)
		r.fail(teamPath, fault{status: 503})
		assert.ErrorContains(t, r.requireError(r.project), "the team's members", "no yes without that read")
		r.clearFaults()
		time.Sleep(time.Second)
		r.newRequests()
		assert.True(t, r.canEdit(r.project))
		assert.Equal(t, 3, r.newRequests())
		time.Sleep(time.Minute)
		assert.True(t, r.canEdit(r.project) && r.canEdit(r.other))
		assert.Zero(t, r.newRequests(), "one read of the team serves both projects")
	})
}

func TestCacheReadsTheTeamAsSoonAsAListShowsANewMember(t *testing.T) {
	runCacheTest(t, nil, func(t *testing.T, r *cacheTest) {
		newcomer := r.addPerson()
		assert.True(t, r.canEdit(r.project))
		time.Sleep(4 * time.Minute)
		r.confirm()
		r.AddMember(r.project, newcomer, bimplus.ProjectViewerRoleID)
		time.Sleep(time.Minute)
		release := r.delayResponse(teamPath)
		assert.True(t, r.canEdit(r.project), "the other members do not wait for it")
		assert.Equal(t, 4, r.newRequests())
		release()
	})
}

// rewriteRoles gives the cache a client that lets edit change the team's list of roles.
func (r *cacheTest) rewriteRoles(edit func(*bimplus.Role)) {
	transport := faketest.Transport(func(req *http.Request) (*http.Response, error) {
		resp, err := r.RoundTrip(req)
		if err != nil || !strings.HasSuffix(req.URL.Path, "/roles") {
			return resp, err
		}
		var tree []bimplus.Role
		if err := json.NewDecoder(resp.Body).Decode(&tree); err != nil {
			return nil, err
		}
		roles := slices.Collect(bimplus.AllRoles(tree))
		for i := range roles {
			roles[i].Children = nil
			edit(&roles[i])
		}
		body, err := json.Marshal(roles)
		resp.Body = io.NopCloser(bytes.NewReader(body))
		time.Sleep(2 * time.Second) // so that no read of the team is within the grace period
		return resp, err
	})
	r.cache = access.NewCache(r.Client(bimplus.WithHTTPClient(&http.Client{Transport: transport})), nil)
}

func TestCacheIgnoresTheOrderOfRights(t *testing.T) {
	runCacheTest(t, nil, func(t *testing.T, r *cacheTest) {
		var reverse atomic.Bool
		r.rewriteRoles(func(role *bimplus.Role) {
			role.Resources = append(role.Resources, bimplus.Resource{Name: "Layer", Rights: []string{"MEP: 1"}})
			if role.ID == bimplus.ProjectEditorRoleID && reverse.Swap(!reverse.Load()) {
				slices.Reverse(role.Resources)
			}
		})
		assert.True(t, r.canEdit(r.project))
		assert.Equal(t, 3+1+3, r.newRequests())
	})
}

func TestCacheGivesUpOnARoleThatKeepsChanging(t *testing.T) {
	runCacheTest(t, nil, func(t *testing.T, r *cacheTest) {
		r.rewriteRoles(func(role *bimplus.Role) {
			role.Resources = append(role.Resources, bimplus.Resource{Name: "Layer", Rights: []string{uuid.NewString() + ": 1"}})
		})
		assert.ErrorContains(t, r.requireError(r.project), "changed each time")
	})
}
