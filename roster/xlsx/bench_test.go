package xlsx_test

import (
	"archive/zip"
	"bytes"
	"flag"
	"fmt"
	"io"
	"maps"
	"slices"
	"strconv"
	"strings"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/bimplus-go/bimplus"
	"github.com/bimplus-go/bimplus/roster"
	"github.com/bimplus-go/bimplus/roster/xlsx"
)

// Time and memory should grow tenfold with the rows, in both formats.
func BenchmarkFormats(b *testing.B) {
	for _, format := range []struct {
		name  string
		write func(io.Writer, []roster.Entry) error
		read  func(io.Reader) (*roster.Sheet, error)
	}{
		{"csv", func(w io.Writer, e []roster.Entry) error { return roster.Write(w, e, ';') }, roster.ReadSheet},
		{"xlsx", xlsx.Write, func(r io.Reader) (*roster.Sheet, error) { return xlsx.Read(r, "") }},
	} {
		for _, rows := range []int{10_000, 100_000} {
			b.Run(fmt.Sprint(format.name, "/rows=", rows), func(b *testing.B) {
				entries := make([]roster.Entry, rows)
				for i := range entries {
					entries[i] = roster.Entry{Project: fmt.Sprint("Brücke ", i%100), User: fmt.Sprintf("p%04d@example.com", i/100), Role: "Project_Editor"}
				}
				var file bytes.Buffer
				b.Run("write", func(b *testing.B) {
					b.ReportAllocs()
					for b.Loop() {
						file.Reset()
						require.NoError(b, format.write(&file, entries))
					}
				})
				b.Run("read", func(b *testing.B) {
					if file.Len() == 0 {
						require.NoError(b, format.write(&file, entries))
					}
					b.ReportAllocs()
					for b.Loop() {
						got, err := format.read(bytes.NewReader(file.Bytes()))
						require.NoError(b, err)
						require.Len(b, got.Entries, rows)
					}
				})
			})
		}
	}
}

var worstMiB = flag.Int("worst.mib", 1, "unpacked size of the workbooks in BenchmarkReadWorst; 63 is just below the limit")

