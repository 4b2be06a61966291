package main

import (
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/bimplus-go/bimplus"
)

func TestUndoRestoresALeaversProjectsOnceTheyAreBack(t *testing.T) {
	t.Parallel()
	e := newTestEnv(t)
	before, surveyor := e.rosterLines(), e.userID("surveyor")
	r := e.run(0, "offboard", "surveyor@example.com", "--from-team", "--yes")
	assert.Contains(t, r.stderr, "cannot take back")
	assert.NotContains(t, r.stderr, "reverses")
	assert.Contains(t, e.run(0, "undo", "--yes").stdout, "not in the team")

	_, err := e.Client().AddTeamMember(t.Context(), bimplus.TeamMemberInput{UserID: surveyor})
	require.NoError(t, err)
	e.run(0, "undo", "--yes")
	assert.Equal(t, before, e.rosterLines())
}
