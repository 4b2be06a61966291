package main

import (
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

// An outfile is the -o flag. The file's extension chooses its format.
type outfile struct {
	path    string
	formats []string
}

func newOutfile(cmd *cobra.Command, usage string, formats ...string) *outfile {
	o := &outfile{formats: formats}
	cmd.Flags().StringVarP(&o.path, "output", "o", "", usage)
	_ = cmd.MarkFlagFilename("output", formats...) // it fails only for an unknown flag
	return o
}

func (o *outfile) format() string { return extension(o.path) }

func extension(path string) string {
	return strings.ToLower(strings.TrimPrefix(filepath.Ext(path), "."))
}

// check finds a bad name before a long read is spent on it.
func (o *outfile) check() error {
	if o.path == "" {
		return nil
	}
	if !slices.Contains(o.formats, o.format()) {
		return usagef("the file given to -o must end in .%s", strings.Join(o.formats, " or ."))
	}
	if info, err := os.Stat(filepath.Dir(o.path)); err != nil || !info.IsDir() {
		return fmt.Errorf("cannot write %s: there is no folder %s", o.path, filepath.Dir(o.path))
	}
	return nil
}

// write replaces the file whole, or not at all.
func (o *outfile) write(content func(io.Writer) error) error {
	if err := safefile.Replace(o.path, safefile.Shared, content); err != nil {
		return advise(fmt.Errorf("cannot write %s: %w", o.path, err), "The file is as it was. If it is open in Excel, close it and try again.")
	}
	return nil
}

// A separator is the --sep flag.
type separator rune

func newSeparator(cmd *cobra.Command) *separator {
	s := separator(',')
	cmd.Flags().Var(&s, "sep", "the separator in a CSV file: ',' or ';' (for a German Excel) or '|' or tab")
	return &s
}

func (s *separator) String() string { return "'" + string(*s) + "'" }
func (s *separator) Type() string   { return "char" }

func (s *separator) Set(value string) error {
	if value = strings.Trim(value, "'"); value == "tab" || value == `\t` { // cmd.exe leaves the quotes on
		value = "\t"
	}
	if len(value) != 1 || !strings.ContainsAny(value, sheet.Separators) {
		return usagef("give ',' or ';' or '|' or tab")
	}
	*s = separator(value[0])
	return nil
}
