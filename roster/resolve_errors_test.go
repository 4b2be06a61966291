package roster_test

import (
	"errors"
	"testing"

	"github.com/google/uuid"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/bimplus-go/bimplus"
	"github.com/bimplus-go/bimplus/internal/errs"
	"github.com/bimplus-go/bimplus/roster"
)

func TestErrorsMatchTheirCauseAlone(t *testing.T) {
	w, ctx := newWorld(t, nil, "P b Admin"), t.Context()
	w.AddUser("A@example.com", bimplus.TeamRoleMember)
	w.AddUser("jürgen@example.com", bimplus.TeamRoleMember)
	w.AddProject("Nord")
	w.AddProject("NORD")
	c, errorOf := w.client, func(_ *roster.Plan, err error) error { return err }
	row := func(project, user, role string) error {
		return errorOf(roster.NewPlan(ctx, c, []roster.Entry{{Project: project, User: user, Role: role}}, nil))
	}
	for cause, failures := range map[error][]error{
		bimplus.ErrNotFound: {
			row("P", "x@example.com", "Project_Viewer"),
			errorOf(roster.PlanRemove(ctx, c, "P", "x@example.com")),
			errorOf(roster.Offboard(ctx, c, uuid.NewString(), nil)),
			errorOf(roster.PlanCopyPerson(ctx, c, "x@example.com", "b@example.com", nil)),
			errorOf(roster.PlanCopyPerson(ctx, c, "b@example.com", "x@example.com", nil)),
		},
		bimplus.ErrAmbiguous: {
			row("P", "a@EXAMPLE.com", "Project_Viewer"), row("nord", "b@example.com", "Project_Viewer"),
			errorOf(roster.PlanRemove(ctx, c, "nord", "b@example.com")),
			errorOf(roster.Offboard(ctx, c, "a@EXAMPLE.com", nil)),
			errorOf(roster.PlanCopyProject(ctx, c, "P", "nord", nil)),
		},
		roster.ErrProtected: {
			errorOf(roster.PlanGrant(ctx, c, "P", "admin@example.com", "Project_Viewer")),
			errorOf(roster.PlanRemove(ctx, w.ClientFor(w.ids["b"]), "P", "b@example.com")),
			errorOf(roster.Offboard(ctx, c, "owner@example.com", nil)),
			errorOf(roster.PlanCopyPerson(ctx, c, "b@example.com", "admin@example.com", nil)),
		},
		errs.ErrConsoleEncoding: {
			row("P", "j├╝rgen@example.com", "Project_Viewer"),
			errorOf(roster.Offboard(ctx, c, "jÃ¼rgen@example.com", nil)),
		},
		nil: { // None of these shows that the person is gone.
			row("X", "b@example.com", "Project_Viewer"), row("P", "b@example.com", "Boss"),
			errorOf(roster.PlanRemove(ctx, c, "X", "b@example.com")),
			errorOf(roster.PlanRemove(ctx, c, "P", " ")),
			errorOf(roster.PlanRevoke(ctx, c, "P", "b@example.com", "Boss")),
			errorOf(roster.PlanCopyPerson(ctx, c, "B@example.com", w.ids["b"].String(), nil)),
			errorOf(roster.PlanCopyProject(ctx, c, "p", w.ids["P"].String(), nil)),
		},
	} {
		for _, err := range failures {
			require.ErrorIs(t, err, bimplus.ErrInvalidInput)
			for _, sentinel := range []error{bimplus.ErrNotFound, bimplus.ErrAmbiguous, roster.ErrProtected, errs.ErrConsoleEncoding} {
				assert.Equal(t, errors.Is(cause, sentinel), errors.Is(err, sentinel), "%v, for: %v", sentinel, err)
			}
		}
	}
	assert.Empty(t, w.writes())
}

func TestOneCauseIsReportedOnce(t *testing.T) {
	w := newWorld(t, nil)
	_, err := roster.NewPlan(t.Context(), w.client, entries("P admim Boss", "Q admim Boss", "R a Boss", "X a Viewer", "X b Viewer", "Q b Chef"), nil)
	assert.EqualError(t, err, `roster: line 1: no person "admim@example.com" in the team (did you mean "admin@example.com"?) (also on line 2)
roster: line 1: no role "Project_Boss" in several projects (they have Project_Admin, Project_Editor, Project_Viewer) (also on lines 2-3)
roster: line 4: no project "X" that the caller can list (there are P, Q, R) (also on line 5)
roster: line 6: no role "Project_Chef" in project "Q" (it has Project_Admin, Project_Editor, Project_Viewer)`)
	assert.Equal(t, []int{1, 1, 2, 2, 3, 4, 5, 6}, badLines(t, err))
}
