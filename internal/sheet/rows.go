package sheet

import (
	"bufio"
	"encoding/csv"
	"errors"
	"iter"
	"strings"
)

// maxRowBytes bounds the memory for one row: encoding/csv takes 40 bytes for each cell.
const maxRowBytes = 4 << 20

// A Row is one record of a CSV file.
type Row struct {
	Line  int      // the line on which the row starts
	Text  string   // the raw text, without the final line end
	Cells []string // valid until the next row is read
	// Unclosed means that a quotation mark opens a cell and does not close at its end. Such a
	// row has no cells, and the next row starts on the next line.
	Unclosed bool
	// BareQuote means that a cell which is not quoted has a quotation mark in it.
	BareQuote bool
}

// Quoted reports for each cell of a row whether quotation marks enclose it.
func (r Row) Quoted(comma rune) []bool {
	quoted, rest := make([]bool, len(r.Cells)), r.Text
	for i, cell := range r.Cells {
		if quoted[i] = strings.HasPrefix(strings.TrimLeft(rest, " "), `"`); quoted[i] {
			for range strings.Count(cell, string(comma)) {
				_, rest, _ = strings.Cut(rest, string(comma))
			}
		}
		_, rest, _ = strings.Cut(rest, string(comma))
	}
	return quoted
}

// Rows yields the rows of content. Their line numbers start after linesAbove. An error
// means that the file exceeds a limit, and ends the sequence.
//
// A quote that opens a cell must close. With csv.Reader's LazyQuotes, all the rows after
// an unclosed quote would become the text of that cell.
func Rows(content string, comma rune, linesAbove int) iter.Seq2[Row, error] {
	return func(yield func(Row, error) bool) {
		s, rest, line := NewSplitter(comma), content, linesAbove+1
		for count := line; rest != ""; count++ {
			row := s.nextRow(rest[:min(len(rest), maxRowBytes+1)])
			row.Line = line
			var err error
			switch {
			case count > MaxRows:
				err = Errorf(0, "the file has more than 1,048,576 rows: split it by project")
			case len(row.Text) > maxRowBytes:
				err = Errorf(line, "the row is longer than 4 MiB: check that the file is a table, and that its quotation marks close")
			case len(row.Cells) > MaxColumns:
				err = Errorf(line, "the row has more than 16,384 columns: check that the file is a table")
			}
			if row.Text != "" || err != nil {
				if !yield(row, err) || err != nil {
					return
				}
			}
			line += 1 + strings.Count(row.Text, "\n")
			rest = rest[min(len(rest), len(row.Text)+1):]
		}
	}
}

// A Splitter splits rows at one separator, and reuses its buffers.
type Splitter struct {
	source strings.Reader
	buffer *bufio.Reader
	csv    *csv.Reader
	cells  []string
}

// NewSplitter returns a Splitter for one of [Separators].
func NewSplitter(comma rune) *Splitter {
	s := &Splitter{}
	s.buffer = bufio.NewReader(&s.source)
	s.csv = csv.NewReader(s.buffer)
	s.csv.Comma, s.csv.FieldsPerRecord, s.csv.ReuseRecord = comma, -1, true
	s.csv.TrimLeadingSpace = comma != '\t' // trimming tabs would drop empty cells
	return s
}

// Split returns the cells of the first row in content, and tolerates misplaced quotes. The
// cells are valid until the next call.
func (s *Splitter) Split(content string) []string {
	cells, _, _ := s.read(content, true)
	return cells
}

// SplitStrictly is like [Splitter.Split], but returns nil if a quote is misplaced.
func (s *Splitter) SplitStrictly(content string) []string {
	if cells, _, err := s.read(content, false); err == nil {
		return cells
	}
	return nil
}

// SplitIgnoringQuotes splits line at every separator, even between quotes. The pieces are
// valid until the next call.
func (s *Splitter) SplitIgnoringQuotes(line string) []string {
	cells, start := s.cells[:0], 0
	for i := range len(line) { // strings.Split is several times slower on short cells
		if rune(line[i]) == s.csv.Comma {
			cells, start = append(cells, line[start:i]), i+1
		}
	}
	cells = append(cells, line[start:])
	s.cells = cells
	return cells
}

func (s *Splitter) nextRow(content string) Row {
	line, _, _ := strings.Cut(content, "\n")
	if !strings.Contains(line, `"`) {
		return Row{Text: line, Cells: s.SplitIgnoringQuotes(line)}
	}
	cells, size, err := s.read(content, false)
	text := strings.TrimSuffix(content[:size], "\n")
	switch {
	case err == nil || len(text) > maxRowBytes:
		return Row{Text: text, Cells: cells}
	case errors.Is(err, csv.ErrBareQuote): // a quote inside a cell, as typed by hand
		return Row{Text: text, Cells: s.Split(text), BareQuote: true}
	}
	return Row{Text: line, Unclosed: true}
}

func (s *Splitter) read(content string, lazyQuotes bool) (cells []string, size int, err error) {
	s.source.Reset(content)
	s.buffer.Reset(&s.source)
	s.csv.LazyQuotes = lazyQuotes
	start := s.csv.InputOffset()
	cells, err = s.csv.Read()
	return cells, int(s.csv.InputOffset() - start), err
}

// UnquoteLines removes the quotes from each line that is one quoted cell. Excel saves such
// lines after it opened a file with the wrong separator.
func UnquoteLines(content string) string {
	var out strings.Builder
	out.Grow(len(content))
	for line := range strings.Lines(content) {
		if inner, ok := unquoteLine(line); ok {
			out.WriteString(inner)
			line = "\n"
		}
		out.WriteString(line)
	}
	return out.String()
}

func unquoteLine(line string) (string, bool) {
	end := strings.LastIndexByte(line, '"')
	if line[0] != '"' || end == 0 {
		return "", false
	}
	inner, padding := line[1:end], strings.TrimSuffix(line[end+1:], "\n")
	// Empty cells may follow. If their separator is also inside the quotes, the
	// line is an ordinary row whose first cell needs those quotes.
	ok := strings.Trim(padding, Separators) == "" &&
		(padding == "" || !strings.Contains(inner, padding[:1])) && strings.Count(inner, `"`) == 2*strings.Count(inner, `""`)
	if !ok {
		return "", false
	}
	return strings.ReplaceAll(inner, `""`, `"`), true
}
