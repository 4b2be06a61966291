package roster_test

import (
	"os"
	"slices"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"golang.org/x/text/encoding/charmap"

	"github.com/bimplus-go/bimplus"
	"github.com/bimplus-go/bimplus/roster"
)

func (w *world) planRow(project, user, role string) (*roster.Plan, error) {
	return roster.NewPlan(w.t.Context(), w.client, []roster.Entry{{Project: project, User: user, Role: role}}, nil)
}

func (w *world) createRoles(names ...string) {
	for _, name := range names {
		_, err := w.client.CreateRole(w.t.Context(), bimplus.RoleInput{Name: name})
		require.NoError(w.t, err)
	}
}

func TestCellsAsPeopleFillThem(t *testing.T) {
	everywhere(t, nil, func(t *testing.T, w *world) {
		w.AddProject("Nord")
		w.AddProject("Nádraží Plzeň")
		w.AddUser("architect@example.com", bimplus.TeamRoleMember)
		w.AddUser("engineer@example.com", bimplus.TeamRoleMember)
		w.createRoles("Architekt")
		plan := func(name string) (*roster.Plan, error) {
			file, err := os.Open("testdata/files/" + name)
			require.NoError(t, err)
			defer file.Close()
			entries, err := roster.Read(file)
			require.NoError(t, err)
			return roster.NewPlan(t.Context(), w.client, entries, nil)
		}
		assert.Equal(t, []string{"Nord: + architect (Viewer)", "Nord: + engineer (Admin)"}, changes(w.must(plan("pasted-addresses.csv"))))
		assert.Equal(t, []string{"Nord: + architect (Viewer, Architekt)", "Nord: + engineer (Admin)"}, changes(w.must(plan("role-list.csv"))))
		_, err := plan("windows-1250.csv")
		assert.Equal(t, []int{2}, badLines(t, err))
		assert.EqualError(t, err, `roster: line 2: no project "Nádraží Plzeò": it looks like "Nádraží Plzeň" in the wrong encoding, so save the file as "CSV UTF-8"`)
	})
}

func TestPastedAddresses(t *testing.T) {
	w := newWorld(t, nil)
	for _, cell := range []string{
		"<a@example.com>", "a@example.com;", "a@example.com, ", "MAILTO:A@example.com", "mailto:a@example.com?subject=Hello", "'a@example.com'",
		`"Schmidt, Anna" <a@example.com>`, "Schmidt, Anna (Büro Süd) < a@example.com >; ", "Anna [mailto:a@example.com]", "Anna (a@example.com)",
		"a@example.com <mailto:A@example.com>", "'a@example.com' <a@example.com>", "a@example.com; a@example.com",
	} {
		assert.Equal(t, []string{"P: + a (Viewer)"}, changes(w.must(w.planRow("P", cell, "Project_Viewer"))), cell)
	}
	for cell, message := range map[string]string{
		"a@example.com; b@example.com":        "more than one address",
		"a@example.com,x@example.com":         "more than one address",
		"b@example.com <a@example.com>":       "more than one address",
		"a@example.com\nmailto:b@example.com": "more than one address",
		"Bert; Anna <a@example.com>":          "no person",
		"replaces a@example.com":              "no person",
		"Bert (replaces a@example.com)":       "no person",
		"a@example.com (left)":                "no person",
		"Anna <x@example.com>":                `no person "x@example.com"`,
		"<>":                                  "no person",
		";":                                   "no person",
	} {
		_, err := w.planRow("P", cell, "Project_Viewer")
		assert.Equal(t, []int{1}, badLines(t, err), cell)
		assert.ErrorContains(t, err, message, cell)
	}

	odd := w.AddUser("<a@example.com>", bimplus.TeamRoleMember)
	assert.Equal(t, odd.ID, w.must(w.planRow("P", odd.Email, "Project_Viewer")).Changes[0].User.ID, "the whole cell comes first")
}

func TestListsOfRoles(t *testing.T) {
	w := newWorld(t, nil)
	w.createRoles("Plan", "Bau", "Plan, Bau", "Statik")
	template, err := w.client.CreateTemplate(t.Context(), bimplus.TemplateInput{Name: "T"})
	require.NoError(t, err)
	_, err = w.client.CreateRole(t.Context(), bimplus.RoleInput{Name: "Bau|Statik", TemplateID: template.ID})
	require.NoError(t, err)

	for cell, want := range map[string][]string{
		"Plan;statik": {"Plan", "Statik"}, "Plan | Bau": {"Plan", "Bau"}, "Bau\r\nPlan\n": {"Bau", "Plan"}, "Bau,, Bau,": {"Bau"},
		"plan, bau": {"Plan, Bau"}, "Bau; " + bimplus.ProjectViewerRoleID.String(): {"Bau", "Project_Viewer"},
	} {
		var got []string
		for _, r := range w.must(w.planRow("P", "a@example.com", cell)).Changes[0].To {
			got = append(got, r.Name)
		}
		assert.Equal(t, want, got, cell)
	}
	for cell, message := range map[string]string{
		"Plan, Statk": `no role "Statk"`, ", ;": "no role", "Plan, Bau; Statik": `includes the name "Plan, Bau"`, "Bau|Statik": `no role "Bau|Statik"`,
	} {
		_, err := w.planRow("P", "a@example.com", cell)
		assert.Equal(t, []int{1}, badLines(t, err), cell)
		assert.ErrorContains(t, err, message, cell)
	}
}

func TestWrongEncodings(t *testing.T) {
	w := newWorld(t, nil)
	w.AddProject("Brücke")
	w.AddProject("Łódź")
	w.AddUser("jiří@example.com", bimplus.TeamRoleMember)
	w.createRoles("Инженер")
	misread := func(s string, savedAs *charmap.Charmap) string {
		saved, err := savedAs.NewEncoder().String(s)
		require.NoError(t, err)
		s, err = charmap.Windows1252.NewDecoder().String(saved)
		require.NoError(t, err)
		return s
	}
	for _, row := range [][3]string{
		{misread("Brücke", charmap.Macintosh), "a@example.com", "Project_Viewer"},
		{"?ód?", "a@example.com", "Project_Viewer"},
		{"P", misread("jiří@example.com", charmap.Windows1250), "Project_Viewer"},
		{"P", "a@example.com", misread("Инженер", charmap.Windows1251)},
	} {
		_, err := w.planRow(row[0], row[1], row[2])
		assert.ErrorContains(t, err, `save the file as "CSV UTF-8"`, row)
	}
	_, err := w.planRow("Brücken", "a@example.com", "Project_Viewer")
	assert.ErrorContains(t, err, "(there are Brücke, ", "a typing error is not one of encoding")
}

func TestErrorsStaySmall(t *testing.T) {
	w, long := newWorld(t, nil), strings.Repeat("ä,", 10_000)
	_, err := roster.NewPlan(t.Context(), w.client, slices.Repeat([]roster.Entry{{Project: "P", User: long, Role: long}}, 5000), nil)
	assert.ErrorIs(t, err, bimplus.ErrInvalidInput)
	all := joinedErrors(t, err)
	require.Len(t, all, 1001)
	assert.EqualError(t, all[0], `roster: line 1: no person "`+long[:120]+`…" in the team`)
	assert.ErrorContains(t, all[1000], "and 9000 more")
	assert.Equal(t, 2, strings.Count(err.Error(), "(also on lines 2-5000)"))
	assert.Less(t, len(err.Error()), 300_000)
}
