package ui

import (
	"context"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/spf13/cobra"

	"github.com/bimplus-go/bimplus/internal/safefile"
	"github.com/bimplus-go/bimplus/internal/sheet"
)

// An OutputFile is the value of the -o flag. Its Path is empty if the flag is not given.
type OutputFile struct {
	Path    string
	formats []string
	replace bool // without asking
}

// OutputFlag adds -o to cmd. The formats are the extensions that it accepts.
func OutputFlag(cmd *cobra.Command, usage string, formats ...string) *OutputFile {
	o := &OutputFile{formats: formats}
	cmd.Flags().StringVarP(&o.Path, "output", "o", "", usage)
	cmd.Flags().BoolVarP(&o.replace, "yes", "y", false, "replace that file without asking")
	_ = cmd.MarkFlagFilename("output", formats...) // it fails only for an unknown flag
	return o
}

// Format returns the file's extension, which chooses its format.
func (o *OutputFile) Format() string { return Extension(o.Path) }

// Extension returns a path's extension in lower case, without the dot.
func Extension(path string) string {
	return strings.ToLower(strings.TrimPrefix(filepath.Ext(path), "."))
}

// CheckOutput rejects a file that cannot be written. On a terminal, it asks before a file is
// replaced. Call it first, because reading a team takes long.
func (c *Console) CheckOutput(ctx context.Context, o *OutputFile) error {
	if o.Path == "" {
		return nil
	}
	if !slices.Contains(o.formats, o.Format()) {
		return Usagef("the file given to -o must end in .%s", strings.Join(o.formats, " or ."))
	}
	if info, err := os.Stat(filepath.Dir(o.Path)); err != nil || !info.IsDir() {
		return fmt.Errorf("cannot write %s: there is no folder %s", o.Path, filepath.Dir(o.Path))
	}
	old, err := safefile.Check(o.Path, safefile.Shared)
	if err != nil {
		return WithAdvice(fmt.Errorf("cannot write %s: %w", o.Path, err), "It is as it was. Give another name to -o.")
	}
	if old == nil || o.replace || !c.InIsTerminal || !c.ErrIsTerminal {
		return nil
	}
	yes, err := c.Confirm(ctx, fmt.Sprintf("%s exists, and was saved on %s. Replace it?", o.Path, FormatTime(old.ModTime())))
	if err == nil && !yes {
		err = WithAdvice(fmt.Errorf("%s was not replaced, because the answer was not yes", o.Path), "Give another name to -o.")
	}
	return err
}

// Write replaces the file whole, or not at all.
func (o *OutputFile) Write(content func(io.Writer) error) error {
	if err := safefile.Replace(o.Path, safefile.Shared, content); err != nil {
		return WithAdvice(fmt.Errorf("cannot write %s: %w", o.Path, err), "The file is as it was. If it is open in Excel, close it and try again.")
	}
	return nil
}

// A Separator is the value of the --sep flag.
type Separator rune

// SeparatorFlag adds --sep to cmd.
func SeparatorFlag(cmd *cobra.Command) *Separator {
	s := Separator(',')
	cmd.Flags().Var(&s, "sep", "the separator in a CSV file: ',' or ';' (for a German Excel) or '|' or tab")
	return &s
}

func (s *Separator) String() string { return "'" + string(*s) + "'" }

// Type names the flag's value in the help text.
func (s *Separator) Type() string { return "char" }

// Set parses the flag's value.
func (s *Separator) Set(value string) error {
	if value = strings.Trim(value, "'"); value == "tab" || value == `\t` { // cmd.exe does not remove single quotes
		value = "\t"
	}
	if len(value) != 1 || !strings.ContainsAny(value, sheet.Separators) {
		return Usagef("give ',' or ';' or '|' or tab")
	}
	*s = Separator(value[0])
	return nil
}
