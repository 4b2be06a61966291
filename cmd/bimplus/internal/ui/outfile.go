package ui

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

// An OutputFile is the -o flag. The file's extension chooses its format.
type OutputFile struct {
	Path    string
	formats []string
}

func OutputFlag(cmd *cobra.Command, usage string, formats ...string) *OutputFile {
	o := &OutputFile{formats: formats}
	cmd.Flags().StringVarP(&o.Path, "output", "o", "", usage)
	_ = cmd.MarkFlagFilename("output", formats...) // it fails only for an unknown flag
	return o
}

func (o *OutputFile) Format() string { return Extension(o.Path) }

func Extension(path string) string {
	return strings.ToLower(strings.TrimPrefix(filepath.Ext(path), "."))
}

// Check finds a bad name before a long read is spent on it.
func (o *OutputFile) Check() error {
	if o.Path == "" {
		return nil
	}
	if !slices.Contains(o.formats, o.Format()) {
		return Usagef("the file given to -o must end in .%s", strings.Join(o.formats, " or ."))
	}
	if info, err := os.Stat(filepath.Dir(o.Path)); err != nil || !info.IsDir() {
		return fmt.Errorf("cannot write %s: there is no folder %s", o.Path, filepath.Dir(o.Path))
	}
	return nil
}

// Write replaces the file whole, or not at all.
func (o *OutputFile) Write(content func(io.Writer) error) error {
	if err := safefile.Replace(o.Path, safefile.Shared, content); err != nil {
		return WithAdvice(fmt.Errorf("cannot write %s: %w", o.Path, err), "The file is as it was. If it is open in Excel, close it and try again.")
	}
	return nil
}

// A Separator is the --sep flag.
type Separator rune

func SeparatorFlag(cmd *cobra.Command) *Separator {
	s := Separator(',')
	cmd.Flags().Var(&s, "sep", "the separator in a CSV file: ',' or ';' (for a German Excel) or '|' or tab")
	return &s
}

func (s *Separator) String() string { return "'" + string(*s) + "'" }
func (s *Separator) Type() string   { return "char" }

func (s *Separator) Set(value string) error {
	if value = strings.Trim(value, "'"); value == "tab" || value == `\t` { // cmd.exe leaves the quotes on
		value = "\t"
	}
	if len(value) != 1 || !strings.ContainsAny(value, sheet.Separators) {
		return Usagef("give ',' or ';' or '|' or tab")
	}
	*s = Separator(value[0])
	return nil
}
