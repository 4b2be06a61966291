package roster_test

import (
	"bytes"
	"fmt"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/bimplus-go/bimplus"
	"github.com/bimplus-go/bimplus/roster"
)

// In these files, A and B stand for two addresses.
var withAddresses = strings.NewReplacer("A", "a@example.com", "B", "b@example.com")

var rowsThatCouldBeLost = map[string]struct {
	file  string
	lines []int
}{
	"dittos in the role column":         {"project;email;role\nP;A;\"\nP;B;\"\n", []int{2, 3}},
	"dittos in the project column":      {"project;email;role\n\";A;R\n\";B;R\n", []int{2, 3}},
	"dittos before the address":         {"project;firm;email;role\nP;\";A;R\nQ;\";B;S\n", []int{2, 3}},
	"dittos around a row":               {"email;firm;project;role\nA;\";P;R\nc@example.com;x;P;R\nB;\";P;S\n", []int{2, 3, 4}},
	"dittos, and no second address":     {"email;firm;project;role\nA;\";P;R\n;\";P;S\n", []int{2, 3}},
	"dittos side by side":               {"email;project;firm;town;role;old role\nA;P;\";\";R;S\n", []int{2}},
	"dittos, and a pasted address":      {"email;firm;project;role\nA;\";P;R\nDoe, J. <B>;\";P;S\n", []int{2, 3}},
	"dittos, and an id":                 {"email;firm;project;role\nA;\";P;R\nbf5b2382-1d14-b8df-8454-947f83b45c25;\";P;S\n", []int{2, 3}},
	"dittos, and a domain with no dot":  {"email;firm;project;role\nA;\";P;R\nb@intranet;\";P;S\n", []int{2, 3}},
	"a quote in the header":             {"project;email;role;\"note\nP;A;R;\"\n", []int{1, 2}},
	"an unclosed quote":                 {"note;project;email;role\n\";P;A;R\nx;P;B;R\n", []int{2}},
	"a ditto after a bare quote":        {"size;note;project;email;role\n12\";\";P;A;R\n", []int{2}},
	"a note that pushes the row away":   {"note;project;email;role;x;y;z\na;b;;;;P;A;R;;;\n", []int{2}},
	"tabs":                              {"firm;email;project;role\nx\tA\tP\tR\n", []int{2}},
	"commas, in quotes":                 {"firm;email;project;role\n\"x\",\"A\",\"P\",\"R\"\n", []int{2}},
	"commas, and a note with ours":      {"project;email;role;note\nP,A,R,x;y;z\n", []int{2}},
	"a file in synonyms, joined above":  {"Correo,Proyecto,Rol\nA,P,R\nproject;email;role\nP;B;R\n", []int{2}},
	"a row with a list, above it":       {"P;\"B; c@example.com\";A;R\nproject;cc;email;role\n", []int{1}},
	"dittos beside lists":               {"project;email;cc;role\nP;A;\"B; B\";\"\nP;B;\"A; A\";\"\n", []int{2, 3}},
	"commas, above the header":          {"P,B,R\nproject;email;role\nP;A;R\n", []int{1}},
	"commas and padding, above it":      {"Team\nP,B,R;;\nproject;email;role\nP;A;R\n", []int{2}},
	"quoted cells, above it":            {"\"P\",\"B\",\"R\"\nproject;email;role\nP;A;R\n", []int{1}},
	"tabs, above it":                    {"P\tB\tR\nproject,email,role\nP,A,R\n", []int{1}},
	"a row inside a title":              {"\"Team\nP;B;R\nend\";;\nproject;email;role\nP;A;R\n", []int{2}},
	"a row inside a note":               {"project;email;role;note\nP;A;R;\"see\nP;B;R;\nend\"\n", []int{2, 3}},
	"stray quotes around two rows":      {"project;note;email;role\nP;\"see;B;R\nQ;12\";A;S\n", []int{2, 3}},
	"stray quotes around three":         {"project;a;email;b;role;c\nP;\" ;A;;R;\nP;;B;;x\";R;\"\nP;;B;y\";R;\n", []int{2, 3, 4}},
	"dittos around two separators":      {"project;email;role;note\nP;A;R;\"\nP;B;R;\nP,B,S,\"\n", []int{2, 3, 4}},
	"a ditto in a pasted row":           {"note;project;email;role\n\",P,A,R\n\";P;B;R\n", []int{2, 3}},
	"stray quotes that move an address": {"a;email;b;project;c;role\n;A;\" ;P;;R\n\";B;\";P;\";S\n", []int{2, 3}},
	"stray quotes that hide both":       {"a;project;b;email;c;role\n;P;\" ;A;;R\n\";Q;\";B;\";S\n", []int{2, 3}},
	"stray quotes, and two separators":  {"email,note,role,project\nA;,\" ;R;P\nB, \",S,Q\n", []int{2, 3}},
	"stray quotes, then a pasted row":   {"project;role;note;email\nP;R;\"x;A\nQ,S,\";,B\n", []int{2, 3}},
	"a note in a short row":             {"project;email;role;note;x\n;;;P,B,R\n", []int{2}},
	"a ditto above the header":          {"A;\";P;R\nemail;firm;project;role\n", []int{1}},
}

