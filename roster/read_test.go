package roster_test

import (
	"bytes"
	"errors"
	"io"
	"os"
	"slices"
	"strings"
	"testing"
	"testing/iotest"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/charmap"
	"golang.org/x/text/encoding/unicode"
	"pgregory.net/rapid"

	"github.com/bimplus-go/bimplus"
	"github.com/bimplus-go/bimplus/internal/testkit/proptest"
	"github.com/bimplus-go/bimplus/roster"
)

const (
	header = "project;email;role\n"
	row    = "Süd – 5 €;a@example.com;Prüfer\n"
	plain  = header + row
)

func encode(e encoding.Encoding, s string) string {
	out, err := e.NewEncoder().String(s)
	if err != nil {
		panic(err)
	}
	return out
}

// Each of these holds the same entry, on the given line.
var savedForms = map[string]struct {
	file string
	line int
}{
	"semicolons":        {plain, 2},
	"commas":            {strings.ReplaceAll(plain, ";", ","), 2},
	"tabs":              {"nr\tproject\temail\trole\n\t" + strings.ReplaceAll(row, ";", "\t"), 2},
	"sep line":          {"\uFEFFsep=;\r\n" + plain, 3},
	"UTF-16LE":          {encode(unicode.UTF16(unicode.LittleEndian, unicode.UseBOM), plain), 2},
	"UTF-16BE":          {encode(unicode.UTF16(unicode.BigEndian, unicode.UseBOM), plain), 2},
	"UTF-16LE, no mark": {encode(unicode.UTF16(unicode.LittleEndian, unicode.IgnoreBOM), plain), 2},
	"UTF-16BE, no mark": {encode(unicode.UTF16(unicode.BigEndian, unicode.IgnoreBOM), plain), 2},
	"Windows-1252":      {encode(charmap.Windows1252, plain), 2},
	"CR":                {strings.ReplaceAll(plain, "\n", "\r"), 2},
	"CRCRLF":            {strings.ReplaceAll(plain, "\n", "\r\r\n"), 2},
	"Ctrl-Z":            {plain + "\x1A", 2},
	"no last line end":  {strings.TrimSpace(plain), 2},
	"title":             {"\"Team list, 3; draft\nproject;;\n;;\n" + plain, 5},
	"contact in title":  {"Contact;bim@example.com;\n" + plain, 3},
	"empty rows":        {"\n" + header + ";;\n\n ; ; \n" + row + ";;\n", 6},
	"other columns":     {"Rolle;\"Note\nto self\";E-Mail ;;PROJEKT\nPrüfer;\"a\nb\";a@example.com;;Süd – 5 €;;\n;a note alone\n", 3},
	"padding":           {"Project; \"Email \";role\n\u00A0Süd – 5 € ; \"a@example.com\";Prüfer\u200B\n", 2},
	"bare quote":        {"note;" + header + "a 12\" pipe;" + row, 2},
	"joined files":      {header + "\uFEFF" + plain, 3},
}

func TestReadSavedForms(t *testing.T) {
	for name, tc := range savedForms {
		got, err := roster.Read(strings.NewReader(tc.file))
		require.NoError(t, err, name)
		assert.Equal(t, []roster.Entry{{Project: "Süd – 5 €", User: "a@example.com", Role: "Prüfer", Line: tc.line}}, got, name)
	}
}

var badFiles = map[string]string{
	"":                         "the file is empty",
	"PK\x03\x04rest":           ".xlsx",
	"\xD0\xCF\x11\xE0rest":     ".xls",
	"project;mial;role\n":      `"project, mial, role", lacks email`,
	"role;E-Mail;" + header:    "line 1: the header has two",
	header + "P;;R\n":          "line 2: the email cell is empty",
	header + "P\n":             "line 2: the email and role cells are empty",
	header + "P;a;R;Other\n":   "line 2: more cells than the header",
	header + "P;a;\"R\n" + row: "line 2: a cell opens with a quotation mark",
	plain + "S\xfcd;a;R\n":     "line 3: the text is not all in one",
	header + "S\x81d;a;R\n":    "line 2: the text is not all in one",
	header + "P\x00;a;R\n":     "line 2: the text is not all in one",

	// Skipping any of these would take a role away.
	row + plain:                                         "line 1: this row is above the header, which is on line 2",
	"Projekt;E-Mail;Rolle;\nP;a;R;Other\n":              `line 2: "Other" is in a column with no heading`,
	"Projekt;E-Mail;Rolle;Rolle 2\n":                    "two role columns",
	"project;email;role;note\nP;a@x;R;\"\nP;b@x;R;\"\n": "line 2: a quotation mark opens a cell that takes in",
	"note;project;email;role\n\";P;a@x;R\n\";P;b@x;R\n": "line 2: a quotation mark opens a cell that takes in",

	// An unclosed quote in a note must not hide the next row, even if the row also has a bare quote.
	"project;email;role;note\nP;a;R;\"see\nP;b;R;\n":         "line 2: a cell opens",
	"project;email;role;note\nP \"x\";a;R;\"see\nP;b;R;\n;c": "line 4: the project and role cells are empty",
}

