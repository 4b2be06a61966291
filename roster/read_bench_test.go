package roster_test

import (
	"flag"
	"fmt"
	"maps"
	"slices"
	"strings"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/bimplus-go/bimplus"
	"github.com/bimplus-go/bimplus/roster"
)

// Time should grow tenfold with the rows, whatever the other columns hold.
func BenchmarkReadOtherColumns(b *testing.B) {
	for _, other := range []struct{ name, cell string }{
		{"empty", ""}, {"notes", "Responsible for the fire safety concept until the end of May"}, {"addresses", "deputy@example.com"},
	} {
		for _, rows := range []int{10_000, 100_000} {
			b.Run(fmt.Sprint(other.name, "/rows=", rows), func(b *testing.B) {
				file := "project;email;role;other\n" + strings.Repeat("Brücke Nord;architect@example.com;Project_Editor;"+other.cell+"\n", rows)
				b.ReportAllocs()
				for b.Loop() {
					got, err := roster.Read(strings.NewReader(file))
					require.NoError(b, err)
					require.Len(b, got, rows)
				}
			})
		}
	}
}

var worstMiB = flag.Int("worst.mib", 2, "size of the files in BenchmarkReadWorst; 63 is just below the limit")

// Each file is a head, and a piece that is repeated up to the size. For the
// peak memory, run one at a time under /usr/bin/time -v.
func BenchmarkReadWorst(b *testing.B) {
	const noted = "project;email;role;note\n"
	repeat := strings.Repeat
	inQuotes := func(line string) string { return "P;a@example.com;R;\"" + repeat(line, (1<<20)/len(line)) + "\"\n" }
	files := map[string][2]string{
		"bad-rows":         {header, "x\n"},
		"long-bad-rows":    {header, "P" + repeat(";", 61) + "\n"},
		"tiny-rows":        {header, "a;b;c\n"},
		"most-entries":     {header, repeat("p", 28) + ";architect@example.com;Project_Ad\n"},
		"accents":          {header, repeat("\x80", 59) + ";a;R\n"},
		"accents-retried":  {header + "\"x\"\n", repeat("\x80", 59) + ";a;R\n"},
		"most-copies":      {header + "\"x\"\r\n", "\"'-" + repeat("\x80", 15) + repeat("x", 38) + "\";a;R\r\n"},
		"most-lines":       {noted + "\"x\"\n", inQuotes("@.;@.;@.;@.,@.,@.|@.|@.\t@.\t@.;@.\n")},
		"most-ids":         {noted + "\"x\"\n", inQuotes(";" + repeat("a", 31) + "g;,,||\t\t\n")},
		"most-addresses":   {noted + "\"x\"\n", inQuotes(repeat("@.,@.;@.|@.\t", 1000) + "\n")},
		"quoted-lists":     {noted + "\"x\"\n", "\"" + repeat("a@b.;", 12) + "\";;;\n"},
		"empty-lines":      {header, "\n"},
		"carriage-return":  {header, "\r"},
		"quotes":           {header, `"`},
		"quote-lines":      {header, "\"" + repeat(`";"`, 20) + "x\n"},
		"bare-quotes":      {header + "\"x\"\n", "a\"" + repeat(";", 58) + "@.\n"},
		"one-wide-row":     {header, ";"},
		"wide-quoted-row":  {header + "\"\"", ";"},
		"wide-rows":        {header + "\"x\"\n", "\"\"" + repeat(";", 16000) + "\n"},
		"wide-unclosed":    {header + "\"x\"\n", repeat(";", 1<<20) + "\"@.\n\"x\n"},
		"one-huge-cell":    {header + "P;a;", "x"},
		"huge-cells":       {header, "P;a;" + repeat(",'-", 1<<18) + "\n"},
		"other-separator":  {noted + "\"x\"\n", repeat("@.,@.|@.\t", 1<<16) + "\n"},
		"lines-in-a-cell":  {noted + "\"x\"\n", inQuotes("\n")},
		"cells-in-a-cell":  {noted + "\"x\"\n", inQuotes(";;\n")},
		"rows-in-a-cell":   {noted + "\"x\"\n", inQuotes(";@.;,,||\t\t\n")},
		"unread-rows":      {noted + "\"x\"\n", repeat("p", 50) + ";a;R;a@b.c\n"},
		"unread-copies":    {noted + "\"x\"\r\n", "\"'-" + repeat("\x80", 15) + repeat("x", 32) + "\";a;R;a@b\r\n"},
		"unread-cells":     {"project;email;role" + repeat(";n", 16000) + "\n\"x\"\n", ";;;a@b" + repeat(";x", 15999) + "\n"},
		"unread-words":     {noted + "\"x\"\n", ";;;" + repeat("@ \xe9", 1<<16) + "\n"},
		"notes":            {noted + "\"x\"\n", ";;;\"" + repeat("x, a@b.c, y;", 5) + "\"\n"},
		"noted-titles":     {"\"x\"\n", "\"" + repeat("a@b.c,", 1<<15) + "\";;\n"},
		"qualified-titles": {"\"x\"\n", repeat("\xe9 a b c d e f g h role;", 1<<14) + "\n"},
		"titles":           {"", "title\n"},
		"blank-titles":     {"\"x\"\n", repeat(";", 63) + "\n"},
		"wide-titles":      {"\"x\"\n", repeat("\xe9,;|\t", 1<<17) + "\n"},
		"quoted-titles":    {"\"x\"\n" + repeat("\"a\";\"\n", 98), repeat("\";\"\xe9abcdefgh", 1<<16) + "\n"},
		"long-titles":      {"\"x\"\n", repeat("\x80", 600<<10) + "\n"},
	}
	for _, name := range slices.Sorted(maps.Keys(files)) {
		b.Run(name, func(b *testing.B) {
			head, piece := files[name][0], files[name][1]
			file := head + repeat(piece, *worstMiB<<20/len(piece))
			if name == "noted-titles" {
				file = file[:min(len(file), len(head)+20*len(piece))]
			}
			if name == "blank-titles" || name == "noted-titles" {
				file += header
			}
			b.ReportAllocs()
			for b.Loop() {
				if _, err := roster.Read(strings.NewReader(file)); err != nil {
					require.ErrorIs(b, err, bimplus.ErrInvalidInput)
					require.Less(b, len(err.Error()), 256<<10)
				}
			}
		})
	}
}
