package roster_test

import (
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/bimplus-go/bimplus"
	"github.com/bimplus-go/bimplus/roster"
)

func TestEveryBadLineAndNoPlan(t *testing.T) {
	w := newWorld(t, nil, "P a Viewer")
	plan, err := roster.NewPlan(t.Context(), w.client, entries("P aa Viewer", "P b Viewer", "X z Viewer", "P b Architect"), prune)
	assert.Nil(t, plan)
	require.ErrorIs(t, err, bimplus.ErrInvalidInput)
	assert.Equal(t, []int{1, 3, 3, 4}, badLines(t, err))
	assert.EqualError(t, err, `roster: line 1: no person "aa@example.com" in the team
roster: line 3: no project "X" that the caller can list (there are P, Q, R)
roster: line 3: no person "z@example.com" in the team
roster: line 4: no role "Project_Architect" in project "P" (it has Project_Admin, Project_Editor, Project_Viewer)`)
}
