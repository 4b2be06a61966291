package bimplustest_test

import (
	"testing"
	"time"

	"github.com/google/uuid"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/bimplus-go/bimplus"
	"github.com/bimplus-go/bimplus/bimplustest"
)

func TestFaultsAndTheLog(t *testing.T) {
	env := newTestEnv(t)
	c, ctx := env.Client(), t.Context()
	a := bimplus.Assignment{UserID: env.user.ID, RoleIDs: []uuid.UUID{bimplus.ProjectViewerRoleID}}
	env.Inject(bimplustest.Fault{Path: "/teams", Status: 403, Message: "closed", RetryAfter: 1500 * time.Millisecond, Times: -1})
	env.Inject(bimplustest.Fault{Method: "post", Status: 429, Times: 2})
	env.Inject(bimplustest.Fault{Method: "POST", Path: "/members", AfterWrite: true})

	_, err := c.AssignProjectMember(ctx, env.project.ID, a)
	require.ErrorIs(t, err, bimplus.ErrOutcomeUnknown)
	members, err := c.ListProjectMembers(ctx, env.project.ID)
	require.NoError(t, err)
	assert.Len(t, members, 1)
	for range 2 {
		_, err = c.ListTeams(ctx)
		require.ErrorContains(t, err, "403 Forbidden: closed (retry after 2s)")
	}
	env.ClearFaults()
	_, err = c.ListTeams(ctx)
	require.NoError(t, err)

	var statuses []int
	for _, r := range env.Requests() {
		statuses = append(statuses, r.Status)
		assert.Equal(t, env.Owner().ID, r.UserID)
		assert.Equal(t, "BimPlus", r.Header.Get("Authorization"))
	}
	assert.Equal(t, []int{429, 429, 0, 200, 403, 403, 200}, statuses)
	clear(env.Requests()[0].Body) // a copy
	assert.JSONEq(t, memberBody(env.user.ID, bimplus.ProjectViewerRoleID), string(env.Requests()[0].Body))
}
