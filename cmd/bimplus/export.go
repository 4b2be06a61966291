package main

import (
	"io"

	"github.com/spf13/cobra"

	"github.com/bimplus-go/bimplus/cmd/bimplus/internal/ui"
	"github.com/bimplus-go/bimplus/internal/text"
	"github.com/bimplus-go/bimplus/roster"
	"github.com/bimplus-go/bimplus/roster/xlsx"
)

func (a *app) exportCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use:   "export",
		Short: "Write today's roster: who holds which role in which project",
		Long: `Write today's roster, with a row for each role that a person holds in a project. Edit it,
and give it to "bimplus plan" or "bimplus apply". Without -o, it is printed as CSV.`,
		Example: `  bimplus export -o team.xlsx
  bimplus export -o team.csv --sep ';'`,
		Args: rangeArgs(0, 0),
	}
	file, separator := ui.OutputFlag(cmd, "write to a `file` that ends in .xlsx or .csv", "xlsx", "csv"), ui.SeparatorFlag(cmd)
	cmd.RunE = func(cmd *cobra.Command, _ []string) error {
		if err := a.CheckOutput(cmd.Context(), file); err != nil {
			return err
		}
		c, err := a.connect(cmd.Context())
		if err != nil {
			return err
		}
		entries, err := roster.Export(cmd.Context(), c, &roster.Options{Progress: a.Progress(readingProjects)})
		if err != nil {
			return err
		}
		write := func(w io.Writer) error {
			if file.Format() == "xlsx" {
				return xlsx.Write(w, entries)
			}
			return roster.Write(w, entries, rune(*separator))
		}
		switch {
		case file.Path == "" && a.JSON:
			return ui.WriteJSON(a.Out, append([]roster.Entry{}, entries...))
		case file.Path == "":
			return write(a.Out)
		}
		if err := file.Write(write); err != nil {
			return err
		}
		return a.PrintMessage("Wrote %s to %s.", text.Count(len(entries), "row", "rows"), file.Path)
	}
	return cmd
}
