package table

import (
	"slices"
	"strings"
	"unicode"

	"github.com/google/uuid"

	"github.com/bimplus-go/bimplus/internal/sheet"
)

// This file has the heuristics that tell a row in the wrong place from a title or a note.

const minIDLength = 32 // the shortest form of a UUID, which has no hyphens

// ParseID returns the id in a cell that holds one and nothing else.
func ParseID(cell string) (uuid.UUID, bool) {
	if cell = sheet.Trim(cell); len(cell) < minIDLength {
		return uuid.Nil, false
	}
	id, err := uuid.Parse(cell)
	return id, err == nil
}

// isAddress reports whether a cell is a person's address or id, in any form
// that people paste, and not a sentence that mentions one.
func isAddress(cell string) bool {
	if cell == "" || !mayContainAddress(cell) {
		return false
	}
	cell = trimDelimiters(cell)
	if _, isID := ParseID(cell); isID {
		return true
	}
	if inner, ok := strings.CutSuffix(cell, ">"); ok {
		cell = sheet.Trim(inner[strings.LastIndexByte(inner, '<')+1:])
	}
	name, domain, _ := strings.Cut(cell, "@")
	return name != "" && strings.Contains(domain, ".") &&
		!strings.ContainsAny(cell, sheet.Separators+"/") && !strings.ContainsFunc(cell, unicode.IsSpace)
}

// hasAddress reports whether the email field is an address. There, the domain needs no
// dot.
func (rec record) hasAddress() bool { return isAddress(rec[email]) || isAddress(rec[email]+".") }

// mayContainAddress is a cheap check that lets most text skip the slower ones.
func mayContainAddress(s string) bool {
	return len(s) >= minIDLength || strings.Contains(s, "@") && strings.Contains(s, ".")
}

// trimDelimiters removes the quotes, separators and spaces around a piece of a line.
func trimDelimiters(piece string) string {
	return strings.TrimFunc(piece, func(r rune) bool { return r == '"' || r == ',' || r == ';' || r == '|' || sheet.IsPadding(r) })
}

// mayBeRow reports whether all three fields are filled, and the email field is an id or
// has an @ anywhere. It can be this broad because a title does not have that shape. With
// fewer than three columns a title can have it, so the field must then be an address.
func (h *Header) mayBeRow(rec record) bool {
	if slices.Contains(rec[:], "") {
		return false
	}
	if h.fieldColumns < len(Fields) {
		return rec.hasAddress()
	}
	_, isID := ParseID(rec[email])
	return isID || strings.Contains(rec[email], "@")
}

func (t *Table) splitter() *sheet.Splitter {
	return t.splitters[strings.IndexRune(sheet.Separators, t.comma)]
}

func (h *Header) hasEnoughSeparators(line string, comma rune) bool {
	return strings.Count(line, string(comma)) >= h.fieldColumns-1
}

// readsAsRow reports whether a line would be a row if it were read by itself.
func (t *Table) readsAsRow(line string) bool {
	return (len(line) >= minIDLength || strings.Contains(line, "@")) && t.hasEnoughSeparators(line, t.comma) &&
		t.mayBeRow(t.csvRecord(t.splitter().Split(line)))
}

// looksLikeRow reports whether a line would be a row if its quotes were ignored.
func (t *Table) looksLikeRow(line string) bool {
	if !mayContainAddress(line) || !t.hasEnoughSeparators(line, t.comma) || !t.piecesFormRow(t.splitter().SplitIgnoringQuotes(line)) {
		return false
	}
	if strings.Contains(line, `"`) && strings.Count(line, "@") > 1 {
		// A quoted list of addresses is a note, so its quotes are respected.
		cells := t.splitter().SplitStrictly(line)
		if len(cells) == t.width && !slices.ContainsFunc(cells, t.mayContainCells) {
			return t.piecesFormRow(cells)
		}
	}
	return true
}

// mayContainCells reports whether a cell contains the file's separator, and is not just a
// list of addresses.
func (t *Table) mayContainCells(cell string) bool {
	return strings.ContainsRune(cell, t.comma) &&
		(strings.Count(cell, "@") < 2 || slices.ContainsFunc(t.splitter().SplitIgnoringQuotes(cell), isOtherText))
}

// piecesFormRow reports whether the pieces of a line fill the three fields, with an
// address.
func (t *Table) piecesFormRow(pieces []string) bool {
	if extra := len(pieces) - t.width; extra > 0 && slices.Max(t.Columns[:]) >= t.fieldColumns {
		// Separators in the other columns may have moved the fields to the right.
		filled := 0
		for _, piece := range pieces {
			filled += min(len(piece), 1)
		}
		return filled >= t.fieldColumns && slices.ContainsFunc(pieces[t.Columns[email]:][:extra+1], isAddress)
	}
	rec := t.csvRecord(pieces)
	endsNote := len(pieces) < t.width && strings.HasSuffix(rec[email], `"`) && !strings.HasPrefix(rec[email], `"`)
	return !endsNote && !slices.Contains(rec[:], "") && isAddress(rec[email])
}

// otherSeparator returns a separator, other than the file's, that splits a line
// into enough cells for a row, with an address among them, or 0. A mere list of
// email addresses is a note.
func (t *Table) otherSeparator(line string) rune {
	if !mayContainAddress(line) {
		return 0
	}
	for i, comma := range sheet.Separators {
		if comma == t.comma || !t.hasEnoughSeparators(line, comma) {
			continue
		}
		pieces := t.splitters[i].SplitIgnoringQuotes(line)
		if slices.ContainsFunc(pieces, isAddress) && slices.ContainsFunc(pieces, isOtherText) {
			return comma
		}
	}
	return 0
}

// isOtherText reports whether a piece of a line has text that is not an email address.
func isOtherText(piece string) bool {
	return piece != "" && !strings.Contains(piece, "@") && trimDelimiters(piece) != ""
}
