package bimplus_test

import (
	"encoding/json"
	"errors"
	"fmt"
	"strings"
	"testing"

	"github.com/google/uuid"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/bimplus-go/bimplus"
	"github.com/bimplus-go/bimplus/bimplustest"
	"github.com/bimplus-go/bimplus/internal/testkit/faketest"
)

func TestFindProject(t *testing.T) {
	srv := faketest.Start(t)
	c, ctx := srv.Client(), t.Context()
	hospital, lower, upper := srv.AddProject("Klinikum Süd "), srv.AddProject("depot"), srv.AddProject("Depot")
	twin, otherTwin := srv.AddProject("Twin"), srv.AddProject("Twin")
	namedLikeAnID := srv.AddProject(projectID.String())
	srv.AddProject(twin.ID.String())
	srv.AddProject("Halle\x1b[2J")

	for query, want := range map[string]bimplus.Project{
		" KLINIKUM SÜD": hospital, "depot": lower, " Depot\t": upper, projectID.String(): namedLikeAnID,
		twin.ID.String(): twin, " " + strings.ToUpper(otherTwin.ID.String()): otherTwin,
	} {
		got, err := c.FindProject(ctx, query)
		require.NoError(t, err, query)
		assert.Equal(t, &want, got, query)
	}
	for _, tc := range []struct {
		query, says string
		want        error
	}{
		{"DEPOT", fmt.Sprintf("%s, %s", lower.ID, upper.ID), bimplus.ErrAmbiguous},
		{"Twin", fmt.Sprintf("%s, %s", twin.ID, otherTwin.ID), bimplus.ErrAmbiguous},
		{"Klinikum Sued", `no project "Klinikum Sued" (did you mean "Klinikum Süd "?)`, bimplus.ErrNotFound},
		{"Tiwn", `(did you mean "Twin"?)`, bimplus.ErrNotFound},
		{"halle", `(did you mean "Halle\x1b[2J"?)`, bimplus.ErrNotFound},
		{roleID.String(), "none of the 8 in the list is similar", bimplus.ErrNotFound},
		{" ", "project name or id is empty", bimplus.ErrInvalidInput},
	} {
		got, err := c.FindProject(ctx, tc.query)
		assert.Nil(t, got)
		assert.ErrorIs(t, err, tc.want, tc.query)
		assert.ErrorContains(t, err, tc.says)
	}
}

func TestFindPeopleAndRoles(t *testing.T) {
	faketest.Generations(t, func(t *testing.T, opts ...bimplustest.Option) {
		srv := faketest.Start(t, opts...)
		c, ctx := srv.Client(), t.Context()
		user := srv.AddUser("Planner@example.com", bimplus.TeamRoleGuest)
		for _, query := range []string{"planner@EXAMPLE.com ", user.ID.String()} {
			got, err := c.FindTeamMember(ctx, query)
			require.NoError(t, err)
			assert.Equal(t, &bimplus.TeamMember{User: user, Role: "Guest", Status: "Active"}, got)
		}
		assert.ErrorContains(t, errOf(c.FindTeamMember(ctx, "planer@example.com")), `did you mean "Planner@example.com"`)
		assert.ErrorContains(t, errOf(c.FindProject(ctx, "P")), "(the list has none)")

		child, err := c.CreateRole(ctx, bimplus.RoleInput{Name: "Empty child", ParentID: bimplus.ProjectEditorRoleID})
		require.NoError(t, err)
		for _, query := range []string{"empty child", child.ID.String()} {
			got, err := c.FindRole(ctx, query)
			require.NoError(t, err)
			assert.Equal(t, child, got)
		}
	})
}

func TestFindRoleTakesTheParentFromTheTree(t *testing.T) {
	tree := fmt.Sprintf(`[{"id":%q,"name":"Parent","children":[%s]},%[2]s]`, userID, roleJSON)
	got, err := stub(t, answer(200, tree[:strings.LastIndex(tree, ",{")]+"]")).FindRole(t.Context(), "Test")
	require.NoError(t, err)
	assert.Equal(t, userID, got.ParentID)
	assert.NoError(t, errOf(stub(t, answer(200, tree)).FindRole(t.Context(), "Test")), "a role that is listed twice is one role")
}

