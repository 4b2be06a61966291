package roster_test

import (
	"errors"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/bimplus-go/bimplus"
	"github.com/bimplus-go/bimplus/internal/errs"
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

func TestOnlyAnUnknownPersonMatchesErrUnknownPerson(t *testing.T) {
	w := newWorld(t, nil)
	w.AddUser("A@example.com", bimplus.TeamRoleMember)
	for _, tc := range []struct {
		project, user, role string
		want                bool
	}{
		{"P", "x@example.com", "Project_Viewer", true},
		{"X", "X <x@example.com>", "Project_Viewer", true},
		{"P", "a@EXAMPLE.com", "Project_Viewer", false}, // ambiguous
		{"P", "x@example.com; y@example.com", "Project_Viewer", false},
		{"X", "b@example.com", "Project_Viewer", false},
		{"P", "b@example.com", "no person ", false},
	} {
		_, err := roster.NewPlan(t.Context(), w.client, []roster.Entry{{Project: tc.project, User: tc.user, Role: tc.role}}, nil)
		require.ErrorIs(t, err, bimplus.ErrInvalidInput, tc)
		assert.Equal(t, tc.want, errors.Is(err, errs.ErrUnknownPerson), tc)
	}
}
