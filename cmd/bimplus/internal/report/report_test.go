package report_test

import (
	"encoding/json"
	"fmt"
	"io"
	"math/rand/v2"
	"strings"
	"testing"

	"github.com/google/uuid"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/bimplus-go/bimplus"
	"github.com/bimplus-go/bimplus/access"
	"github.com/bimplus-go/bimplus/bimplustest"
	"github.com/bimplus-go/bimplus/cmd/bimplus/internal/report"
	"github.com/bimplus-go/bimplus/internal/builtin"
	"github.com/bimplus-go/bimplus/internal/testkit/faketest"
)

func demoTeam(t *testing.T, load access.Options, opts ...bimplustest.Option) *access.Snapshot {
	t.Helper()
	s, err := access.Load(t.Context(), faketest.Start(t, append(opts, bimplustest.WithDemoTeam())...).Client(), &load)
	require.NoError(t, err)
	return s
}

type object = map[string]any

func testID(kind string, n int) uuid.UUID { return uuid.NewSHA1(uuid.Nil, fmt.Append(nil, kind, n)) }

// generatedTeam has every concern. Of each 20 people, the first is a team admin,
// the second a guest, the third passive and the fourth not in the team. Every
// tenth project has no admin, and the first has a member with a deleted role.
// All names and addresses end in suffix.
func generatedTeam(t require.TestingT, people, projects, perProject int, suffix string) *access.Snapshot {
	members, outsiders := []bimplus.TeamMember{}, []bimplus.User{}
	for i := range people {
		m := bimplus.TeamMember{Role: bimplus.TeamRoleMember, Status: "Active", User: bimplus.User{
			ID: testID("person", i), Email: fmt.Sprintf("person%d@example.com%s", i, suffix),
			FirstName: "Planer", LastName: fmt.Sprint(i, suffix), Company: "Büro" + suffix,
		}}
		switch i % 20 {
		case 0:
			m.Role = bimplus.TeamRoleAdmin
		case 1:
			m.Role = bimplus.TeamRoleGuest
		case 2:
			m.Status = "Passive" + suffix
		case 3:
			outsiders = append(outsiders, m.User)
			continue
		}
		members = append(members, m)
	}
	var roles []object
	for i, name := range []string{"Admin", "Edit", "View"} {
		grants := []bimplus.Grant{{Resource: "Project", Right: "Project", Access: bimplus.Access(name)}, {Resource: "Layer", Right: "MEP" + suffix, Access: "View"}}
		roles = append(roles, object{"id": testID("role", i), "name": "Role_" + name + suffix, "grants": grants})
	}
	roles = append(roles, object{"id": testID("role", 3), "name": "Bauleiter" + suffix, "grants": []int{}, "missing": true})

	list, random := []object{}, rand.New(rand.NewPCG(1, 2))
	for p := range projects {
		memberships := []object{}
		assign := func(person, role int) {
			memberships = append(memberships, object{"user": testID("person", person), "roles": []uuid.UUID{testID("role", role)}})
		}
		if p%10 != 9 {
			assign(4, 0)
		}
		if p == 0 {
			assign(5, 3)
		}
		for _, person := range random.Perm(people)[:perProject] {
			if person != 4 && person != 5 {
				assign(person, 1+random.IntN(2))
			}
		}
		name := []string{"Schule", "Brücke", "Klinikum", "Ärztehaus an der Hauptstraße"}[p%4]
		list = append(list, object{"id": testID("project", p), "name": fmt.Sprint(name, " ", p, suffix), "members": memberships})
	}
	data, err := json.Marshal(object{
		"version": 1, "team": "best-company" + suffix, "loadedAt": "2026-03-02T08:30:00Z", "partial": false,
		"people": members, "outsiders": outsiders, "roles": roles, "projects": list,
	})
	require.NoError(t, err)
	var s access.Snapshot
	require.NoError(t, json.Unmarshal(data, &s))
	return &s
}

func render(t require.TestingT, s *access.Snapshot, opts report.Options) string {
	var out strings.Builder
	require.NoError(t, report.HTML(&out, s, opts))
	return out.String()
}

