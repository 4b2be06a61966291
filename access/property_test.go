package access_test

import (
	"fmt"
	"slices"
	"testing"

	"github.com/google/uuid"
	"github.com/stretchr/testify/require"
	"pgregory.net/rapid"

	"github.com/bimplus-go/bimplus"
	"github.com/bimplus-go/bimplus/access"
	"github.com/bimplus-go/bimplus/bimplustest"
	"github.com/bimplus-go/bimplus/internal/testkit/proptest"
)

var someGrants = []bimplus.Grant{
	viewGrant, {Resource: "Project", Right: "Project", Access: "Admin"}, {Resource: "Project", Right: "MEP"},
	{Resource: "Global", Right: "MEP", Access: "Edit"}, {Resource: "Global", Right: "AllModels"},
}

// drawTeam returns a team of any generation, and every question about it. Each
// call of change gives it more people, roles and assignments.
func drawTeam(t *rapid.T) (w *testTeam, change func() []memberKey) {
	w = drawEmptyTeam(t)
	users := []uuid.UUID{w.Owner().ID}
	projects := []uuid.UUID{w.project, w.AddProject("Other").ID}
	rights := rapid.SampledFrom([]string{"ProjectView", "ProjectEdit", "Project: 3", "Project: 0", "Model_Create", "AllModels", "MEP: 1", "MEP: 2"})
	return w, func() (questions []memberKey) {
		for range rapid.IntRange(0, 3).Draw(t, "people") {
			role := rapid.SampledFrom([]bimplus.TeamRole{"Member", "Guest", "Admin"}).Draw(t, "team role")
			opts := rapid.SampledFrom([][]bimplustest.UserOption{nil, nil, {bimplustest.Passive()}}).Draw(t, "status")
			users = append(users, w.AddUser(fmt.Sprintf("u%d@example.com", len(users)), role, opts...).ID)
		}
		custom := w.addRole(uuid.Nil, "R", rapid.SampledFrom([]string{"Project", "Global"}).Draw(t, "resource"), rapid.SliceOfN(rights, 1, 3).Draw(t, "rights")...)
		roles := rapid.SampledFrom([]uuid.UUID{custom, bimplus.ProjectViewerRoleID, bimplus.ProjectEditorRoleID, bimplus.ProjectAdminRoleID})
		for _, user := range append(slices.Clone(users), uuid.UUID{1}) {
			for _, project := range append(slices.Clone(projects), uuid.Nil, uuid.UUID{1}) {
				questions = append(questions, memberKey{user, project})
				if slices.Contains(users, user) && slices.Contains(projects, project) && rapid.Bool().Draw(t, "assign") {
					w.AddMember(project, user, rapid.SliceOfNDistinct(roles, 1, 2, rapid.ID).Draw(t, "roles")...)
				}
			}
		}
		if rapid.IntRange(0, 3).Draw(t, "delete the role") == 3 {
			require.NoError(t, w.Client().DeleteRole(t.Context(), custom))
		}
		return questions
	}
}

func TestCacheAndSavedCopyGiveASnapshotsAnswers(t *testing.T) {
	t.Parallel()
	proptest.Check(t, func(t *rapid.T) {
		w, change := drawTeam(t)
		questions := change()
		s, cache := w.load(), access.NewCache(w.Client(), nil)
		back := readBack(t, s)
		require.Equal(t, s.Rows(), back.Rows())
		require.Equal(t, s.Roles(), back.Roles())
		require.Equal(t, s.LoadedAt(), back.LoadedAt())
		require.Empty(t, access.Diff(s, back))
		for _, q := range questions {
			for _, a := range append(access.Actions(), "Fly") {
				want := s.Explain(q.user, q.project, a)
				can, errCan := cache.Can(t.Context(), q.user, q.project, a)
				d, errExplain := cache.Explain(t.Context(), q.user, q.project, a)
				if errCan != nil || errExplain != nil || can != want.Allowed || d != want || back.Explain(q.user, q.project, a) != want {
					t.Fatalf("%s: want %v, got %v (%v) and %v (%v)", a, want, can, errCan, d, errExplain)
				}
			}
			for _, g := range someGrants {
				want := s.Has(q.user, q.project, g)
				has, err := cache.Has(t.Context(), q.user, q.project, g)
				listed := slices.ContainsFunc(back.Grants(q.user, q.project), func(held bimplus.Grant) bool { return held.Covers(g) })
				if err != nil || has != want || listed != want {
					t.Fatalf("%v: want %v, got %v (%v) from the cache and %v from Grants", g, want, has, err, listed)
				}
			}
			require.Equal(t, slices.DeleteFunc(s.Rows(), func(r access.Row) bool { return r.User.ID != q.user }), s.RowsOf(q.user))
		}
	})
}

func TestDiffHasEveryChangedAnswer(t *testing.T) {
	t.Parallel()
	proptest.Check(t, func(t *rapid.T) {
		w, change := drawTeam(t)
		change()
		before := w.load()
		questions := change()
		after := w.load()

		found, backwards := map[memberKey]access.Difference{}, access.Diff(after, before)
		for i, d := range access.Diff(before, after) {
			require.NotContains(t, found, memberKey{d.User.ID, d.Project.ID})
			found[memberKey{d.User.ID, d.Project.ID}] = d
			require.Equal(t, access.Difference{
				Project: d.Project, User: d.User, RolesAdded: d.RolesRemoved, RolesRemoved: d.RolesAdded, Gained: d.Lost, Lost: d.Gained,
				GrantsGained: d.GrantsLost, GrantsLost: d.GrantsGained, Before: d.After, After: d.Before,
			}, backwards[i])
		}
		require.Len(t, backwards, len(found))
		for _, q := range questions {
			d := found[q]
			for _, a := range access.Actions() {
				was, is := before.Can(q.user, q.project, a), after.Can(q.user, q.project, a)
				require.Equal(t, is && !was, slices.Contains(d.Gained, a))
				require.Equal(t, was && !is, slices.Contains(d.Lost, a))
			}
			for _, g := range someGrants {
				if after.Has(q.user, q.project, g) && !before.Has(q.user, q.project, g) {
					require.True(t, slices.ContainsFunc(d.GrantsGained, func(gained bimplus.Grant) bool { return gained.Covers(g) }))
				}
			}
		}
	})
}
