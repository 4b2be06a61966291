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
	"github.com/bimplus-go/bimplus/cmd/bimplus/internal/report"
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
