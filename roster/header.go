package roster

import (
	"encoding/csv"
	"strings"
	"unicode"

	"github.com/bimplus-go/bimplus/internal/sheet"
	"github.com/bimplus-go/bimplus/internal/text"
)

var columns = [...]string{"project", "email", "role"}

// columnOf returns the index in columns that a heading stands for, or -1.
func columnOf(heading string) int {
	letters := strings.Map(func(r rune) rune {
		if unicode.IsLetter(r) || unicode.IsDigit(r) {
			return unicode.ToLower(r)
		}
		return -1
	}, heading)
	switch letters {
	case "project", "projekt":
		return 0
	case "email", "emailaddress", "emailadresse":
		return 1
	case "role", "rolle":
		return 2
	}
	return -1
}

// A layout is what the header says about the rows below it.
type layout struct {
	comma   rune
	width   int
	at      [len(columns)]int // each column's place in a row
	skipped int               // lines above the header
}

const (
	maxTitleLines  = 100
	maxHeaderBytes = 256 << 10
)

// findHeader returns the text from the header on. It tries each line with each
// separator, which passes over a title and makes a "sep=" line needless.
func findHeader(content string) (layout, string, error) {
	var (
		nearest []string
		best    = -1
		skipped int
		titles  int
	)
	for line := range strings.Lines(content) {
		if strings.Trim(line, sheet.Separators+" \n") != "" {
			if titles++; titles > maxTitleLines {
				break
			}
			for _, comma := range sheet.Separators {
				cells, _ := newCSVReader(content[:min(len(content), maxHeaderBytes)], comma, true).Read()
				l, found, twice := matchHeader(cells)
				if found == len(columns) && twice != "" {
					return l, "", lineError(skipped+1, "the header has two %s columns", twice)
				}
				if found == len(columns) {
					l.comma, l.skipped = comma, skipped
					return l, content, nil
				}
				if found > best {
					nearest, best = cells, found
				}
			}
		}
		content = content[len(line):]
		skipped++
	}
	if best < 0 {
		return layout{}, "", invalid("the file is empty: it needs a header with the columns project, email and role")
	}
	return layout{}, "", invalid("no header with the columns project, email and role, apart by commas, semicolons or tabs (the nearest line has %q)",
		text.Excerpt(strings.Join(nearest, ", "), 100))
}

func matchHeader(cells []string) (l layout, found int, twice string) {
	l.width = len(cells)
	var seen [len(columns)]bool
	for i, cell := range cells {
		switch column := columnOf(cell); {
		case column < 0:
		case seen[column]:
			twice = columns[column]
		default:
			seen[column], l.at[column] = true, i
			found++
		}
	}
	return l, found, twice
}

func newCSVReader(content string, comma rune, lazyQuotes bool) *csv.Reader {
	r := csv.NewReader(strings.NewReader(content))
	r.Comma, r.FieldsPerRecord, r.LazyQuotes, r.ReuseRecord = comma, -1, lazyQuotes, true
	r.TrimLeadingSpace = comma != '\t' // it would swallow empty cells
	return r
}
