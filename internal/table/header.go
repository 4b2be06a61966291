package table

import (
	"slices"
	"strings"
	"unicode"

	"github.com/bimplus-go/bimplus/internal/sheet"
	"github.com/bimplus-go/bimplus/internal/text"
)

// Columns are the headings that a roster is written with.
var Columns = [...]string{"project", "email", "role"}

// columnOf returns the index in Columns that a heading stands for, or -1.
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
	}
	// "Rolle 2" counts, to be refused as a second column and not passed over.
	if name := strings.TrimRight(letters, "0123456789"); name == "role" || name == "rolle" {
		return 2
	}
	return -1
}

// A layout is what the header says about the rows below it.
type layout struct {
	comma   rune
	width   int
	at      [len(Columns)]int // each column's place in a row, or -1
	spill   int               // the place of an untitled column right after role, or 0
	skipped int               // lines above the header
}

// isRow reports whether a line that is not read as a row has the look of one.
// To pass over a real row would make Prune remove the person.
func (l layout) isRow(line string) bool {
	if strings.Count(line, string(l.comma)) < len(Columns)-1 {
		return false
	}
	cells := sheet.Split(line, l.comma)
	values := l.values(cells)
	_, isID := ParseID(values[1])
	return !slices.Contains(values[:], "") && (isID || strings.Contains(values[1], "@"))
}

func (l layout) values(cells []string) (values [len(Columns)]string) {
	for column, i := range l.at {
		if i < len(cells) {
			values[column] = sheet.Unguard(sheet.Trim(cells[i]))
		}
	}
	return values
}

const (
	maxTitleLines  = 100
	maxHeaderBytes = 256 << 10
)

// findHeader returns the layout, and the offset of the header. It tries each
// line with each separator, which passes over a title and makes a "sep=" line needless.
func findHeader(content string) (layout, int, error) {
	var (
		nearest, lacks          []string
		offset, skipped, titles int
	)
	for line := range strings.Lines(content) {
		if strings.Trim(line, sheet.Separators+" \n") != "" {
			if titles++; titles > maxTitleLines {
				break
			}
			for _, comma := range sheet.Separators {
				cells := sheet.Split(content[offset:min(len(content), offset+maxHeaderBytes)], comma)
				l, missing, twice := matchHeader(cells)
				l.comma, l.skipped = comma, skipped
				switch {
				case missing == nil && twice != "":
					return l, 0, sheet.Errorf(skipped+1, "the header has two %s columns: keep one, and give each role its own row", twice)
				case missing == nil:
					return l, offset, nil
				case lacks == nil || len(missing) < len(lacks):
					nearest, lacks = cells, missing
				}
			}
		}
		offset += len(line)
		skipped++
	}
	if lacks == nil {
		return layout{}, 0, sheet.Errorf(0, "the file is empty: it needs a header with the columns project, email and role")
	}
	return layout{}, 0, sheet.Errorf(0, "no header with the columns project, email and role: the nearest line, %q, lacks %s",
		text.Excerpt(strings.Join(nearest, ", "), 100), strings.Join(lacks, ", "))
}

func matchHeader(cells []string) (l layout, missing []string, twice string) {
	l = layout{width: len(cells), at: [...]int{-1, -1, -1}}
	for i, cell := range cells {
		switch column := columnOf(cell); {
		case column >= 0 && l.at[column] >= 0:
			twice = Columns[column]
		case column >= 0:
			l.at[column] = i
		case sheet.Trim(cell) == "" && i == l.at[2]+1:
			l.spill = i
		}
	}
	for column, i := range l.at {
		if i < 0 {
			missing = append(missing, Columns[column])
		}
	}
	return l, missing, twice
}
