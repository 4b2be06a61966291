package main

import (
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/bimplus-go/bimplus"
)

func TestUndoRestoresALeaversProjectsOnceTheyAreBack(t *testing.T) {
	t.Parallel()
	d := newDesk(t)
	before, surveyor := d.holdings(), d.person("surveyor")
	r := d.run(0, "offboard", "surveyor@example.com", "--from-team", "--yes")
	assert.Contains(t, r.stderr, "cannot take back")
	assert.NotContains(t, r.stderr, "reverses")
	assert.Contains(t, d.run(0, "undo", "--yes").stdout, "not in the team")

	_, err := d.Client().AddTeamMember(t.Context(), bimplus.TeamMemberInput{UserID: surveyor})
	require.NoError(t, err)
	d.run(0, "undo", "--yes")
	assert.Equal(t, before, d.holdings())
}
