package roster_test

import (
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/bimplus-go/bimplus/roster"
)

// The first release read each of these files, whose notes look like rows. Each has the
// entry P, A, R, and one unread row with B on the given line.
var filesWithNotes = map[string]struct {
	file string
	line int
}{
	"in a later column":          {"project;email;role;note\nP;A;R;\n;;;P,Doe <B>,R\n", 3},
	"in the first column":        {"firm;email;project;role\nx,mailto:B,P,R;;;\n;A;P;R\n", 2},
	"in the file's separator":    {"note;project;email;role\n\"x;P;B;R\";;;\n;P;A;R\n", 2},
	"in quotes, with commas":     {"project,email,role,note\nP,A,R,\n,,,\"Site office, B, 123\"\n", 3},
	"on a later line":            {"project;email;role;note\nP;A;R;\"Contact\nSite office, B, 123\"\n", 2},
	"on a line of its own":       {"project;email;role;note\nP;A;R;\"\nP,B,R\n\"\n", 2},
	"on the line before a field": {"project,note,email,role\nP,\"Site office, B, 123\nuntil May\",A,R\n", 2},
	"on the line of a field":     {"project,email,note,role\nP,A,\"Contact\nSite office, B, 123\",R\n", 2},
	"after a note of two lines":  {"project;email;role;note;deputy;x;y\nP;A;R;\"one\ntwo\";B;1;2\n", 2},
	"with an address at its end": {"note;email;role;project\n\"x\ny;z;B\";;;\n;A;R;P\n", 2},
	"ending a title":             {"\"x\ny;z;B\";;;\nnote;email;role;project\n;A;R;P\n", 1},
	"in a heading":               {"project;email;role;Site office, B, 123\nP;A;R;\n", 1},
	"in a quoted title":          {"\"Site office, B, 123\";;\nproject;email;role\nP;A;R\n", 1},
	"in a title, with commas":    {"\"Site office, B, 123\",,\nproject,email,role\nP,A,R\n", 1},
	"in a title of two lines":    {"\"Team\nSite office, B, 123\";;\nproject;email;role\nP;A;R\n", 1},
	"in a title's first line":    {"\"Site office, B, 123\nTeam\",,\nproject,email,role\nP,A,R\n", 1},
	"above an unread column":     {"Team;;;Site office, B, 123\nproject;email;role;note\nP;A;R;\n", 1},
}

func TestNotesThatLookLikeRows(t *testing.T) {
	for name, tc := range filesWithNotes {
		t.Run(name, func(t *testing.T) {
			got, err := roster.ReadSheet(strings.NewReader(withAddresses.Replace(tc.file)))
			require.NoError(t, err)
			assert.Equal(t, []roster.Entry{{Project: "P", User: "a@example.com", Role: "R"}}, withoutLines(got.Entries))
			require.Len(t, got.Unread, 1)
			assert.Equal(t, tc.line, got.Unread[0].Line)
			assert.Contains(t, strings.Join(got.Unread[0].Cells, " "), "b@example.com")
		})
	}
}

func TestUnreadRows(t *testing.T) {
	const id = "bf5b2382-1d14-b8df-8454-947f83b45c25"
	got, err := roster.ReadSheet(strings.NewReader(withAddresses.Replace(
		"project;email;role;firm;site;login\nP;A;R;x;Q; B \nP;A;S;x;Q;nobody\n;;;;Q;" + id + "\nP;A;T;meet @ 10;;\n")))
	require.NoError(t, err)
	assert.Equal(t, []roster.UnreadRow{
		{Line: 2, Cells: []string{"x", "Q", "b@example.com"}},
		{Line: 4, Cells: []string{"Q", id}},
	}, got.Unread)
}

func TestANoteAfterAListOfRoles(t *testing.T) {
	got, err := roster.Read(strings.NewReader(withAddresses.Replace("project;email;role;note\nP;A;\"R\nS\";\"B; office; 123\"\n")))
	require.NoError(t, err)
	assert.Equal(t, []roster.Entry{{Project: "P", User: "a@example.com", Role: "R\nS", Line: 2}}, got)
}
