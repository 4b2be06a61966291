package table

import (
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/bimplus-go/bimplus/internal/sheet"
	"github.com/bimplus-go/bimplus/internal/text"
)

// maxListedHeadings bounds the length of an error.
const maxListedHeadings = 256

// A MissingColumnError means that no line is a header. It describes the line that
// is most likely meant as one.
type MissingColumnError struct {
	Missing []string // those of [Fields] that have no column
	Reason  string
	score   int
}

func (e *MissingColumnError) Error() string { return e.Reason }

// HeaderScore says how close the search that failed with err came to finding a header.
// It is zero if there was no line to look at.
func HeaderScore(err error) int {
	if missing, ok := errors.AsType[*MissingColumnError](err); ok {
		return missing.score
	}
	return 0
}

// score orders the rows that are no header. A row with an address is data, and one
// cell with a qualified heading is a title such as "Project team". Among the others,
// known headings count, above all that for the email, and then the number of cells.
func (m *headerMatch) score() int {
	score := 0
	if !m.hasAddress {
		score = 8
	}
	for field, weight := range [...]int{project: 2, email: 3, role: 2} {
		if m.columns[field] != nil && (m.filledCells > 1 || m.rank != qualified) {
			score += weight
		}
	}
	return score*2*sheet.MaxColumns + m.filledCells
}

func (m *headerMatch) missingColumnError(cells []Cell) *MissingColumnError {
	var headings []string
	for _, c := range cells {
		if cell := sheet.Trim(c.Text); cell != "" {
			if headings = append(headings, text.Excerpt(cell, 100)); len(headings) == maxListedHeadings {
				break
			}
		}
	}
	if more := m.filledCells - len(headings); more > 0 {
		headings = append(headings, fmt.Sprintf("and %d more", more))
	}
	var lacks []string
	for field, heading := range m.layout.chosenHeadings() {
		switch name := Fields[field]; {
		case !slices.Contains(m.missing, name):
		case heading != "":
			lacks = append(lacks, fmt.Sprintf("%s (no heading is %q)", name, text.Excerpt(heading, 100)))
		case m.columns[field] != nil:
			lacks = append(lacks, fmt.Sprintf("%s (%d headings could mean it)", name, len(m.columns[field])))
		default:
			lacks = append(lacks, name)
		}
	}
	reason := fmt.Sprintf("no header with the %s: the nearest line, %q, lacks %s", m.layout.Columns(), strings.Join(headings, ", "), strings.Join(lacks, ", "))
	if m.fixed == (record{}) {
		reason += neededLayout
	}
	return &MissingColumnError{Missing: m.missing, Reason: reason, score: m.score()}
}

// neededLayout is for someone whose list has another shape, such as a column for each project.
const neededLayout = `. A roster has one row for each person, project and role, like this:
  project      email                  role
  Schule West  architect@example.com  Project_Editor
  Brücke Nord  architect@example.com  Project_Viewer`
