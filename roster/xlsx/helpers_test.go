package xlsx_test

import (
	"archive/zip"
	"bytes"
	"fmt"
	"html"
	"io"
	"strings"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/bimplus-go/bimplus/roster"
	"github.com/bimplus-go/bimplus/roster/xlsx"
)

// A book maps part names to XML. With it, tests can build workbooks that no program would save.
type book map[string]string

const relationshipsURL = "http://schemas.openxmlformats.org/officeDocument/2006/relationships"

func relationship(id, kind, target string) string {
	return fmt.Sprintf(`<Relationship Id="%s" Type="%s/%s" Target="%s"/>`, id, relationshipsURL, kind, target)
}

// newBook makes the sheets S1, S2 and so on from the XML inside each.
func newBook(sheets ...string) book {
	b := book{
		"_rels/.rels":    "<Relationships>" + relationship("1", "officeDocument", "xl/workbook.xml") + "</Relationships>",
		"xl/strings.xml": "<sst/>", "xl/styles.xml": "<styleSheet/>",
	}
	list, links := "", relationship("t", "sharedStrings", "strings.xml")+relationship("f", "styles", "/xl/styles.xml")
	for i, content := range sheets {
		name := fmt.Sprint("S", i+1)
		list += fmt.Sprintf(`<sheet name="%s" r:id="%[1]s"/>`, name)
		links += relationship(name, "worksheet", name+".xml")
		b["xl/"+name+".xml"] = "<worksheet>" + content + "</worksheet>"
	}
	b["xl/workbook.xml"] = `<workbook xmlns:r="` + relationshipsURL + `"><sheets>` + list + "</sheets></workbook>"
	b["xl/_rels/workbook.xml.rels"] = "<Relationships>" + links + "</Relationships>"
	return b
}

func (b book) with(part, content string) book {
	b[part] = content
	return b
}

func (b book) without(part string) book {
	delete(b, part)
	return b
}

func (b book) edit(part, from, to string) book {
	return b.with(part, strings.Replace(b[part], from, to, 1))
}

func (b book) zipped(t testing.TB) []byte {
	t.Helper()
	var file bytes.Buffer
	z := zip.NewWriter(&file)
	for name, content := range b {
		w, err := z.Create(name)
		require.NoError(t, err)
		_, err = io.WriteString(w, content)
		require.NoError(t, err)
	}
	require.NoError(t, z.Close())
	return file.Bytes()
}

// rawPart makes an archive whose first part is compressed already, and declares the given size.
func rawPart(t testing.TB, packed []byte, size uint64) []byte {
	t.Helper()
	var file bytes.Buffer
	z := zip.NewWriter(&file)
	w, err := z.CreateRaw(&zip.FileHeader{Name: "_rels/.rels", Method: zip.Deflate, CompressedSize64: uint64(len(packed)), UncompressedSize64: size})
	require.NoError(t, err)
	_, err = w.Write(packed)
	require.NoError(t, err)
	require.NoError(t, z.Close())
	return file.Bytes()
}

func (b book) read(t testing.TB, sheet string) (*roster.Sheet, error) {
	t.Helper()
	return xlsx.Read(bytes.NewReader(b.zipped(t)), sheet)
}

// row makes a row from cells between semicolons. A cell that starts with <c is XML already.
func row(cells string) string {
	out := "<row>"
	for cell := range strings.SplitSeq(cells, ";") {
		if !strings.HasPrefix(cell, "<c") {
			cell = `<c t="inlineStr"><is><t>` + html.EscapeString(cell) + "</t></is></c>"
		}
		out += cell
	}
	return out + "</row>"
}

func textAt(ref, text string) string {
	return `<c r="` + ref + `" t="inlineStr"><is><t>` + text + "</t></is></c>"
}

const header = "project;email;role"

// sheetData makes a sheet's rows. One that starts with <row is XML already.
func sheetData(rows ...string) string {
	out := "<sheetData>"
	for _, cells := range rows {
		if !strings.HasPrefix(cells, "<row") {
			cells = row(cells)
		}
		out += cells
	}
	return out + "</sheetData>"
}

func merged(refs ...string) string {
	return `<mergeCells><mergeCell ref="` + strings.Join(refs, `"/><mergeCell ref="`) + `"/></mergeCells>`
}

// formats makes a style for each code, from style 1 on.
func formats(codes ...string) string {
	list, styles := "", "<xf/>"
	for i, code := range codes {
		list += fmt.Sprintf(`<numFmt numFmtId="%d" formatCode="%s"/>`, 200+i, html.EscapeString(code))
		styles += fmt.Sprintf(`<xf numFmtId="%d"/>`, 200+i)
	}
	return "<styleSheet><numFmts>" + list + "</numFmts><cellXfs>" + styles + "</cellXfs></styleSheet>"
}

// summarize gives each entry as "line project user role".
func summarize(s *roster.Sheet) (entries []string) {
	for _, e := range s.Entries {
		entries = append(entries, fmt.Sprint(e.Line, " ", e.Project, " ", e.User, " ", e.Role))
	}
	return entries
}