func findings(s *access.Snapshot) (lines []string) {
	for _, c := range report.Attention(s) {
		for _, f := range c.Findings {
			lines = append(lines, c.Kind+" "+f.String())
		}
	}
	return lines
}

// allowedActions counts the actions that the last row with this name allows.
func allowedActions(page, role string) int {
	row, _, _ := strings.Cut(page[strings.LastIndex(page, role):], "</tr>")
	return strings.Count(row, ">yes<")
}

func TestTeamWideRolesAreKnownByID(t *testing.T) {
	data, err := json.Marshal(generatedTeam(t, 6, 1, 6, ""))
	require.NoError(t, err)
	edited := strings.NewReplacer(
		testID("role", 1).String(), builtin.AccountOwner.ID.String(), "Role_Edit", "Account_Owner", // listed, with few rights
		"Role_View", "Team_Admin", // a custom role with a borrowed name
	).Replace(string(data))
	var s access.Snapshot
	require.NoError(t, json.Unmarshal([]byte(edited), &s))
	page := render(t, &s, report.Options{})
	assert.Equal(t, 7, allowedActions(page, "Account_Owner"))
	assert.Equal(t, 2, allowedActions(page, "Team_Admin"))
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
	}, findings(s))
}

func TestDemoTeam(t *testing.T) {
	faketest.Generations(t, func(t *testing.T, opts ...bimplustest.Option) {
		s := demoTeam(t, access.Options{RequireAdmin: true}, opts...)
		assert.Equal(t, []string{
			"no-admin Schule West: 1 member",
			"passive intern@example.com: Klinikum Süd (Project_Editor)",
			"guests client@example.com: Schule West (Project_Viewer)",
		}, findings(s))

		page := render(t, s, report.Options{})
		assert.Contains(t, page, "7 people, 3 projects and\n7 assignments")
		for _, absent := range []string{"demo team", "partial", "(deleted)"} {
			assert.NotContains(t, page, absent)
		}
		for _, role := range []string{"Account_Owner", "Team_Admin"} {
			assert.Equal(t, 1, strings.Count(page, role))
			assert.Equal(t, 7, allowedActions(page, role))
		}
		for _, limit := range []string{"folder roles", "model groups", "public teams"} {
			assert.Contains(t, page, limit)
		}
	})
}

func TestNotices(t *testing.T) {
	page := render(t, demoTeam(t, access.Options{}), report.Options{Demo: true})
	assert.Contains(t, page, "This is the demo team.")
	assert.Contains(t, page, "This report is partial.")
}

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
	}, findings(s))

	lines := findings(generatedTeam(t, 6, 1, 6, ""))
	assert.Regexp(t, `^not-in-team person3@example.com: Schule 0 \(Role_`, lines[0])
	assert.Equal(t, "deleted-roles Bauleiter: person5@example.com in Schule 0", lines[len(lines)-1])
	assert.Empty(t, report.Attention(nil))
}

const injection = `"'></title><img src=/loaded onerror=alert(1)><script>alert(1)</script>` + "\x1b[2J\n\u202e"

func TestNamesStayText(t *testing.T) {
	for _, projects := range []int{0, 2, 10} {
		s := generatedTeam(t, 8, projects, 8, injection)
		page := render(t, s, report.Options{})
		assert.Equal(t, 1, strings.Count(page, "<script"))
		assert.NotRegexp(t, "<img|\x1b|\u202e", page)
		assert.NotRegexp(t, "[\x1b\n\u202e]", strings.Join(findings(s), " "))
	}
}

func TestErrors(t *testing.T) {
	var out strings.Builder
	require.Error(t, report.HTML(&out, nil, report.Options{}))
	assert.Empty(t, out.String())

	r, w := io.Pipe()
	require.NoError(t, r.Close())
	assert.ErrorIs(t, report.HTML(w, generatedTeam(t, 6, 1, 6, ""), report.Options{}), io.ErrClosedPipe)
}

func BenchmarkHTML(b *testing.B) {
	s := generatedTeam(b, 500, 200, 25, "")
	for b.Loop() {
		require.NoError(b, report.HTML(io.Discard, s, report.Options{}))
	}
}