// For the peak memory, run one at a time under /usr/bin/time -v.
func BenchmarkReadWorst(b *testing.B) {
	size := *worstMiB << 20
	fill := func(piece string) string { return strings.Repeat(piece, size/len(piece)) }
	numbered := func(format string, most int) string {
		var out strings.Builder
		for i := 2; out.Len() < size && i <= most; i++ {
			out.WriteString(strings.ReplaceAll(format, "#", strconv.Itoa(i)))
		}
		return out.String()
	}
	rows := func(xml string) book { return newBook(sheetData(header, xml)) }
	texts := func(bk book, xml string) book { return bk.with("xl/strings.xml", "<sst>"+xml+"</sst>") }
	const shared, one, maxRows = `<c t="s"><v>0</v></c>`, "<c><v>1</v></c>", 1 << 20
	sharedRows := func(text string) book {
		return texts(rows(fill("<row>"+shared+shared+shared+"</row>")), "<si><t>"+text+"</t></si>")
	}
	books := map[string]func() book{
		"bad-rows":     func() book { return rows(numbered(`<row r="#"><c r="A#"><v>1</v></c></row>`, maxRows)) },
		"tiny-rows":    func() book { return rows(fill("<row>" + one + one + one + "</row>")) },
		"empty-cells":  func() book { return rows(fill("<row>" + strings.Repeat(`<c s="1000"/>`, 16000) + "</row>")) },
		"wide-rows":    func() book { return rows(fill("<row>" + strings.Repeat(one, 16000) + "</row>")) },
		"last-column":  func() book { return rows(numbered(`<row><c r="XFD#"><v>1</v></c></row>`, maxRows)) },
		"attributes":   func() book { return newBook(fill("<x " + strings.Repeat(`a=""`, 250) + "/>")) },
		"instructions": func() book { return newBook(fill("<?a?>x")) },
		"entities":     func() book { return newBook(fill("<x>" + strings.Repeat("&#1234;", 1000) + "</x>")) },
		"nested-tags": func() book {
			return newBook(strings.Repeat("<x "+strings.Repeat(`a=""`, size/256)+">", 60))
		},
		"packed-styles": func() book {
			return newBook(plain).with("xl/styles.xml", "<styleSheet><fonts>"+fill("<font/>")+"</fonts></styleSheet>")
		},
		"many-texts": func() book { return texts(newBook(plain), fill("<si/>")) },
		"one-huge-text": func() book {
			return texts(rows(shared), "<si>"+fill("<r><t>"+strings.Repeat("_x0041_", 999)+"</t></r>")+"</si>")
		},
		"one-text-of-cells": func() book {
			return texts(rows(shared), "<si>"+fill("<r><t>"+strings.Repeat(",", 9999)+"</t></r>")+"</si>")
		},
		"long-texts-of-cells": func() book {
			return texts(rows(strings.Repeat("<row>"+shared+"</row>", *worstMiB)), "<si><t>"+strings.Repeat("@.,@.;@.|@.\t", 86_000)+"</t></si>")
		},
		"dense-attributes": func() book { return newBook(fill(`<x a=""b=""/>`)) },
		"one-text-reused":  func() book { return sharedRows(strings.Repeat("x", 32_000)) },
		"one-row-reused":   func() book { return sharedRows("@.,@.|@.\t@.;,|\t;") },
		"whole-sheet":      func() book { return newBook(plain + merged("A2:XFD1048576")) },
		"whole-columns":    func() book { return newBook(plain + merged("A2:A1048576", "B2:B1048576", "C2:C1048576")) },
		"reversed-rows": func() book {
			return rows(numbered(`<row r="#"><c><v>1</v></c></row><row r="1"><c r="D1"/></row>`, maxRows))
		},
		"unread-cells": func() book {
			return texts(newBook(plain, sheetData(fill("<row>"+strings.Repeat(shared, 100)+"</row>"))), "<si><t>a@b</t></si>")
		},
		"unread-merges": func() book {
			var refs []string
			for _, first := range "ABCDEFGHIJKLMNOPQRSTUVWXYZ" {
				refs = append(refs, fmt.Sprintf("%c1:%[1]c1048576", first))
			}
			return newBook(plain, sheetData(strings.Repeat("a@b;", 26), numbered(`<row><c r="AA#"><v>1</v></c></row>`, maxRows))+merged(refs...))
		},
		"qualified-titles": func() book {
			title := strings.Repeat("<row>"+strings.Repeat(shared, size/21/200)+"</row>", 100)
			return texts(newBook(sheetData(title), sheetData(title)), "<si><t>é a b c d e f g h role</t></si>")
		},
		"strike-rules": func() book {
			rules := strings.Repeat(strikeRule("A1:C1048576", `type="expression"`, `$C1="x"`), 1000)
			return newBook(sheetData(header, strings.Repeat("<row>"+one+one+one+"</row>", size/100))+rules).with("xl/styles.xml", strikeStyles)
		},
		"many-merges": func() book {
			titles := append(slices.Repeat([]string{"title"}, 99), header)
			return newBook(sheetData(titles...) + "<mergeCells>" + numbered(`<mergeCell ref="A#:XFD#"/>`, maxRows) + "</mergeCells>")
		},
		"one-sheet-reused": func() book {
			return rows(fill("<row>" + one + "</row>")[:size/26/8*26]).edit(workbookPart, "<sheets>", "<sheets>"+strings.Repeat(`<sheet name="x" r:id="S1"/>`, 9000))
		},
		"formatted-numbers": func() book {
			return rows(numbered(`<row><c s="1"><v>#.123456789</v></c></row>`, size/100)).with("xl/styles.xml", formats(strings.Repeat("[$-407]dddd mmm ", 15)))
		},
	}
	files := map[string]func(*testing.B) []byte{
		"zip-bomb": func(b *testing.B) []byte { return rawPart(b, make([]byte, size), 1<<40) },
		// Each of these deflate blocks declares its own codes, and holds nothing.
		"empty-blocks": func(b *testing.B) []byte {
			const block = "\x04\xc0\x81\x08\x00\x00\x00\x00\x20\x7f\xeb\x43\x00\x1c\x88\x00\x00\x00\x00\x00\xf2\xb7\x3e"
			return rawPart(b, bytes.Repeat([]byte(block), size/4/len(block)), 1000)
		},
		"many-parts": func(b *testing.B) []byte {
			var file bytes.Buffer
			z := zip.NewWriter(&file)
			for i := range size / 92 {
				_, err := z.CreateRaw(&zip.FileHeader{Name: strconv.Itoa(i)})
				require.NoError(b, err)
			}
			require.NoError(b, z.Close())
			return file.Bytes()
		},
	}
	for name, build := range books {
		files[name] = func(b *testing.B) []byte { return build().zipped(b) }
	}
	for _, name := range slices.Sorted(maps.Keys(files)) {
		b.Run(name, func(b *testing.B) {
			file := files[name](b)
			b.ReportAllocs()
			for b.Loop() {
				if _, err := xlsx.Read(bytes.NewReader(file), ""); err != nil {
					require.ErrorIs(b, err, bimplus.ErrInvalidInput)
					require.Less(b, len(err.Error()), 256<<10)
					b.Logf("%.90s", err)
				}
			}
		})
	}
}
