package access_test

import (
	"io"
	"strings"
	"testing"

	"github.com/google/uuid"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/bimplus-go/bimplus"
	"github.com/bimplus-go/bimplus/access"
	"github.com/bimplus-go/bimplus/bimplustest"
	"github.com/bimplus-go/bimplus/internal/testkit/proptest"
)

func TestWriteCSV(t *testing.T) {
	eachGeneration(t, func(t *testing.T, w *testTeam) {
		evil := w.AddProject("=cmd|' /C calc'!A0\n\x1b[2J").ID
		guest := w.AddUser("@guest@example.com", bimplus.TeamRoleGuest, bimplustest.WithUserName("+Site;", "Guest")).ID
		passive := w.AddUser("passive@example.com", bimplus.TeamRoleMember, bimplustest.Passive(), bimplustest.WithUserName("Former", "Intern")).ID
		w.addPerson() // on no project, so in no row
		w.AddMember(evil, guest, w.addRole(uuid.Nil, "-1", "Layer", "MEP: 1"), bimplus.ProjectViewerRoleID)
		w.AddMember(w.project, passive, bimplus.ProjectEditorRoleID)
		w.AddMember(w.project, w.Owner().ID, bimplus.ProjectViewerRoleID)

		guestsAccess, ownersRole := "'-1;no;no;no;no;no;no;no", ""
		switch generation(t) {
		case "current":
			guestsAccess = "'-1, Project_Viewer;no;no;no;no;yes;no;yes"
		case "sdk": // it lists the owner as a member of every project, who still gets one row
			ownersRole = "Account_Owner"
		}
		var out strings.Builder
		require.NoError(t, w.load().WriteCSV(&out, ';'))
		ids := func(project, user uuid.UUID) string { return ";" + project.String() + ";" + user.String() }
		assert.Equal(t, []string{
			"\uFEFFproject;email;name;team role;status;roles;CreateProject;AdminProject;DeleteProject;EditProject;ViewProject;CreateModel;ViewAllModels;project id;user id",
			"'=cmd|' /C calc'!A0 \uFFFD[2J;'@guest@example.com;\"'+Site; Guest\";Guest;Active;" + guestsAccess + ids(evil, guest),
			"'=cmd|' /C calc'!A0 \uFFFD[2J;owner@example.com;Team Owner;Owner;Active;" + ownersRole + ";yes;yes;yes;yes;yes;yes;yes" + ids(evil, w.Owner().ID),
			"Klinikum Süd;owner@example.com;Team Owner;Owner;Active;Project_Viewer;yes;yes;yes;yes;yes;yes;yes" + ids(w.project, w.Owner().ID),
			"Klinikum Süd;passive@example.com;Former Intern;Member;Passive;Project_Editor;no;no;no;no;no;no;no" + ids(w.project, passive),
			"",
		}, strings.Split(out.String(), "\r\n"))
	})
}

func TestOwnersAndAdminsGetOneRowInEachProject(t *testing.T) {
	eachGeneration(t, func(t *testing.T, w *testTeam) {
		other := w.AddProject("Other").ID
		owner, admin := w.Owner().ID, w.AddUser("admin@example.com", bimplus.TeamRoleAdmin).ID
		w.AddMember(other, admin, bimplus.ProjectViewerRoleID)
		s := w.load()
		var members []memberKey
		for _, row := range s.Rows() {
			members = append(members, memberKey{row.User.ID, row.Project.ID})
			assert.Equal(t, access.Actions(), row.Allowed)
		}
		assert.Equal(t, []memberKey{{admin, w.project}, {owner, w.project}, {admin, other}, {owner, other}}, members)
		assert.Len(t, s.RowsOf(admin), 2)
	})
}

func TestWriteCSVErrors(t *testing.T) {
	s := newTestTeam(t).load()
	var out strings.Builder
	require.ErrorIs(t, s.WriteCSV(&out, '"'), bimplus.ErrInvalidInput)
	assert.Empty(t, out.String())

	r, w := io.Pipe()
	require.NoError(t, r.Close())
	assert.ErrorIs(t, s.WriteCSV(w, ','), io.ErrClosedPipe)
}

func TestJSONRoundTrip(t *testing.T) {
	proptest.RoundTrip[access.Row](t)
	proptest.RoundTrip[access.Decision](t)
	proptest.RoundTrip[access.Role](t)
}
