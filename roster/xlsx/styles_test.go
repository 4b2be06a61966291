package xlsx_test

import (
	"html"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/bimplus-go/bimplus/roster"
	"github.com/bimplus-go/bimplus/roster/xlsx"
)

// The cell styles 1 to 3 strike text through in the ways of Excel, LibreOffice and
// openpyxl, and 5 does so by its named style. Styles 4 and 6 do not.
const strikeStyles = `<styleSheet>
	<fonts><font/><font><strike/></font><font><strike val="true"/></font><font><strike val="1"/></font><font><strike val="0"/></font></fonts>
	<cellStyleXfs><xf fontId="0"/><xf fontId="1"/></cellStyleXfs>
	<cellXfs><xf fontId="0"/><xf fontId="1" applyFont="1"/><xf fontId="2" applyFont="false"/><xf fontId="3"/><xf fontId="4"/>
		<xf fontId="0" xfId="1" applyFont="0"/><xf fontId="0" xfId="1" applyFont="1"/></cellXfs>
	<dxfs><dxf><font><strike/></font></dxf><dxf><font><b/></font></dxf></dxfs></styleSheet>`

func styled(style, xml string) string {
	return `<c s="` + style + `" t="inlineStr"><is>` + xml + "</is></c>"
}

func rowWith(attributes, cells string) string {
	return strings.Replace(row(cells), "<row>", "<row "+attributes+">", 1)
}

func strikeRule(cells, attributes, formula string) string {
	return `<conditionalFormatting sqref="` + cells + `"><cfRule dxfId="0" ` + attributes + "><formula>" + html.EscapeString(formula) +
		"</formula></cfRule></conditionalFormatting>"
}

const (
	struckRun  = "<r><rPr><strike/></rPr><t>x</t></r>"
	boldRun    = "<r><rPr><b/></rPr><t>x</t></r>"
	expression = `type="expression"`
)

var withStatus = sheetData(header+";status", "P;a;R;left", "P;b;R", `P;c;S;<c t="b"><v>1</v></c>`)

// marks gives a letter for each entry: s for struck, h for hidden, b for both, and - for neither.
func marks(s *roster.Sheet) (letters string) {
	for _, e := range s.Entries {
		letters += map[[2]bool]string{{false, false}: "-", {true, false}: "s", {false, true}: "h", {true, true}: "b"}[[2]bool{e.Struck, e.Hidden}]
	}
	return letters
}

