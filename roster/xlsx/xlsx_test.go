package xlsx_test

import (
	"bytes"
	"errors"
	"io"
	"os"
	"strconv"
	"strings"
	"testing"
	"testing/iotest"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"github.com/xuri/excelize/v2"

	"github.com/bimplus-go/bimplus"
	"github.com/bimplus-go/bimplus/roster"
	"github.com/bimplus-go/bimplus/roster/xlsx"
)

const (
	sheet1Part   = "xl/S1.xml"
	workbookPart = "xl/workbook.xml"
)

var plain = sheetData(header, "P;a;R")

var goodSheets = map[string]struct {
	sheet string
	want  []string
}{
	"title":                  {sheetData("Team;;", "Contact;bim@example.com", "", "Rolle;;E-Mail;Projekt") + merged("A1:C1"), nil},
	"synonyms":               {sheetData("Proyecto;Correo electrónico;Rol", " P ;a;R", ";;", "Projet;Courriel;Rôle", "Q;b;S"), []string{"2 P a R", "5 Q b S"}},
	"hidden row":             {sheetData(header, strings.Replace(row("P;a;R"), "<row>", `<row r="70" hidden="1">`, 1)), []string{"70 P a R"}},
	"merged down":            {sheetData(header, "P;a;R", ";;S", "P;b;R", "Q;c;R") + merged("B2:B3", "A2:A4"), []string{"2 P a R", "3 P a S", "4 P b R", "5 Q c R"}},
	"merged across":          {sheetData("project;;email;role", "P;;a;R", ";;b;R") + merged("A1:B1", "A2:B3"), []string{"2 P a R", "3 P b R"}},
	"merged heading":         {sheetData("project;Person", ";email;role", "P;a;R") + merged("A1:A2", "B1:C1"), []string{"3 P a R"}},
	"merged into the header": {sheetData("Team", header, "P;a;R") + merged("A1:A2"), []string{"3 P a R"}},
	"a note like a row":      {sheetData(header+";note", "P;a;R", ";;;Site office, b@example.com, 123"), []string{"2 P a R"}},
	"a title like a row":     {sheetData("Site office, b@example.com, 123", header, "P;a;R"), []string{"3 P a R"}},
	"repeated rows":          {sheetData(header, `<row r="3">`+textAt("A3", "Q")+`</row><row r="2">`+textAt("C2", "R")+`</row><row r="3">`+textAt("B3", "b")+textAt("C3", "S")+`</row><row r="2">`+textAt("A2", "P")+textAt("B2", "a")+"</row>"), []string{"2 P a R", "3 Q b S"}},
	"formulas":               {sheetData(header, `<c t="str"><f>X1</f><v>P</v></c>;a;<c><f>1+1</f><v>2</v></c>`), []string{"2 P a 2"}},
	"empty formulas":         {sheetData(header, strings.Repeat(`<c t="str"><f>""</f><v/></c>;`, 3)), nil},
	"formula aside":          {sheetData(header+";sum", `P;a;R;<c><f>1+1</f></c>`), []string{"2 P a R"}},
	"not formulas":           {sheetData(header, "=P;a;'=R"), []string{"2 =P a '=R"}},
	"numbers":                {sheetData(header, `<c><v>1.1000000000000001</v></c>;<c><v>1.23456789012E+11</v></c>;<c t="b"><v>1</v></c>`), []string{"2 1.1 123456789012 TRUE"}},
	"rich text": {
		sheetData(header, `<c t="inlineStr"><is><r><t>S_x00FC_</t></r> <r><t>d_xD83D__xDE00_</t></r><rPh><t>x</t></rPh></is></c>;a;_x005F_x0041_`),
		[]string{"2 Süd😀 a _x0041_"},
	},
}

func TestRead(t *testing.T) {
	for name, tc := range goodSheets {
		got, err := newBook(tc.sheet).read(t, "")
		require.NoError(t, err, name)
		assert.Equal(t, tc.want, summarize(got), name)
	}
}

func TestNumbersReadAsShown(t *testing.T) {
	got, err := newBook(sheetData(header, `<c s="1"><v>815</v></c>;<c s="2"><v>1.1</v></c>;<c s="3"><v>45292</v></c>`, `<c s="1"><v>7</v></c>;a;<c s="4"><v>7</v></c>`)).
		with("xl/styles.xml", formats("0000", "0.00", "yyyy-mm", "General")).read(t, "")
	require.NoError(t, err)
	assert.Equal(t, []string{"2 0815 1.10 2024-01", "3 0007 a 7"}, summarize(got))
}

