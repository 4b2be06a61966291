package bimplus_test

import (
	"encoding/json"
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

func TestDemotionKeepsTheGroupAndNoOldRole(t *testing.T) {
	srv := faketest.Start(t)
	c, ctx := srv.Client(), t.Context()
	project, user := srv.AddProject("P"), srv.AddUser("a@example.com", bimplus.TeamRoleMember)
	group := &bimplus.Group{ID: uuid.New(), RoleID: uuid.New()}
	m, err := c.AssignProjectMember(ctx, project.ID, bimplus.Assignment{
		UserID: user.ID, PrimaryRoleID: bimplus.ProjectAdminRoleID, RoleIDs: []uuid.UUID{bimplus.ProjectEditorRoleID}, Group: group,
	})
	require.NoError(t, err)

	m, err = c.UpdateProjectMember(ctx, project.ID, m.Assignment())
	require.NoError(t, err)
	assert.Equal(t, []uuid.UUID{bimplus.ProjectAdminRoleID, bimplus.ProjectEditorRoleID}, m.RoleIDs(), "a primary role outside Roles survives")

	a := m.Assignment()
	assert.NotSame(t, m.Group, a.Group)
	a.RoleIDs = []uuid.UUID{bimplus.ProjectViewerRoleID, bimplus.ProjectViewerRoleID}
	m, err = c.UpdateProjectMember(ctx, project.ID, a)
	require.NoError(t, err)
	only := bimplus.RoleRef{ID: bimplus.ProjectViewerRoleID, Name: "Project_Viewer"}
	assert.Equal(t, &bimplus.ProjectMember{User: user, Role: only, Roles: []bimplus.RoleRef{only}, Group: group}, m)
}

func TestMembersAreNormalized(t *testing.T) {
	role := bimplus.RoleRef{ID: roleID, Name: "Test"}
	want := []bimplus.ProjectMember{{User: bimplus.User{ID: userID}, Role: role, Roles: []bimplus.RoleRef{role}}}
	for _, rest := range []string{
		`"group":null,"roles":null`, `"group":{},"roles":[]`, `"roles":[null]`,
		fmt.Sprintf(`"group":{"id":%q,"role":%[1]q}`, uuid.Nil),
	} {
		body := fmt.Sprintf(`[{"member":{"id":%q},"role":%s,%s}]`, userID, roleJSON, rest)
		got, err := stub(t, answer(200, body)).ListProjectMembers(t.Context(), projectID)
		require.NoError(t, err)
		assert.Equal(t, want, got, rest)
	}
}

func TestRemoveByIDAlone(t *testing.T) {
	var sent string
	require.NoError(t, stub(t, recordBody(&sent, "")).RemoveProjectMember(t.Context(), projectID, bimplus.ProjectMember{User: bimplus.User{ID: userID}}))
	assert.JSONEq(t, fmt.Sprintf(`{"member":{"id":%q}}`, userID), sent)
}

func TestUpdateKeepsEveryGroup(t *testing.T) {
	group := func(n byte, role uuid.UUID) string {
		return fmt.Sprintf(`{"id":%q,"role":%q}`, uuid.UUID{n}, role)
	}
	a, b := group(1, bimplus.GroupMemberRoleID), group(2, roleID)
	expand := strings.NewReplacer("A", a, "B", b, "a0", group(1, uuid.Nil)).Replace
	for listed, want := range map[string]string{
		`"group":null`:                      ``,
		`"group":A`:                         `,"group":A`,
		`"group":null,"groups":[]`:          `,"groups":[]`,
		`"group":A,"groups":[]`:             `,"group":A,"groups":[A]`,
		`"group":null,"groups":[A,B]`:       `,"groups":[A,B]`,
		`"group":B,"groups":[A,B]`:          `,"group":B,"groups":[B,A]`,
		`"group":A,"groups":[B]`:            `,"group":A,"groups":[A,B]`,
		`"group":a0,"groups":[A,null,B,{}]`: `,"group":A,"groups":[A,B]`,
	} {
		var sent string
		reply := fmt.Sprintf(`{"member":{"id":%q},"role":%s,%s}`, userID, roleJSON, expand(listed))
		c := stub(t, recordBody(&sent, reply))
		m, err := c.UpdateProjectMember(t.Context(), projectID, viewer)
		require.NoError(t, err)
		require.NoError(t, errOf(c.UpdateProjectMember(t.Context(), projectID, m.Assignment())))
		assert.JSONEq(t, fmt.Sprintf(`{"member":{"id":%q},"role":{"id":%q},"roles":[{"id":%[2]q}]%s}`, userID, roleID, expand(want)), sent, listed)
	}
}

func TestChangingTheAssignmentsGroupLeavesTheOldOne(t *testing.T) {
	old, kept, next := bimplus.Group{ID: uuid.New()}, bimplus.Group{ID: uuid.New()}, bimplus.Group{ID: uuid.New()}
	m := bimplus.ProjectMember{User: bimplus.User{ID: userID}, Role: bimplus.RoleRef{ID: roleID}, Group: &old, Groups: []bimplus.Group{old, kept}}
	for _, to := range []*bimplus.Group{nil, &next} {
		var sent string
		a := m.Assignment()
		a.Group = to
		require.NoError(t, errOf(stub(t, recordBody(&sent, fixture(t, "current/update_member.response"))).UpdateProjectMember(t.Context(), projectID, a)))
		assert.NotContains(t, sent, old.ID.String())
		assert.Contains(t, sent, kept.ID.String())
	}
}

func TestGroupsOnTheFake(t *testing.T) {
	faketest.Generations(t, func(t *testing.T, opts ...bimplustest.Option) {
		srv := faketest.Start(t, opts...)
		c, ctx := srv.Client(), t.Context()
		project, user := srv.AddProject("P"), srv.AddUser("a@example.com", bimplus.TeamRoleMember)
		srv.AddMember(project.ID, user.ID, bimplus.ProjectEditorRoleID)
		srv.SetGroups(project.ID, user.ID, uuid.New(), uuid.New())
		members, err := c.ListProjectMembers(ctx, project.ID)
		require.NoError(t, err)
		before := members[len(members)-1]

		a := before.Assignment()
		a.RoleIDs = viewer.RoleIDs
		after, err := c.UpdateProjectMember(ctx, project.ID, a)
		require.NoError(t, err)
		assert.Equal(t, viewer.RoleIDs, after.RoleIDs())
		assert.Equal(t, before.Group, after.Group)
		assert.Equal(t, before.Groups, after.Groups)

		a.Group, a.OtherGroups = nil, a.OtherGroups[:0]
		after, err = c.UpdateProjectMember(ctx, project.ID, a)
		require.NoError(t, err)
		assert.Nil(t, after.Group)
		assert.Empty(t, after.Groups)
	})
}

func TestChangingAMembersGroup(t *testing.T) {
	first, second, third := bimplus.Group{ID: numbered(1)}, bimplus.Group{ID: numbered(2)}, bimplus.Group{ID: numbered(3)}
	body := fmt.Sprintf(`[{"member":{"id":%q},"role":{"id":%q},"group":{"id":%[4]q},"groups":[{"id":%[3]q},{"id":%[4]q}]}]`, userID, roleID, second.ID, first.ID)
	for name, tc := range map[string]struct {
		change func(*bimplus.ProjectMember)
		group  *bimplus.Group
		others []bimplus.Group
	}{
		"untouched":          {func(*bimplus.ProjectMember) {}, &first, []bimplus.Group{second}},
		"cleared":            {func(m *bimplus.ProjectMember) { m.Group = nil }, nil, []bimplus.Group{second}},
		"zeroed":             {func(m *bimplus.ProjectMember) { *m.Group = bimplus.Group{} }, nil, []bimplus.Group{second}},
		"replaced":           {func(m *bimplus.ProjectMember) { m.Group = &third }, &third, []bimplus.Group{second}},
		"changed in place":   {func(m *bimplus.ProjectMember) { m.Group.ID = third.ID }, &third, []bimplus.Group{second}},
		"replaced by theirs": {func(m *bimplus.ProjectMember) { m.Group = &second }, &second, []bimplus.Group{}},
		"given other Groups": {func(m *bimplus.ProjectMember) { m.Group, m.Groups = nil, append(m.Groups, third) }, nil, []bimplus.Group{second, first, third}},
		"built by hand": {func(m *bimplus.ProjectMember) {
			*m = bimplus.ProjectMember{Groups: m.Groups}
		}, nil, []bimplus.Group{second, first}},
		"cached, then cleared": {func(m *bimplus.ProjectMember) {
			data, err := json.Marshal(m)
			require.NoError(t, err)
			*m = bimplus.ProjectMember{}
			require.NoError(t, json.Unmarshal(data, m))
			m.Group = nil
		}, nil, []bimplus.Group{second}},
	} {
		members, err := stub(t, answer(200, body)).ListProjectMembers(t.Context(), projectID)
		require.NoError(t, err)
		tc.change(&members[0])
		a := members[0].Assignment()
		assert.Equal(t, tc.group, a.Group, name)
		assert.Equal(t, tc.others, a.OtherGroups, name)
	}
}

func TestMemberCovers(t *testing.T) {
	a, b, c := numbered(1), numbered(2), numbered(3)
	member := bimplus.ProjectMember{
		Role: bimplus.RoleRef{ID: a}, Roles: []bimplus.RoleRef{{ID: b}},
		Group: &bimplus.Group{ID: a, RoleID: a}, Groups: []bimplus.Group{{ID: b}},
	}
	for _, wanted := range []bimplus.Assignment{
		{}, member.Assignment(), {RoleIDs: []uuid.UUID{b}}, {Group: &bimplus.Group{ID: b, RoleID: c}}, {OtherGroups: []bimplus.Group{{ID: a}}},
	} {
		assert.True(t, member.Covers(wanted), wanted)
	}
	for _, wanted := range []bimplus.Assignment{
		{RoleIDs: []uuid.UUID{a, c}}, {PrimaryRoleID: c}, {Group: &bimplus.Group{ID: c}}, {OtherGroups: []bimplus.Group{{ID: a, RoleID: b}}},
	} {
		assert.False(t, member.Covers(wanted), wanted)
	}
}