func TestReadReportsRowsThatCouldBeLost(t *testing.T) {
	for name, tc := range rowsThatCouldBeLost {
		t.Run(name, func(t *testing.T) {
			_, err := roster.Read(strings.NewReader(withAddresses.Replace(tc.file)))
			assert.Equal(t, tc.lines, badLines(t, err), "%v", err)
		})
	}
}

// Each of these holds one entry, whose address is A.
var filesWithOneEntry = map[string]string{
	"a title":                        "Sent by B, 2026, draft\nproject;email;role\nP;A;R\n",
	"a note alone":                   "note;project;email;role\nask B, or call, or write\n;P;A;R\n",
	"a table of contacts":            "project;email;role;who;address;phone\nP;A;R;;;\n;;;Client;B;123\n",
	"a note on the same line":        "project;email;role;note\nP;A;R;x, B, y\n",
	"a note above the address":       "note,project,email,role\n\"ask B first,\nthen go\",P,A,R\n",
	"a note with commas":             "email,note,project,role\nA,\"from March, maybe, see\nbelow, ask B first\",P,R\n",
	"a note that ends in one":        "email;note;project;role;x\nA;\"ask\nB\";P;R;y\n",
	"a list of addresses":            "project;email;role;cc\nP;A;R;\"copy to\nB, c@example.com, d@example.com\"\n",
	"a list before a cell":           "project;email;cc;role\nP;A;\"copy to\nB, c@example.com, d@example.com\";R\n",
	"a list in the title":            "Contact,\"B, c@example.com\",\nproject,email,role\nP,A,R\n",
	"a list alone":                   "project;cc;email;role\nP;;A;R\n;\"B; Office <c@example.com>; d@example.com;\";;\n",
	"a title with every cell quoted": "\"\";\"B\";\"\"\nproject;email;role\nP;A;R\n",
	"a quoted note in its line":      "note,project,email,role\n\"see x, y, z\"\n,P,A,R\n",

	"lines quoted, with padding":      "\"project,email,role\";;\n\"P,A,R\";;\n",
	"only the lines with a quote":     "project,email,role\n\"\"\"P\"\",A,R\"\n",
	"lines quoted, with a long note":  "\"project;email;role;note\"\n\"P;A;R;\"\"one\"\n\"two\"\"\"\n",
	"lines quoted, below a title":     "Team\n\"Projet;Courriel;Rôle\"\n\"P;A;R\"\n",
	"a main heading beats a synonym":  "Project name;Roles;Project;Mail;Email;Courriel;Role\nx;x;P;x;A;x;R\n",
	"a main header beats a title":     "Project name;User email;Roles\nproject;email;role\nP;A;R\n",
	"joined files, in two languages":  "Progetto;Posta elettronica;Ruolo\nProjet;Courriel;Rôle\nP;A;R\n",
	"a bare User or Name is no match": "Name;User;Projectnaam;E-mailadres;Rol\nx;B;P;A;R\n",
}

func TestReadFindsTheOneEntry(t *testing.T) {
	for name, file := range filesWithOneEntry {
		got, err := roster.Read(strings.NewReader(withAddresses.Replace(file)))
		require.NoError(t, err, name)
		assert.Equal(t, []roster.Entry{{Project: "P", User: "a@example.com", Role: "R"}}, withoutLines(got), name)
	}
}

func TestARowWithAnAddressMayListAContact(t *testing.T) {
	got, err := roster.Read(strings.NewReader("project;email;role;note\nP;a@intranet;R;Site office, b@example.com, 123\n"))
	require.NoError(t, err)
	assert.Equal(t, []roster.Entry{{Project: "P", User: "a@intranet", Role: "R", Line: 2}}, got)
}

