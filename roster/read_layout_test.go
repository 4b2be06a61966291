package roster_test

import (
	"fmt"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/bimplus-go/bimplus"
	"github.com/bimplus-go/bimplus/roster"
)

var (
	oneProject = roster.Layout{Project: "P"}
	oneRole    = roster.Layout{Role: "R"}
	onlyPeople = roster.Layout{Project: "P", Role: "R"}
)

// Each of these holds one entry: P, A, R.
var otherLayouts = map[string]struct {
	file   string
	layout roster.Layout
}{
	"one project":            {"Name;Email;Role\nx;A;R\n;;\nnote;;\n", oneProject},
	"one role":               {";Projekt;E-Mail\n1;P;A\n", oneRole},
	"one column":             {"Team\nEmail\n\nA\n", onlyPeople},
	"one column, padded":     {"Email;;\nA;;\n", onlyPeople},
	"one column and a name":  {"Member email;Name\nA;Doe, J.\n", onlyPeople},
	"a contact in the title": {"Email:;B\nName;x;Email\n;;A\n", onlyPeople},
	"a mention in the title": {"Sent by B\nEmail\nA\n", onlyPeople},
	"a project's manager":    {"Project manager;Email;Role\nx;A;R\n", oneProject},
	"a role in the project":  {"E-Mail;Rolle im Projekt\nA;R\n", oneProject},
	"a chosen heading":       {"Projekt;E-Mail;Funktion\nP;A;R\n", roster.Layout{RoleColumn: " funktion"}},
	"beside the usual one":   {"Projekt;E-Mail;Rolle;Tätigkeit:\nP;A;x;R\n", roster.Layout{RoleColumn: "Tatigkeit"}},
	"the exact one of two":   {"Projekt;E-Mail;Job*;Job\nP;A;x;R\n", roster.Layout{RoleColumn: "Job"}},
	"three, in joined files": {"#;Login;Project\nP;A;R\n#;LOGIN;Project\n", roster.Layout{ProjectColumn: "#", EmailColumn: "Login", RoleColumn: "Project"}},
	"a qualifier in front":   {"Project;Member Email;Member Type;Member Role\nP;A;x;R\n", roster.Layout{}},
	"qualifiers in brackets": {"Project (name, or id);Email [Required];Role [Required]\nP;A;R\n", roster.Layout{}},
	"qualifiers behind":      {"Projekt Nr.;E-Mail geschäftlich;Rôle demandé\nP;A;R\n", roster.Layout{}},
	"qualifiers as in code":  {"targetProject,work_email,assigned-role\nP,A,R\ntargetProject,work_email,assigned-role\n", roster.Layout{}},
	"a plain heading wins":   {"Project;Project ID;Work email;Mail;Member Role;Role\nP;x;x;A;x;R\n", roster.Layout{}},
	"a plain header wins":    {"Our project;Your email;New role\nProjet;Courriel;Rôle\nP;A;R\n", roster.Layout{}},
	"in quoted lines too":    {"Our project;Your email;New role\n\"project,email,role\"\n\"P,A,R\"\n", roster.Layout{}},
	"fewer qualifiers win":   {"Our project;Your email;New role\nProject;Email;Member Role\nP;A;R\n", roster.Layout{}},
}

func TestReadWith(t *testing.T) {
	for name, tc := range otherLayouts {
		got, err := roster.ReadWith(strings.NewReader(withAddresses.Replace(tc.file)), tc.layout)
		require.NoError(t, err, name)
		assert.Equal(t, []roster.Entry{{Project: "P", User: "a@example.com", Role: "R"}}, withoutLines(got.Entries), name)
	}
}

