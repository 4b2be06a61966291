package report_test

import (
	"fmt"
	"testing"

	"github.com/google/uuid"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/bimplus-go/bimplus"
	"github.com/bimplus-go/bimplus/access"
	"github.com/bimplus-go/bimplus/bimplustest"
	"github.com/bimplus-go/bimplus/cmd/bimplus/internal/report"
	"github.com/bimplus-go/bimplus/internal/testkit/faketest"
)

func TestAttention(t *testing.T) {
	srv := faketest.Start(t)
	first, second := srv.AddProject("Halle").ID, srv.AddProject("Halle").ID
	srv.AddUser("idle@example.com", bimplus.TeamRoleGuest)
	srv.AddUser("away@example.com", bimplus.TeamRoleAdmin, bimplustest.Passive())
	srv.AddMember(first, srv.AddUser("passive@example.com", bimplus.TeamRoleGuest, bimplustest.Passive()).ID, bimplus.ProjectAdminRoleID)
	lead, err := srv.Client().CreateRole(t.Context(), bimplus.RoleInput{
		Name: "Leitung", Resources: []bimplus.Resource{{Name: "UserRightProject", Rights: []string{"ProjectAdmin"}}},
	})
	require.NoError(t, err)
	srv.AddMember(second, srv.AddUser("lead@example.com", bimplus.TeamRoleMember).ID, lead.ID)
	s, err := access.Load(t.Context(), srv.Client(), nil)
	require.NoError(t, err)

	hall := fmt.Sprintf("Halle [%.8s]", first)
	assert.Equal(t, []string{
		"no-admin " + hall + ": 1 member",
		"passive away@example.com: every project, as team admin",
		"passive passive@example.com: " + hall + " (Project_Admin)",
	}, report.Findings(s))

	lines := report.Findings(generatedTeam(t, 6, 1, 6, ""))
	assert.Regexp(t, `^not-in-team person3@example.com: Schule 0 \(Role_`, lines[0])
	assert.Equal(t, "deleted-roles Bauleiter: person5@example.com in Schule 0", lines[len(lines)-1])
	assert.Empty(t, report.Findings(nil))
}

func TestStrongestAccessComesFirst(t *testing.T) {
	srv := faketest.Start(t)
	guest := func(email string) uuid.UUID { return srv.AddUser(email, bimplus.TeamRoleGuest).ID }
	viewer, admin := guest("a@example.com"), guest("z@example.com")
	for _, name := range []string{"Haus 10", "Haus 0 West", "Haus 9"} {
		project := srv.AddProject(name).ID
		srv.AddMember(project, srv.Owner().ID, bimplus.ProjectAdminRoleID)
		srv.AddMember(project, admin, bimplus.ProjectViewerRoleID)
	}
	project := srv.AddProject("Zoo").ID
	srv.AddMember(project, admin, bimplus.ProjectAdminRoleID)
	srv.AddMember(project, viewer, bimplus.ProjectViewerRoleID)
	s, err := access.Load(t.Context(), srv.Client(), nil)
	require.NoError(t, err)
	assert.Equal(t, []string{
		"guests z@example.com: Zoo (Project_Admin); Haus 0 West (Project_Viewer); Haus 9 (Project_Viewer); Haus 10 (Project_Viewer)",
		"guests a@example.com: Zoo (Project_Viewer)",
	}, report.Findings(s))
}