var badRows = map[string]string{
	"line 3: the project cell is empty: fill it in":                             sheetData(header, "P;a;R", ";b;R"),
	`line 3: the project cell is merged and shows "P", but "Q" is hidden under`: sheetData(header, "P;a;R", "Q;b;R") + merged("A2:A3"),
	`line 2: the role cell is merged and shows "a", but "R" is hidden under`:    sheetData(header, "P;a;R") + merged("B2:C2"),
	"line 3: the email and role cells are empty":                                sheetData(header, "P;a;R") + merged("A2:A3"),
	"line 2: the email cell is a formula with no saved value":                   sheetData(header, `P;<c t="str"><f>X1</f></c>;R`),
	"line 2: the role cell is a formula with no saved value":                    sheetData(header, `P;a;<c><f>X1</f><v></v></c>`),
	"line 2: the role cell shows the error #N/A":                                sheetData(header, `P;a;<c t="e"><f>X1</f><v>#N/A</v></c>`),
	"line 1: this row is above the header, which is on line 2":                  sheetData("P;a@example.com;R", header),
	"line 2: this row is above the header, which is on line 3":                  sheetData("Correo;Proyecto;Rol", "a@example.com;P;R", header),
	`line 2: "S" is in a column with no heading`:                                sheetData(header, "P;a;R;S"),
	"line 2: one cell holds what looks like a whole row":                        sheetData("firm;"+header, "x,P,a@example.com,R"),
	"line 1: one cell holds what looks like a whole row":                        sheetData("P,b@example.com,R", header),
	`a heading or a footer, delete it (sheet "S1") (also on lines 3-4)`:         sheetData(header, "Total", "Sum", "Page 1"),
	"line 1: the header has two role columns":                                   sheetData(header + ";Rolle 2"),
}

func TestReadNamesBadRows(t *testing.T) {
	for message, sheet := range badRows {
		got, err := newBook(sheet).read(t, "")
		require.ErrorContains(t, err, message)
		_, isLineError := errors.AsType[*roster.LineError](err)
		assert.True(t, isLineError, message)
		assert.NotContains(t, err.Error(), "\n", "one error")
		assert.Nil(t, got)
	}
}

func TestSheets(t *testing.T) {
	other := sheetData(header, "Q;b;S")
	hide := func(b book, name string) book {
		return b.edit(workbookPart, `name="`+name+`"`, `name="`+name+`" state="hidden"`)
	}
	for name, tc := range map[string]struct {
		book  book
		sheet string
	}{
		"the one with the header": {newBook(sheetData("Notes"), plain, sheetData()), ""},
		"the visible one":         {hide(newBook(other, plain), "S1"), ""},
		"not a chart":             {newBook(other, plain).edit("xl/_rels/workbook.xml.rels", "/worksheet", "/chartsheet"), ""},
		"not a macro module":      {newBook(plain).edit(workbookPart, "<sheets>", `<sheets><sheet name="M" state="veryHidden" r:id=""/>`), ""},
		"plain headings first":    {newBook(sheetData("project;email;Member Role", "Q;b;S"), plain), ""},
		"by name":                 {newBook(other, plain), "s2"},
		"a hidden one by name":    {hide(newBook(other, plain), "S2"), "S2"},
	} {
		got, err := tc.book.read(t, tc.sheet)
		require.NoError(t, err, name)
		assert.Equal(t, []string{"2 P a R"}, summarize(got), name)
	}

	_, err := newBook(plain, sheetData("Notes"), other).read(t, "")
	assert.ErrorContains(t, err, `several sheets have a roster's header ("S1", "S3")`)
	_, err = hide(newBook(sheetData("Notes"), plain), "S2").read(t, "")
	assert.ErrorContains(t, err, `no visible sheet has a header with the columns project, email and role (the workbook has "S1", the hidden "S2")`)
	_, err = hide(newBook(plain), "S1").read(t, "")
	assert.ErrorContains(t, err, "no visible sheet")
	_, err = newBook(plain).read(t, "Team")
	assert.ErrorContains(t, err, `no sheet "Team" in the workbook (it has "S1")`)
	_, err = newBook(sheetData("project;mial;role")).read(t, "")
	assert.ErrorContains(t, err, `"project, mial, role", lacks email`)
	_, err = newBook(sheetData("Notes"), sheetData("Team", "project;email;Funktion"), sheetData()).read(t, "")
	assert.ErrorContains(t, err, `Sheet "S2" has no header with the columns project, email and role: the nearest line, "project, email, Funktion", lacks role`)
}

