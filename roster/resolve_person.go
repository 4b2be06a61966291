package roster

import (
	"errors"
	"net/mail"
	"strings"
	"unicode"

	"github.com/bimplus-go/bimplus"
	"github.com/bimplus-go/bimplus/internal/sheet"
)

const (
	personNoun     = "person"
	maxPastedBytes = 512
)

// resolvePerson resolves an id, an address, or an address as mail programs copy it.
func resolvePerson(people *nameIndex[bimplus.User], cell string) (bimplus.User, error) {
	user, err := people.resolve(cell)
	if _, notFound := errors.AsType[*notFoundError](err); !notFound {
		return user, err
	}
	switch address, several := pastedAddress(cell); {
	case several:
		return user, lazyError(func() string {
			return quoteCell(cell) + " has more than one address: give each person a row of their own"
		})
	case address != "":
		return people.resolve(address)
	}
	return user, err
}

func hasPerson(people *nameIndex[bimplus.User], cell string) bool {
	_, err := resolvePerson(people, cell)
	return err == nil
}

// unknownAddress returns the address in a cell if nobody in people has it, or else "".
func unknownAddress(people *nameIndex[bimplus.User], cell string) string {
	if address, _ := pastedAddress(cell); isAddress(address) && !people.hasMatch(cell) && !people.hasMatch(address) {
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

// pastedAddress returns the address in "a@b", "mailto:a@b" or "Name <a@b>;". It
// returns "" for text like "replaces a@b", which may be about someone else.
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

// bareAddress removes quotation marks, and the "mailto:" and subject of a link.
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
