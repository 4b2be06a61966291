package table

import (
	"slices"
	"strings"
	"unicode"

	"github.com/bimplus-go/bimplus/internal/sheet"
)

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

// hasAddress is [isAddress] for the email column, where a domain needs no dot.
func (rec record) hasAddress() bool { return isAddress(rec[email]) || isAddress(rec[email]+".") }

// mayHoldAddress is a quick test that spares most text the slower ones.
func mayContainAddress(s string) bool {
	return len(s) >= idLength || strings.Contains(s, "@") && strings.Contains(s, ".")
}

// bare drops the quotes and separators around a piece of a line.
func trimDelimiters(piece string) string {
	return strings.TrimFunc(piece, func(r rune) bool { return r == '"' || r == ',' || r == ';' || r == '|' || sheet.IsPadding(r) })
}

// mayBeRow is the test for cells that stand where a row's would. It takes any
// mention of an address, since such a row would not be a title either.
func (rec record) mayBeRow() bool {
	if slices.Contains(rec[:], "") {
		return false
	}
	_, isID := ParseID(rec[email])
	return isID || strings.Contains(rec[email], "@")
}

func (t *Table) splitter() *sheet.Splitter {
	return t.splitters[strings.IndexRune(sheet.Separators, t.comma)]
}

func hasEnoughSeparators(line string, comma rune) bool {
	return strings.Count(line, string(comma)) >= len(Fields)-1
}

// readsAsRow reports whether a line would be a row if it were read by itself.
func (t *Table) readsAsRow(line string) bool {
	return (len(line) >= idLength || strings.Contains(line, "@")) && hasEnoughSeparators(line, t.comma) &&
		t.record(slices.All(t.splitter().Split(line))).mayBeRow()
}

// looksLikeRow reports whether a line has a row's cells between the file's
// separators, whatever its quotes.
func (t *Table) looksLikeRow(line string) bool {
	if !mayContainAddress(line) || !hasEnoughSeparators(line, t.comma) || !t.piecesFormRow(t.splitter().SplitIgnoringQuotes(line)) {
		return false
	}
	if strings.Contains(line, `"`) && strings.Count(line, "@") > 1 {
		// A list of addresses is a note, so the quotes around one hide no row.
		cells := t.splitter().SplitStrictly(line)
		if len(cells) == t.width && !slices.ContainsFunc(cells, t.mayContainCells) {
			return t.piecesFormRow(cells)
		}
	}
	return true
}

// mayHideCells reports whether a cell has the file's separator in it, and is not just a list of addresses.
func (t *Table) mayContainCells(cell string) bool {
	return strings.ContainsRune(cell, t.comma) &&
		(strings.Count(cell, "@") < 2 || slices.ContainsFunc(t.splitter().SplitIgnoringQuotes(cell), isOtherText))
}

func (t *Table) piecesFormRow(pieces []string) bool {
	if extra := len(pieces) - t.width; extra > 0 && slices.Max(t.Columns[:]) >= len(Fields) {
		// Separators in the other columns may have moved the three to the right.
		return countFilled(pieces) >= len(Fields) && slices.ContainsFunc(pieces[t.Columns[email]:][:extra+1], isAddress)
	}
	rec := t.record(slices.All(pieces))
	endsNote := len(pieces) < t.width && strings.HasSuffix(rec[email], `"`) && !strings.HasPrefix(rec[email], `"`)
	return !endsNote && !slices.Contains(rec[:], "") && isAddress(rec[email])
}

func countFilled(pieces []string) (n int) {
	for _, piece := range pieces {
		if piece != "" {
			n++
		}
	}
	return n
}

// otherSeparator returns a separator, other than the file's, that splits a line
// into three or more cells with an address among them, or 0. A mere list of
// email addresses is a note.
func (t *Table) otherSeparator(line string) rune {
	if !mayContainAddress(line) {
		return 0
	}
	for i, comma := range sheet.Separators {
		if comma == t.comma || !hasEnoughSeparators(line, comma) {
			continue
		}
		pieces := t.splitters[i].SplitIgnoringQuotes(line)
		if slices.ContainsFunc(pieces, isAddress) && slices.ContainsFunc(pieces, isOtherText) {
			return comma
		}
	}
	return 0
}

func isOtherText(piece string) bool {
	return piece != "" && !strings.Contains(piece, "@") && trimDelimiters(piece) != ""
}
