package table

import (
	"slices"
	"strings"
	"unicode"

	"github.com/bimplus-go/bimplus/internal/sheet"
)

// maxQualifiedBytes tells a heading from a sentence.
const maxQualifiedBytes = 120

// With one of these words, a heading is about another person, the past or a
// detail, as "Manager email", "Old role" and "Project status" are.
//
//nolint:misspell // the words are in several languages
var otherMeanings = strings.Fields(`
	manager managers supervisor lead leader owner approver sender inviter deputy cc
	old former previous last removed revoked no not
	status date start end phase description comment note notes sent verified
	leiter leitung vorgesetzter vorgesetzten vertreter vertretung absender
	alt alte altes bisher bisherige bisheriges fruhere fruheres vorherige vorheriges
	datum beginn ende beschreibung bemerkung kommentar gesendet
	ancien responsable anterior precedente responsabile oude vorige`)

// qualifiedFieldOf returns the field whose heading a cell has with a qualifier, as
// in "Member Role" or "Role [Required]", or -1. doubtful means that the qualifier
// may make it a heading for something else.
func qualifiedFieldOf(cell string) (field int, doubtful bool) {
	if len(cell) > maxQualifiedBytes || strings.Contains(cell, "@") {
		return -1, false
	}
	heading := withoutBrackets(cell)
	if strings.ContainsAny(heading, sheet.Separators) { // several cells, split at the wrong separator
		return -1, false
	}
	letters, ends := splitWords(heading)
	var fits [len(Fields)]bool
	for _, end := range ends {
		for _, part := range [...]string{letters[:end], letters[end:]} {
			if field := max(lookUp(mainHeadings, part), lookUp(synonyms, part)); field >= 0 {
				fits[field] = true
			}
		}
	}
	// "Role in project" and "Project contact email" are not about the project.
	switch {
	case fits[email] && fits[role]:
		return -1, false
	case fits[email]:
		field = email
	case fits[role]:
		field = role
	case fits[project]:
		field = project
	default:
		return -1, false
	}
	letters, ends = splitWords(cell)
	start := 0
	for _, end := range ends {
		doubtful, start = doubtful || slices.Contains(otherMeanings, letters[start:end]), end
	}
	return field, doubtful
}

// withoutBrackets replaces whatever is in brackets with spaces.
func withoutBrackets(s string) string {
	depth := 0
	return strings.Map(func(r rune) rune {
		switch {
		case r == '(' || r == '[':
			depth++
		case r == ')' || r == ']':
			depth = max(0, depth-1)
		case depth == 0:
			return r
		}
		return ' '
	}, s)
}

// splitWords returns the letters and digits of a heading in the form in which
// headings are listed, and the offset at which each word ends. "MemberRole" is two words.
func splitWords(heading string) (letters string, ends []int) {
	var out strings.Builder
	out.Grow(len(heading))
	ends = make([]int, 0, 8)
	previous := ' '
	for _, r := range withoutAccents(heading) + " " {
		if isAlphanumeric(previous) && (!isAlphanumeric(r) || unicode.IsLower(previous) && unicode.IsUpper(r)) {
			ends = append(ends, out.Len())
		}
		if isAlphanumeric(r) {
			out.WriteRune(unicode.ToLower(r))
		}
		previous = r
	}
	return out.String(), ends
}

func isAlphanumeric(r rune) bool { return unicode.IsLetter(r) || unicode.IsDigit(r) }