func TestHeadings(t *testing.T) {
	for _, headings := range []string{
		"Project name;User email;Roles", "Projects;Mail;Project role", "Projektname;Mailadresse;Projektrolle",
		"Projet;Adresse électronique;Rôle", "Nom du projet;Adresse e-mail;Rôles", "PROJET;COURRIEL;RO\u0302LES",
		"Nombre del proyecto;Dirección de correo electrónico;Rol", "Proyecto;Correo;Roles",
		"Progetto;Indirizzo e-mail;Ruolo", "Nome progetto;Posta elettronica;Ruoli", "Project;E-mailadres;Rollen",
	} {
		got, err := roster.Read(strings.NewReader(headings + "\nP;a;R\n"))
		require.NoError(t, err, headings)
		assert.Equal(t, []roster.Entry{{Project: "P", User: "a", Role: "R", Line: 2}}, got, headings)
	}
	for headings, message := range map[string]string{
		"Project;User;Role":                 "lacks email",
		"Name;Email;Role":                   "lacks project",
		"Projet;Project name;Email;Role":    `line 1: the header has two project columns, "Projet" and "Project name"`,
		"Proyecto;Correo;Rol;Rol 2":         "two role columns",
		"\"Project,Email,Roles,Role name\"": "two role columns",
	} {
		_, err := roster.Read(strings.NewReader(headings + "\n"))
		assert.ErrorContains(t, err, message, headings)
	}
}

func TestIgnoredColumns(t *testing.T) {
	got, err := roster.ReadSheet(strings.NewReader(";Empty;project;email;role;Roles;\"Valid\nuntil\"\n1; ;P;a;R;S;\n;;;;;;March\n"))
	require.NoError(t, err)
	assert.Equal(t, []string{"column A", "Roles", "Valid until"}, got.Ignored)
}

func TestReadLimits(t *testing.T) {
	const rows, columns = 1 << 20, 1 << 14
	got, err := roster.Read(strings.NewReader(header + strings.Repeat("\n", rows-2) + "P;a;R" + strings.Repeat(";", columns-3)))
	require.NoError(t, err)
	assert.Equal(t, []roster.Entry{{Project: "P", User: "a", Role: "R", Line: rows}}, got)

	for message, file := range map[string]string{
		"more than 1,048,576 rows":             header + strings.Repeat("\n", rows-1) + row,
		"line 2: the row has more than 16,384": header + "P;a;R" + strings.Repeat(";", columns-2),
		"line 2: the row is longer than 4 MiB": header + "P;a;\"" + strings.Repeat("x", 4<<20) + "\"\n",
		"more than 2,097,152 lines":            header + "P;a;\"" + strings.Repeat("\n", 2*rows) + "R\"",
		"no header":                            strings.Repeat(strings.Repeat(";", 1<<18)+"x\n", 16) + header,
		"roster/xlsx":                          "PK\x03\x04",
		"password":                             "\xD0\xCF\x11\xE0",
	} {
		_, err := roster.Read(strings.NewReader(file))
		require.ErrorIs(t, err, bimplus.ErrInvalidInput, message)
		assert.ErrorContains(t, err, message)
	}
}

func TestReadLimitsDecodedText(t *testing.T) {
	_, err := roster.Read(strings.NewReader(header + strings.Repeat("\x80", 32<<20))) // each is a euro sign of three bytes
	require.ErrorIs(t, err, bimplus.ErrInvalidInput)
	assert.ErrorContains(t, err, "larger than 96 MiB in UTF-8")
}

func TestReadCountsErrorsPastTheFirstThousand(t *testing.T) {
	_, err := roster.Read(strings.NewReader(header + strings.Repeat("P;;R\n", 1500)))
	require.ErrorIs(t, err, bimplus.ErrInvalidInput)
	all := joinedErrors(t, err)
	require.Len(t, all, 1001)
	assert.ErrorContains(t, all[999], "line 1001:")
	assert.ErrorContains(t, all[1000], "and 500 more")
	assert.Regexp(t, `^roster: line 2: the email cell is empty.* \(also on lines 3-1501\)$`, err.Error())
}

func TestWriteRefusesWhatLooksLikeRows(t *testing.T) {
	var out strings.Builder
	err := roster.Write(&out, []roster.Entry{{Project: "P", User: "a@example.com", Role: "R\nP;b@example.com;R"}}, ';')
	require.ErrorIs(t, err, bimplus.ErrInvalidInput)
	assert.Empty(t, out.String())
}

func ExampleReadSheet() {
	file := strings.NewReader("Projekt;E-Mail;Rolle;Firma\nKlinikum Süd;architect@example.com;Project_Editor;Example Bau\n")

	sheet, err := roster.ReadSheet(file)
	if err != nil {
		panic(err) // it names every bad line
	}
	for _, e := range sheet.Entries {
		fmt.Println(e.Line, e.Project, e.User, e.Role)
	}
	fmt.Println("ignored:", sheet.Ignored)
	// Output:
	// 2 Klinikum Süd architect@example.com Project_Editor
	// ignored: [Firma]
}

func ExampleWrite() {
	entries := []roster.Entry{{Project: "-1. OG", User: "architect@example.com", Role: "Project_Editor"}}
	var file bytes.Buffer
	if err := roster.Write(&file, entries, ';'); err != nil {
		panic(err)
	}
	fmt.Printf("%q\n", file.String())
	// Output:
	// "\ufeffproject;email;role\r\n'-1. OG;architect@example.com;Project_Editor\r\n"
}