func TestReadRefusesBrokenAndHugeWorkbooks(t *testing.T) {
	repeat := strings.Repeat
	longText := "<sst><si><t>" + repeat("x", 1<<19) + "</t></si></sst>"
	const shared = `<c t="s"><v>0</v></c>`
	manyNumbers := ""
	for i := range 800 {
		manyNumbers += `<row><c s="1"><v>` + strconv.Itoa(i) + "</v></c></row>"
	}
	for name, tc := range map[string]struct {
		book    book
		message string
	}{
		"cut short":           {newBook(plain).edit(sheet1Part, "</sheetData></worksheet>", ""), "damaged"},
		"broken below a row":  {newBook(sheetData(header, "P;a;R", "<row><c></row>", "P;b;R")), "damaged"},
		"two roots":           {newBook(plain + "</worksheet><worksheet>"), "damaged"},
		"a row twice":         {newBook(sheetData(header, `<row r="1"/>`)), "row 1 is out of order"},
		"a cell twice":        {newBook(sheetData(header, `P;<c r="A2"/>`)), "cell A2 is out of order"},
		"two values":          {newBook(sheetData(header, "P;a;R", `<row r="2">`+textAt("C2", "S")+"</row>")), "cell C2 has two values"},
		"a missing sheet":     {newBook(plain, plain).without("xl/S2.xml"), "it is missing"},
		"missing texts":       {newBook(sheetData(header, shared)).without("xl/strings.xml"), "the text of a cell in row 2 is missing"},
		"an unknown encoding": {newBook(plain).edit(sheet1Part, "<", `<?xml version="1.0" encoding="KOI8-R"?><`), "damaged"},
		"a cell elsewhere":    {newBook(sheetData(header, `<c r="A3"/>`)), "cell A3 is out of order"},
		"no such text":        {newBook(sheetData(header, shared)), "the text of a cell in row 2 is missing"},
		"no such sheet":       {newBook(plain).edit(workbookPart, `r:id="S1"`, `r:id="x"`), "the sheet is missing"},
		"a part twice":        {newBook(plain).with("XL/s1.xml", ""), "twice"},
		"overlapping merges":  {newBook(plain + merged("A2:A3", "A3:A4")), "overlap"},
		"crossing merges":     {newBook(plain + merged("A3:B3", "B2:B4")), "overlap"},
		"a reversed merge":    {newBook(plain + merged("A3:A2")), "ends before it starts"},
		"too many rows":       {newBook(sheetData(header, `<row r="1048577"/>`)), "1,048,576 rows"},
		"too many columns":    {newBook(sheetData(header, `<c r="XFD2"/>;<c/>`)), "16,384 columns"},
		"a huge tag":          {newBook("<x " + repeat(`a="" `, 1<<18) + "/>"), "longer than 1 MiB"},
		"many attributes":     {newBook("<x " + repeat(`a="" `, 257) + "/>"), "too many"},
		"a huge text in runs": {newBook(plain).with("xl/strings.xml", "<sst><si>"+repeat("<r><t>"+repeat("x", 1<<19)+"</t></r>", 3)+"</si></sst>"), "longer than 1 MiB"},
		"many slow formats":   {newBook(sheetData(header, manyNumbers)).with("xl/styles.xml", formats(`0"`+repeat("x", 250)+`"`)), "too many formatted numbers"},
		"deep nesting":        {newBook(repeat("<x>", 100)), "too many"},
		"packed styles":       {newBook(plain).with("xl/styles.xml", "<styleSheet><cellXfs>"+repeat("<xf/>", 70_000)+"</cellXfs></styleSheet>"), "too many"},
		"one text many times": {newBook(sheetData(header, repeat(shared, 200))).with("xl/strings.xml", longText), "more than 64 MiB of text"},
		"one merge many rows": {newBook(sheetData(header, shared+";a;R")+merged("A2:A999")).with("xl/strings.xml", longText), "more than 64 MiB of text"},
		"a Word document":     {newBook().with(workbookPart, "<document/>"), "not an .xlsx workbook"},
		"another archive":     {book{"content.xml": "<x/>"}, "not an .xlsx workbook"},
	} {
		got, err := tc.book.read(t, "")
		require.ErrorIs(t, err, bimplus.ErrInvalidInput, name)
		assert.ErrorContains(t, err, tc.message, name)
		assert.Nil(t, got)
	}
}

