// Package ui has what the subcommands share in dealing with the user: output, tables, prompts,
// progress, advice on errors, and the files that the user names.
package ui

import (
	"bufio"
	"bytes"
	"context"
	"encoding/json"
	"fmt"
	"io"
	"strings"
	"sync"

	"github.com/bimplus-go/bimplus/internal/text"
)

// A Console holds the standard streams. Results go to Out, and everything else to Err. Its methods
// replace control characters, so that a name from the server cannot control the terminal.
type Console struct {
	In                          io.Reader
	Out, Err                    io.Writer
	InIsTerminal, ErrIsTerminal bool
	JSON                        bool     // print results as JSON
	Scope                       []string // the flags that choose the team and the address, for [Console.CommandLine]

	progressShown bool          // whether a progress line is on the screen
	answers       *bufio.Reader // kept, because it may have read the answer to the next question
}

// errMu guards Err and the progress line, because a request may announce a wait at any time.
var errMu sync.Mutex

// Printf prints one line of a result.
func (c *Console) Printf(format string, args ...any) error {
	_, err := fmt.Fprintln(c.Out, text.Line(fmt.Sprintf(format, args...)))
	return err
}

// PrintLines prints several lines of a result.
func (c *Console) PrintLines(lines []string) error {
	for _, line := range lines {
		if err := c.Printf("%s", line); err != nil {
			return err
		}
	}
	return nil
}

// Notef prints one line that is not part of the result, such as a hint, to Err.
func (c *Console) Notef(format string, args ...any) {
	errMu.Lock()
	defer errMu.Unlock()
	c.clearProgress()
	fmt.Fprintln(c.Err, text.Line(fmt.Sprintf(format, args...)))
}

// Progress returns a callback that shows a counter on Err. It returns nil if Err is not a terminal.
func (c *Console) Progress(label string) func(done, total int) {
	if !c.ErrIsTerminal {
		return nil
	}
	return func(done, total int) {
		errMu.Lock()
		defer errMu.Unlock()
		c.clearProgress()
		if c.progressShown = done < total; c.progressShown {
			fmt.Fprintf(c.Err, "%s: %d of %d", label, done, total)
		}
	}
}

// ClearProgress erases the counter. It uses spaces, because old Windows consoles have no escape codes.
func (c *Console) ClearProgress() {
	errMu.Lock()
	defer errMu.Unlock()
	c.clearProgress()
}

func (c *Console) clearProgress() {
	if c.progressShown {
		c.progressShown = false
		fmt.Fprintf(c.Err, "\r%44s\r", "")
	}
}

// Confirm asks a question, and reports whether the answer is yes.
func (c *Console) Confirm(ctx context.Context, question string) (bool, error) {
	fmt.Fprintf(c.Err, "\n%s [y/N] ", text.Line(question))
	answer := make(chan string, 1)
	if c.answers == nil {
		c.answers = bufio.NewReader(c.In)
	}
	go func() {
		line, _ := c.answers.ReadString('\n')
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

// WriteJSON writes indented JSON, and also escapes the control characters that encoding/json lets
// through.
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
			_, _ = out.WriteRune(r) // Flush returns the error
		}
	}
	return out.Flush()
}
