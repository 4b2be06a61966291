package main

import (
	"bufio"
	"bytes"
	"cmp"
	"context"
	"encoding/json"
	"fmt"
	"io"
	"strings"
	"text/tabwriter"

	"github.com/bimplus-go/bimplus/internal/text"
)

// streams are the program's surroundings. Results go to out, and all else to err.
type streams struct {
	in                          io.Reader
	out, err                    io.Writer
	inIsTerminal, errIsTerminal bool

	counting bool // a progress line is on the screen
}

// printf prints one line of a result. Nothing in it can steer a terminal.
func (s *streams) printf(format string, args ...any) error {
	_, err := fmt.Fprintln(s.out, text.Line(fmt.Sprintf(format, args...)))
	return err
}

func (s *streams) printLines(lines []string) error {
	for _, line := range lines {
		if err := s.printf("%s", line); err != nil {
			return err
		}
	}
	return nil
}

// notef is printf for a line that is no result.
func (s *streams) notef(format string, args ...any) {
	s.clearProgress()
	fmt.Fprintln(s.err, text.Line(fmt.Sprintf(format, args...)))
}

// progress returns a callback that keeps a count on the terminal, or nil if there is none.
func (s *streams) progress(label string) func(done, total int) {
	if !s.errIsTerminal {
		return nil
	}
	return func(done, total int) {
		s.clearProgress()
		if s.counting = done < total; s.counting {
			fmt.Fprintf(s.err, "%s: %d of %d", label, done, total)
		}
	}
}

// clearProgress overwrites with spaces, which an old Windows console understands too.
func (s *streams) clearProgress() {
	if s.counting {
		s.counting = false
		fmt.Fprintf(s.err, "\r%44s\r", "")
	}
}

// ask puts a question on the terminal, and reports whether the answer is yes.
func (s *streams) ask(ctx context.Context, question string) (bool, error) {
	fmt.Fprintf(s.err, "\n%s [y/N] ", text.Line(question))
	answer := make(chan string, 1)
	go func() {
		line, _ := bufio.NewReader(s.in).ReadString('\n')
		answer <- strings.ToLower(strings.TrimSpace(line))
	}()
	select {
	case <-ctx.Done():
		s.notef("")
		return false, ctx.Err()
	case said := <-answer:
		return said == "y" || said == "yes", nil
	}
}

// A table is its headings, and then its rows.
type table [][]string

func newTable(headings ...string) table { return table{headings} }

func (t *table) add(cells ...string) { *t = append(*t, cells) }

func (t table) write(out io.Writer) error {
	w := tabwriter.NewWriter(out, 0, 0, 2, ' ', 0)
	for _, row := range t {
		for i, cell := range row {
			row[i] = cmp.Or(text.Line(cell), "-")
		}
		fmt.Fprintln(w, strings.Join(row, "\t"))
	}
	return w.Flush()
}

// show prints the table or, with --json, the value behind it.
func (a *app) show(value any, t table) error {
	if a.json {
		return writeJSON(a.out, value)
	}
	return t.write(a.out)
}

// say prints a result that is one sentence.
func (a *app) say(format string, args ...any) error {
	if a.json {
		return writeJSON(a.out, map[string]string{"message": fmt.Sprintf(format, args...)})
	}
	return a.printf(format, args...)
}

// writeJSON also escapes the control characters that encoding/json lets through.
func writeJSON(w io.Writer, value any) error {
	var plain bytes.Buffer
	enc := json.NewEncoder(&plain)
	enc.SetIndent("", "  ")
	enc.SetEscapeHTML(false)
	if err := enc.Encode(value); err != nil {
		return err
	}
	out := bufio.NewWriter(w)
	for _, r := range plain.String() {
		if r > '~' && text.Line(string(r)) != string(r) {
			fmt.Fprintf(out, `\u%04x`, r)
		} else {
			_, _ = out.WriteRune(r) // Flush reports it
		}
	}
	return out.Flush()
}
