package roster

import (
	"fmt"
	"net/mail"
	"strings"
	"unicode"

	"github.com/bimplus-go/bimplus"
	"github.com/bimplus-go/bimplus/internal/sheet"
	"github.com/bimplus-go/bimplus/internal/text"
)

const maxPastedBytes = 512

// findPerson resolves an id, an address, or an address as mail programs copy it.
func findPerson(people *nameIndex[bimplus.User], cell string) (bimplus.User, fault) {
	user, fault := people.resolve(cell, inTheTeam(people, cell))
	if fault == nil || people.knows(cell) {
		return user, fault
	}
	switch address, several := pastedAddress(cell); {
	case several:
		return user, faultf("%s has more than one address: give each person a row of their own", cell)
	case address != "":
		return people.resolve(address, inTheTeam(people, address))
	}
	return user, fault
}

// inTheTeam is the hint for an unknown person. It names an address that is only
// a slip of the finger away.
func inTheTeam(people *nameIndex[bimplus.User], cell string) func() string {
	return func() string {
		local, _, _ := strings.Cut(cell, "@")
		hint, limit := "in the team", min(2, len(local)/3)+1
		if people.isTooLong(cell) {
			return hint
		}
		wanted := sheet.Fold(cell)
		for part := people; part != nil; part = part.outer {
			for _, user := range part.items {
				if edits := text.EditDistance(wanted, strings.ToLower(user.Email), limit); edits < limit {
					hint, limit = fmt.Sprintf("in the team (did you mean %s?)", quoteCell(user.Email)), edits
				}
			}
		}
		return hint
	}
}

// newAddress returns the address in a cell that names nobody in people, or "".
func newAddress(people *nameIndex[bimplus.User], cell string) string {
	if address, _ := pastedAddress(cell); isAddress(address) && !people.knows(cell) && !people.knows(address) {
		return address
	}
	return ""
}

// isAddress reports whether an invitation could be sent to s.
func isAddress(s string) bool {
	parsed, err := mail.ParseAddress(s)
	return err == nil && parsed.Address == s && strings.Contains(s[strings.LastIndexByte(s, '@'):], ".") &&
		!strings.ContainsFunc(s, func(r rune) bool { return !unicode.IsPrint(r) })
}

// pastedAddress returns the address in "a@b", "mailto:a@b" or "Name <a@b>;". Text
// that merely mentions one, like "replaces a@b", may be about someone else.
func pastedAddress(cell string) (address string, several bool) {
	if len(cell) > maxPastedBytes {
		return "", false
	}
	for word := range strings.FieldsFuncSeq(cell, func(r rune) bool { return unicode.IsSpace(r) || strings.ContainsRune(`<>()[],;|"`, r) }) {
		if !strings.Contains(word, "@") {
			continue
		}
		if word = bareAddress(word); address != "" && !strings.EqualFold(word, address) {
			return "", true
		}
		address = word
	}
	for piece := range strings.FieldsFuncSeq(cell, func(r rune) bool { return r == ';' || r == '\n' }) {
		piece = sheet.Trim(strings.Trim(sheet.Trim(piece), ","))
		if open := strings.LastIndexAny(piece, "<(["); open >= 0 && strings.ContainsAny(piece[len(piece)-1:], ">)]") {
			piece = piece[open+1 : len(piece)-1]
		} else if piece == "" {
			continue
		}
		if !strings.EqualFold(bareAddress(piece), address) {
			return "", false
		}
	}
	return address, false
}

// bareAddress takes off quotation marks, and what makes an address a link.
func bareAddress(s string) string {
	const scheme = "mailto:"
	if s = sheet.Trim(s); len(s) > 2 && s[0] == s[len(s)-1] && (s[0] == '\'' || s[0] == '"') {
		s = s[1 : len(s)-1]
	}
	if len(s) > len(scheme) && strings.EqualFold(s[:len(scheme)], scheme) {
		s, _, _ = strings.Cut(s[len(scheme):], "?subject=")
	}
	return sheet.Trim(s)
}