func TestGateway404IsNotErrNotFound(t *testing.T) {
	c, ctx := stub(t, answer(404, "<title>No such site</title>", "Content-Type", "text/html")), t.Context()
	for _, err := range []error{
		errOf(c.FindProject(ctx, "P")), errOf(c.FindRole(ctx, "R")),
		errOf(c.FindTeamMember(ctx, "a@example.com")), errOf(c.LookUpUser(ctx, "a@example.com")),
	} {
		assert.NotErrorIs(t, err, bimplus.ErrNotFound)
		assert.ErrorContains(t, err, "No such site")
		apiErr, ok := errors.AsType[*bimplus.APIError](err)
		require.True(t, ok)
		assert.Equal(t, 404, apiErr.StatusCode)
	}
	assert.ErrorContains(t, errOf(c.ListTemplates(ctx)), "/projectrightsrolestemplates:", "the other spelling is not tried")
}

func TestFindComparesNormalizedNames(t *testing.T) {
	const composed, decomposed = "Br\u00fccke", "Bru\u0308cke"
	for _, tc := range []struct {
		names  []string
		wanted string
		want   int // the index in names, or -1 for ErrNotFound
	}{
		{[]string{decomposed}, composed, 0},
		{[]string{composed}, "BRU\u0308CKE", 0},
		{[]string{composed, decomposed}, decomposed, 1},
		{[]string{"BR\u00dcCKE", decomposed}, composed, 1},
		{[]string{"Maße"}, "Masse", -1},
		{[]string{"MASSE"}, "Maße", -1},
	} {
		var projects []bimplus.Project
		for i, name := range tc.names {
			projects = append(projects, bimplus.Project{ID: numbered(i), Name: name})
		}
		body, err := json.Marshal(projects)
		require.NoError(t, err)
		got, err := stub(t, answer(200, string(body))).FindProject(t.Context(), tc.wanted)
		if tc.want < 0 {
			assert.ErrorIs(t, err, bimplus.ErrNotFound)
		} else if assert.NoError(t, err, tc.wanted) {
			assert.Equal(t, projects[tc.want], *got)
		}
	}
}

func TestFindProjectMember(t *testing.T) {
	entry := func(user, role uuid.UUID, group int) string {
		return fmt.Sprintf(`{"member":{"id":%q},"role":{"id":%q},"group":{"id":%q}}`, user, role, numbered(group))
	}
	c := stub(t, answer(200, "["+entry(projectID, roleID, 1)+","+entry(userID, roleID, 2)+","+entry(userID, bimplus.ProjectAdminRoleID, 3)+"]"))
	member, err := c.FindProjectMember(t.Context(), projectID, userID)
	require.NoError(t, err)
	assert.Equal(t, bimplus.Assignment{
		UserID: userID, RoleIDs: []uuid.UUID{roleID, bimplus.ProjectAdminRoleID},
		Group: &bimplus.Group{ID: numbered(2)}, OtherGroups: []bimplus.Group{{ID: numbered(3)}},
	}, member.Assignment())

	assert.ErrorIs(t, errOf(c.FindProjectMember(t.Context(), projectID, roleID)), bimplus.ErrNotFound)
	assert.ErrorIs(t, errOf(c.FindProjectMember(t.Context(), projectID, uuid.Nil)), bimplus.ErrInvalidInput)
	assert.ErrorIs(t, errOf(c.FindProjectMember(t.Context(), uuid.Nil, userID)), bimplus.ErrInvalidInput)
	err = errOf(stub(t, answer(404, "")).FindProjectMember(t.Context(), projectID, userID))
	assert.Equal(t, 404, apiError(t, err).StatusCode)
	assert.NotErrorIs(t, err, bimplus.ErrNotFound, "an unread list does not show that the person is gone")
}