func TestReadWithRefuses(t *testing.T) {
	for _, tc := range []struct {
		file    string
		layout  roster.Layout
		message string
	}{
		{"Projekt;Email;Role\n", oneProject, `line 1: the file has the project column "Projekt"`},
		{"Project [Required];Email;Role\n", oneProject, "the file has the project column"},
		{"Email;Roles\n", onlyPeople, "the file has the role column"},
		{"Email;Role\nA;\n", oneProject, "line 2: the role cell is empty"},
		{"A;R\nEmail;Role\n", oneProject, "line 1: this row is above the header"},
		{"A\nEmail\nB\n", onlyPeople, "line 1: this row is above the header"},
		{"Email;Role\nA,R\n", oneProject, "line 2: this row has ',' between its cells"},
		{"Email;Funktion\n", oneProject, `no header with the columns email and role: the nearest line, "Email, Funktion", lacks role`},
		{"Project;Email;Role\n", roster.Layout{RoleColumn: "Job"}, `lacks role (no heading is "Job")`},
		{"Project;Email;Job;job\n", roster.Layout{RoleColumn: "job"}, "two role columns"},
		{"", roster.Layout{Role: "R", RoleColumn: "Job"}, "give only one of them"},
		{"", roster.Layout{EmailColumn: "x", RoleColumn: "X"}, "both the email column and the role column"},

		{"Project;Email;Member Role;Team Role\n", roster.Layout{}, "lacks role (2 headings could mean it)"},
		{"Project;Email;Old role\n", roster.Layout{}, "lacks role"},
		{"Project;Login;Manager email;Role\n", roster.Layout{}, "lacks email"},
		{"Project;Email;Control\n", roster.Layout{}, "lacks role"},
		{"Project X;mail@example.com;Role Y\n", roster.Layout{}, "no header"},
		{"Project team\nName;Login;Job\nProject X;A;Project_Editor;x\n", roster.Layout{}, `"Name, Login, Job"`},
		{"Projekt;Schule West\nE-Mail;Funktion\n", roster.Layout{}, `"E-Mail, Funktion"`},
		{"\"Projekt,E-Mail,Funktion\"\n", roster.Layout{}, `"Projekt, E-Mail, Funktion", lacks role`},
	} {
		got, err := roster.ReadWith(strings.NewReader(withAddresses.Replace(tc.file)), tc.layout)
		require.ErrorIs(t, err, bimplus.ErrInvalidInput, tc.file)
		assert.ErrorContains(t, err, tc.message, tc.file)
		assert.Nil(t, got)
	}
}

func FuzzReadWith(f *testing.F) {
	for _, tc := range otherLayouts {
		l := tc.layout
		f.Add(withAddresses.Replace(tc.file), l.Project, l.Role, l.ProjectColumn, l.EmailColumn, l.RoleColumn)
	}
	for _, tc := range rowsThatCouldBeLost {
		f.Add(withAddresses.Replace(strings.ReplaceAll(tc.file, "project", "site")), "P", "", "", "", "")
	}
	f.Fuzz(func(t *testing.T, file, project, role, projectColumn, emailColumn, roleColumn string) {
		got, err := roster.ReadWith(strings.NewReader(file),
			roster.Layout{Project: project, Role: role, ProjectColumn: projectColumn, EmailColumn: emailColumn, RoleColumn: roleColumn})
		if err != nil {
			require.ErrorIs(t, err, bimplus.ErrInvalidInput)
			return
		}
		for _, e := range got.Entries {
			require.NotContains(t, []string{e.Project, e.User, e.Role}, "")
		}
		for _, row := range got.Unread {
			require.NotEmpty(t, row.Cells)
		}
	})
}

func ExampleReadWith() {
	file := strings.NewReader("Name;E-Mail;Funktion\nSite office;architect@example.com;Architekt\n")

	sheet, err := roster.ReadWith(file, roster.Layout{Project: "Schule West", RoleColumn: "Funktion"})
	if err != nil {
		panic(err)
	}
	for _, e := range sheet.Entries {
		fmt.Println(e.Line, e.Project, e.User, e.Role)
	}
	// Output:
	// 2 Schule West architect@example.com Architekt
}