var markedRows = map[string]struct{ sheet, want string }{
	"each field":        {sheetData(header, styled("1", "<t>P</t>")+";a;R", "P;"+styled("2", "<t>a</t>")+";R", "P;a;"+styled("3", "<t>R</t>"), "P;a;R"), "sss-"},
	"switched off":      {sheetData(header, "P;a;"+styled("4", "<t>R</t>"), "P;a;"+styled("99", "<t>R</t>")), "--"},
	"a named style":     {sheetData(header, "P;a;"+styled("5", "<t>R</t>"), "P;a;"+styled("6", "<t>R</t>")), "s-"},
	"a number":          {sheetData(header, `<c s="1"><v>815</v></c>;a;R`), "s"},
	"an unread column":  {sheetData(header+";note", "P;a;R;"+styled("1", "<t>x</t>")), "-"},
	"a merged cell":     {sheetData(header, styled("1", "<t>P</t>")+";a;R", ";b;R", "Q;c;R") + merged("A2:A3"), "ss-"},
	"a row's style":     {sheetData(header, rowWith(`s="1" customFormat="1"`, "P;a;R"), rowWith(`s="1"`, "P;a;R")), "s-"},
	"a column's style":  {`<cols><col min="3" max="9" style="1"/></cols>` + sheetData(header, "P;a;R", "P;a;"+styled("0", "<t>R</t>"), rowWith(`s="4" customFormat="1"`, "P;a;R")), "s--"},
	"another column's":  {`<cols><col min="4" max="9" style="1"/></cols>` + plain, "-"},
	"part of a text":    {sheetData(header, "P;a;"+styled("0", boldRun+struckRun), "P;a;"+styled("0", boldRun+"<r><rPr><strike/></rPr><t> </t></r>")), "s-"},
	"runs and the cell": {sheetData(header, "P;a;"+styled("1", "<r><t>x</t></r>"+boldRun), "P;a;"+styled("1", boldRun)), "s-"},
	"shared texts":      {sheetData(header, `P;a;<c t="s"><v>0</v></c>`, `P;a;<c t="s"><v>1</v></c>`, `P;a;<c s="1" t="s"><v>1</v></c>`), "s-s"},

	"a rule on a status":  {withStatus + strikeRule("A2:C9", expression, `$D2="Left"`), "s--"},
	"a rule on any text":  {withStatus + strikeRule("A1:XFD1048576", expression, `$D1<>""`), "s-s"},
	"a rule on a box":     {withStatus + strikeRule("C2:C9", expression, `D2`), "--s"},
	"a rule in pieces":    {withStatus + strikeRule("A3:C3 A2:C2", expression, `$D3="left"`), "s--"},
	"a rule on one cell":  {withStatus + strikeRule("A3:C9", expression, `$D$2="left"`), "-ss"},
	"a rule on the role":  {withStatus + strikeRule("C2:C9", `type="cellIs" operator="equal"`, `"S"`), "--s"},
	"a rule on part":      {withStatus + strikeRule("B2:B9", `type="containsText" text="B"`, ""), "-s-"},
	"a rule beside them":  {withStatus + strikeRule("D2:D9", expression, `$D2="left"`), "---"},
	"a rule to calculate": {withStatus + strikeRule("A2:C9", expression, `$D2<TODAY()`), "---"},
	"a rule for bold":     {withStatus + strings.Replace(strikeRule("A2:C9", expression, `$D2="left"`), `dxfId="0"`, `dxfId="1"`, 1), "---"},

	"hidden":            {sheetData(header, rowWith(`hidden="1"`, "P;a;R"), rowWith(`hidden="true"`, "P;a;R"), rowWith(`hidden="false"`, "P;a;R")), "hh-"},
	"no height":         {sheetData(header, rowWith(`ht="0" customHeight="1"`, "P;a;R"), rowWith(`ht="0.75"`, "P;a;R"), rowWith(`ht="8"`, "P;a;R")), "hh-"},
	"unused rows":       {`<sheetFormatPr zeroHeight="1"/>` + plain, "-"},
	"a repeated row":    {sheetData(header, "P;a", `<row r="2" hidden="1">`+textAt("C2", "R")+"</row>"), "h"},
	"hidden and struck": {sheetData(header, rowWith(`hidden="1" s="1" customFormat="1"`, "P;a;R")), "b"},
}

func TestStruckAndHiddenRows(t *testing.T) {
	for name, tc := range markedRows {
		got, err := newBook(tc.sheet).with("xl/styles.xml", strikeStyles).
			with("xl/strings.xml", "<sst><si>"+boldRun+struckRun+"</si><si><t>R</t></si></sst>").read(t, "")
		require.NoError(t, err, name)
		assert.Equal(t, tc.want, marks(got), name)
	}
}

// The programs in their names saved these workbooks. Each address says what was done to its row.
func TestMarksAsProgramsSaveThem(t *testing.T) {
	for name, want := range map[string]string{
		"marked-openpyxl.xlsx":       "-ssshhss-",
		"marked-libreoffice.xlsx":    "-ssshhss-",
		"rich-text-xlsxwriter.xlsx":  "-sshh--",
		"rich-text-libreoffice.xlsx": "-sshh--",
	} {
		file, err := os.Open(filepath.Join("testdata", name))
		require.NoError(t, err)
		got, err := xlsx.Read(file, "")
		require.NoError(t, file.Close())
		require.NoError(t, err, name)
		assert.Equal(t, want, marks(got), name)
	}
}