func TestReadRefuses(t *testing.T) {
	for file, message := range badFiles {
		entries, err := roster.Read(strings.NewReader(file))
		require.ErrorIs(t, err, bimplus.ErrInvalidInput, message)
		require.ErrorContains(t, err, message)
		assert.Nil(t, entries)
	}
	_, err := roster.Read(strings.NewReader(header + ";a;R\n" + row + "P;a;\n"))
	assert.Equal(t, []int{2, 4}, badLines(t, err))

	_, err = roster.Read(iotest.ErrReader(io.ErrClosedPipe))
	require.ErrorIs(t, err, io.ErrClosedPipe)
	_, err = roster.Read(endlessReader{})
	assert.ErrorContains(t, err, "64 MiB")
}

type endlessReader struct{}

func (endlessReader) Read(p []byte) (int, error) { return len(p), nil }

func joinedErrors(t *testing.T, err error) []error {
	t.Helper()
	var joined interface{ Unwrap() []error }
	require.ErrorAs(t, err, &joined)
	return joined.Unwrap()
}

func badLines(t *testing.T, err error) (lines []int) {
	t.Helper()
	for _, err := range joinedErrors(t, err) {
		lineErr, ok := errors.AsType[*roster.LineError](err)
		require.True(t, ok)
		lines = append(lines, lineErr.Line)
	}
	return lines
}

func withoutLines(entries []roster.Entry) []roster.Entry {
	for i := range entries {
		entries[i].Line = 0
	}
	return entries
}

func requireReadsBack(t require.TestingT, entries []roster.Entry, comma rune) {
	var file bytes.Buffer
	require.NoError(t, roster.Write(&file, entries, comma))
	back, err := roster.Read(&file)
	require.NoError(t, err)
	require.True(t, slices.Equal(entries, withoutLines(back)), "wrote %#v, read %#v", entries, back)
}

func TestWriteThenRead(t *testing.T) {
	cell := rapid.StringOfN(rapid.RuneFrom([]rune("=+-@'\";,|\t\n üa")), 1, 8, -1).Filter(func(s string) bool { return strings.TrimSpace(s) == s })
	entry := rapid.Custom(func(t *rapid.T) roster.Entry {
		return roster.Entry{Project: cell.Draw(t, "project"), User: cell.Draw(t, "user"), Role: cell.Draw(t, "role")}
	})
	proptest.Check(t, func(t *rapid.T) {
		requireReadsBack(t, rapid.SliceOfN(entry, 1, 10).Draw(t, "entries"), rapid.SampledFrom([]rune(",;\t|")).Draw(t, "comma"))
	})
}

// A release wrote this file, so it must always read as these entries.
func TestStoredRoster(t *testing.T) {
	entries := []roster.Entry{
		{Project: "Klinikum Süd", User: "a@example.com", Role: "=Prüfer"},
		{Project: "Haus A;-1. OG", User: "bf5b2382-1d14-b8df-8454-947f83b45c25", Role: `'+"B"`},
	}
	stored, err := os.ReadFile("testdata/roster.csv")
	require.NoError(t, err)
	got, err := roster.Read(bytes.NewReader(stored))
	require.NoError(t, err)
	assert.Equal(t, entries, withoutLines(got))

	var out strings.Builder
	require.NoError(t, roster.Write(&out, entries, ';'))
	assert.Equal(t, string(stored), out.String())
}

func TestWriteRefuses(t *testing.T) {
	var out strings.Builder
	require.ErrorIs(t, roster.Write(&out, nil, 'x'), bimplus.ErrInvalidInput)
	require.ErrorContains(t, roster.Write(&out, entries("P a R", "P a \xfc"), ','), "line 2: the role")
	require.ErrorContains(t, roster.Write(&out, []roster.Entry{{Project: "a\rb", User: "a", Role: "R"}}, ','), "line 1: the project")
	assert.Empty(t, out.String())
}

func FuzzRead(f *testing.F) {
	for _, form := range savedForms {
		f.Add(form.file)
	}
	for file := range badFiles {
		f.Add(file)
	}
	for _, tc := range rowsThatCouldBeLost {
		f.Add(withAddresses.Replace(tc.file))
	}
	for _, file := range filesWithOneEntry {
		f.Add(withAddresses.Replace(file))
	}
	for _, tc := range filesWithNotes {
		f.Add(withAddresses.Replace(tc.file))
	}
	f.Fuzz(func(t *testing.T, file string) {
		entries, err := roster.Read(strings.NewReader(file))
		if err != nil {
			require.ErrorIs(t, err, bimplus.ErrInvalidInput)
			require.Nil(t, entries)
			return
		}
		// A name that holds what looks like a row cannot be written.
		if err := roster.Write(io.Discard, entries, ';'); err != nil {
			require.ErrorContains(t, err, "would be refused when it is read")
			return
		}
		requireReadsBack(t, withoutLines(entries), ';')
	})
}
