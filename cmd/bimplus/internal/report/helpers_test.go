package report_test

import (
	"encoding/json"
	"fmt"
	"math/rand/v2"
	"strings"
	"testing"

	"github.com/google/uuid"
	"github.com/stretchr/testify/require"

	"github.com/bimplus-go/bimplus"
	"github.com/bimplus-go/bimplus/access"
	"github.com/bimplus-go/bimplus/bimplustest"
	"github.com/bimplus-go/bimplus/cmd/bimplus/internal/describe"
	"github.com/bimplus-go/bimplus/cmd/bimplus/internal/report"
	"github.com/bimplus-go/bimplus/internal/testkit/faketest"
	"github.com/bimplus-go/bimplus/right"
)

func demoTeam(t *testing.T, load access.Options, opts ...bimplustest.Option) *access.Snapshot {
	t.Helper()
	s, err := access.Load(t.Context(), faketest.Start(t, append(opts, bimplustest.WithDemoTeam())...).Client(), &load)
	require.NoError(t, err)
	return s
}

type object = map[string]any

func testID(kind string, n int) uuid.UUID { return uuid.NewSHA1(uuid.Nil, fmt.Append(nil, kind, n)) }

// generatedTeam returns a team that raises every concern. Of each 20 people, the first is a team admin,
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

// nothingElse stands for a team that has no invitations and is not public.
var nothingElse = describe.OtherAccess{InvitationsRead: true, Public: &bimplus.PublicAccess{}}

// An office is a team of 47 with 12 projects, with names as long as real ones.
type office struct {
	*bimplustest.Server
	projects map[string]uuid.UUID
}

// newOffice returns a team that raises every concern but that of former members
// and deleted roles. "Planer Ost" is a guest with four projects, and "Fachplaner
// Ostheim" a member with all twelve. Only Schule West has no admin.
func newOffice(t *testing.T) office {
	t.Helper()
	o := office{faketest.Start(t), map[string]uuid.UUID{}}
	newRole := func(name string, grants ...bimplus.Grant) uuid.UUID {
		role, _, err := o.Client().EnsureRole(t.Context(), bimplus.RoleSpec{Name: name, Grants: grants})
		require.NoError(t, err)
		return role.ID
	}
	architect := newRole("Architekt", right.Project(bimplus.AccessView), right.Layer("RoomModel", bimplus.AccessEdit))
	external := newRole("Tragwerksplanung_Extern", right.Project(bimplus.AccessView), right.DocumentDownloadDenied)
	roles := []uuid.UUID{bimplus.ProjectEditorRoleID, bimplus.ProjectViewerRoleID, architect, bimplus.ProjectEditorRoleID, external}
	var projects []uuid.UUID
	for _, name := range []string{
		"Schule West", "Brücke Nord", "Klinikum Süd", "Ärztehaus an der Hauptstraße", "Haus 1", "Haus 12", "Kita Sonnenweg",
		"Feuerwache 3", "Verwaltungsgebäude Stadtwerke, Bauabschnitt 2", "Parkhaus Ost", "Altes Haus 1", "Wohnpark am See",
	} {
		o.projects[name] = o.AddProject(name).ID
		projects = append(projects, o.projects[name])
	}

	guest := o.AddUser("p.ost@example.com", bimplus.TeamRoleGuest, bimplustest.WithUserName("Planer", "Ost")).ID
	everywhere := o.AddUser("fp.ost@example.com", bimplus.TeamRoleMember, bimplustest.WithUserName("Fachplaner", "Ostheim")).ID
	o.AddUser("it@example.com", bimplus.TeamRoleAdmin, bimplustest.WithUserName("Techno", "Admin"))
	for i, project := range projects {
		o.AddMember(project, everywhere, bimplus.ProjectViewerRoleID)
		if i%3 == 0 {
			o.AddMember(project, guest, architect)
		}
	}
	firstNames := []string{"Prüfer", "Polier", "Vermesser", "Zeichner", "Bauherr", "Architektin", "Maler"}
	lastNames := []string{"München", "Stuttgart", "Gießen", "Hannover", "Villingen-Schwenningen", "Leipzig", "Kassel"}
	ascii := strings.NewReplacer("ü", "ue", "ß", "ss")
	for i := range 43 {
		first, last := firstNames[i%7], lastNames[i/7]
		teamRole, opts := bimplus.TeamRoleMember, []bimplustest.UserOption{bimplustest.WithUserName(first, last)}
		switch {
		case i > 12 && i%4 == 0:
			teamRole = bimplus.TeamRoleGuest
		case i > 12 && i%13 == 0:
			opts = append(opts, bimplustest.Passive())
		}
		user := o.AddUser(ascii.Replace(strings.ToLower(first+"."+last))+"@example.com", teamRole, opts...).ID
		for p, project := range projects {
			switch {
			case p > 0 && (p == i || (p == 1 && i < 4)):
				o.AddMember(project, user, bimplus.ProjectAdminRoleID)
			case (i+p)%(2+i%5) == 0:
				o.AddMember(project, user, roles[i%5])
			}
		}
	}

	for _, in := range []bimplus.InvitationInput{
		{Email: "new.admin@example.com", TeamRole: bimplus.TeamRoleAdmin},
		{Email: "statik@example.com", TeamRole: bimplus.TeamRoleMember, Projects: []bimplus.InvitedProject{
			{ProjectID: o.projects["Klinikum Süd"], RoleID: architect}, {ProjectID: o.projects["Parkhaus Ost"], RoleID: external},
		}},
	} {
		_, err := o.Client().Invite(t.Context(), in)
		require.NoError(t, err)
	}
	return o
}

func (o office) read(t *testing.T) (*access.Snapshot, report.Options) {
	t.Helper()
	s, err := access.Load(t.Context(), o.Client(), &access.Options{RequireAdmin: true})
	require.NoError(t, err)
	other := nothingElse
	other.Invitations, err = o.Client().ListInvitations(t.Context(), nil)
	require.NoError(t, err)
	return s, report.Options{Other: other}
}