func TestReadRefusesOtherFiles(t *testing.T) {
	f := excelize.NewFile()
	defer f.Close()
	var locked bytes.Buffer
	require.NoError(t, f.Write(&locked, excelize.Options{Password: "secret"}))
	whole := newBook(plain).zipped(t)

	for message, file := range map[string][]byte{
		"save it as .xlsx with no password": locked.Bytes(),
		"an old .xls workbook":              []byte("\xD0\xCF\x11\xE0\xA1\xB1\x1A\xE1"),
		"the file is empty":                 nil,
		"read it as CSV":                    []byte(header),
		"damaged":                           whole[:len(whole)/2],
		"larger than 64 MiB when unpacked":  rawPart(t, nil, 1<<40),
	} {
		_, err := xlsx.Read(bytes.NewReader(file), "")
		require.ErrorIs(t, err, bimplus.ErrInvalidInput, message)
		assert.ErrorContains(t, err, message)
	}
	_, err := xlsx.Read(iotest.ErrReader(io.ErrClosedPipe), "")
	assert.ErrorIs(t, err, io.ErrClosedPipe)
}

// LibreOffice saved this workbook. It has a sheet of notes, a hidden old roster,
// and a roster with a title, merged cells, a hidden row, links, formulas and numbers.
func TestReadLibreOfficeWorkbook(t *testing.T) {
	file, err := os.Open("testdata/libreoffice.xlsx")
	require.NoError(t, err)
	defer file.Close()
	got, err := xlsx.Read(file, "")
	require.NoError(t, err)
	assert.Equal(t, []string{
		"4 Klinikum Süd architect@example.com Project_Editor",
		"5 Klinikum Süd engineer@example.com Project_Admin",
		"6 Klinikum Süd client@example.com Project_Viewer",
		"7 0815 architect@example.com Project_Viewer",
		"8 2024 engineer@example.com =Prüfer",
	}, summarize(got))
	assert.Equal(t, []string{"Bis"}, got.Ignored)
}

// The fuzzer changes a sheet's XML and a number format, because nearly every change to the zip archive would only break its checksum.
func FuzzRead(f *testing.F) {
	for _, tc := range goodSheets {
		f.Add(tc.sheet, "0")
	}
	for _, sheet := range badRows {
		f.Add(sheet, "0")
	}
	f.Add(sheetData(header, `<c s="1"><v>815.5</v></c>;a;R`), `[>1]#,##0.0 "x";# ?/?;[h]:mm`)
	f.Fuzz(func(t *testing.T, sheet, format string) {
		got, err := newBook(sheet).with("xl/styles.xml", formats(format)).read(t, "")
		if err != nil {
			require.ErrorIs(t, err, bimplus.ErrInvalidInput)
			return
		}
		for _, e := range got.Entries {
			require.NotContains(t, []string{e.Project, e.User, e.Role}, "")
		}
	})
}

// The fuzzer changes the styles and both sheets of a workbook, and the layout.
func FuzzReadWith(f *testing.F) {
	for _, tc := range markedRows {
		f.Add(tc.sheet, sheetData("P;a@example.com", ";b@example.com")+merged("A1:A2"), strikeStyles, "", "")
	}
	f.Add(sheetData("Member Email;Funktion", "a@example.com;R"), sheetData(), "<styleSheet/>", "P", "funktion")
	f.Fuzz(func(t *testing.T, first, second, styles, project, roleColumn string) {
		file := newBook(first, second).with("xl/styles.xml", styles).zipped(t)
		got, err := xlsx.ReadWith(bytes.NewReader(file), "", roster.Layout{Project: project, RoleColumn: roleColumn})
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
