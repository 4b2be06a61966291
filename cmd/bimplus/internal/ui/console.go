package ui

import (
	"bufio"
	"bytes"
	"context"
	"encoding/json"
	"fmt"
	"io"
	"strings"

	"github.com/bimplus-go/bimplus/internal/text"
)

// Console are the program's surroundings. Results go to out, and all else to err.
type Console struct {
	In                          io.Reader
	Out, Err                    io.Writer
	InIsTerminal, ErrIsTerminal bool
	JSON                        bool // print results as JSON

	progressShown bool // a progress line is on the screen
}

// Printf prints one line of a result. Nothing in it can steer a terminal.
func (c *Console) Printf(format string, args ...any) error {
	_, err := fmt.Fprintln(c.Out, text.Line(fmt.Sprintf(format, args...)))
	return err
}

func (c *Console) PrintLines(lines []string) error {
	for _, line := range lines {
		if err := c.Printf("%s", line); err != nil {
			return err
		}
	}
	return nil
}

// Notef is printf for a line that is no result.
func (c *Console) Notef(format string, args ...any) {
	c.ClearProgress()
	fmt.Fprintln(c.Err, text.Line(fmt.Sprintf(format, args...)))
}

// Progress returns a callback that keeps a count on the terminal, or nil if there is none.
func (c *Console) Progress(label string) func(done, total int) {
	if !c.ErrIsTerminal {
		return nil
	}
	return func(done, total int) {
		c.ClearProgress()
		if c.progressShown = done < total; c.progressShown {
			fmt.Fprintf(c.Err, "%s: %d of %d", label, done, total)
		}
	}
}

// ClearProgress overwrites with spaces, which an old Windows console understands too.
func (c *Console) ClearProgress() {
	if c.progressShown {
		c.progressShown = false
		fmt.Fprintf(c.Err, "\r%44s\r", "")
	}
}

// Confirm puts a question on the terminal, and reports whether the answer is yes.
func (c *Console) Confirm(ctx context.Context, question string) (bool, error) {
	fmt.Fprintf(c.Err, "\n%s [y/N] ", text.Line(question))
	answer := make(chan string, 1)
	go func() {
		line, _ := bufio.NewReader(c.In).ReadString('\n')
		answer <- strings.ToLower(strings.TrimSpace(line))
	}()
	select {
	case <-ctx.Done():
		c.Notef("")
		return false, ctx.Err()
	case line := <-answer:
		return line == "y" || line == "yes", nil
	}
}

// PrintMessage prints a result that is one sentence.
func (c *Console) PrintMessage(format string, args ...any) error {
	if c.JSON {
		return WriteJSON(c.Out, map[string]string{"message": fmt.Sprintf(format, args...)})
	}
	return c.Printf(format, args...)
}

// WriteJSON also escapes the control characters that encoding/json lets through.
func WriteJSON(w io.Writer, value any) error {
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
