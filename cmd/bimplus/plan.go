package main

import (
	"context"
	"fmt"
	"io"
	"slices"
	"strings"

	"github.com/spf13/cobra"

	"github.com/bimplus-go/bimplus"
	"github.com/bimplus-go/bimplus/cmd/bimplus/internal/ui"
	"github.com/bimplus-go/bimplus/internal/sheet"
	"github.com/bimplus-go/bimplus/roster"
)

const rosterHelp = `FILE is a workbook or a CSV file with the columns project, email and role, as "bimplus export"
writes it. A person's rows in a project are all of their roles there. Nobody is taken off a
project without --prune, and projects that have no row in the file are left alone.`

// rosterFlags say how a roster is read and planned.
type rosterFlags struct {
	roster.Options
	sheet string
}

func addRosterFlags(cmd *cobra.Command) *rosterFlags {
	f := new(rosterFlags)
	cmd.Flags().BoolVar(&f.Prune, "prune", false, "remove people whom the file leaves out of a project that it names")
	cmd.Flags().BoolVar(&f.KeepRoles, "keep-roles", false, "add the file's roles to those that a person has")
	cmd.Flags().BoolVar(&f.Invite, "invite", false, "send an invitation to each address that is not in the team")
	cmd.Flags().StringVar(&f.sheet, "sheet", "", "the `name` of the workbook's sheet, if several have a roster")
	cmd.ValidArgsFunction = completeFiles("xlsx", "csv", "json")
	cmd.Args = cobra.MatchAll(rangeArgs(1, 1), func(_ *cobra.Command, args []string) error {
		switch {
		case isSavedPlan(args[0]) && (f.Prune || f.KeepRoles || f.Invite || f.sheet != ""):
			return ui.Usagef("a saved plan is applied as it is: give --prune, --keep-roles, --invite and --sheet when you make it")
		case f.Prune && f.Invite:
			return ui.Usagef("--invite does not go with --prune: a misspelt address would invite a stranger and remove the real person")
		}
		return nil
	})
	return f
}

func (a *app) planCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use:   "plan FILE",
		Short: "Show what a roster would change, and change nothing",
		Long: "Show what a roster would change, and change nothing.\n\n" + rosterHelp + `

With -o the plan is saved, so that a second person can look at it with "bimplus plan PLAN.json"
and apply exactly those changes.`,
		Example: `  bimplus plan team.xlsx
  bimplus plan team.xlsx --prune -o plan.json
  bimplus plan team.xlsx --prune --check`,
	}
	flags, file := addRosterFlags(cmd), ui.OutputFlag(cmd, "save the plan to a `file` that ends in .json", "json")
	check := cmd.Flags().Bool("check", false, "exit with status 3 if the plan has changes")
	cmd.RunE = func(cmd *cobra.Command, args []string) error {
		if isSavedPlan(args[0]) && (*check || file.Path != "") {
			return ui.Usagef("--check and -o need a roster, not a saved plan")
		}
		if err := a.CheckOutput(cmd.Context(), file); err != nil {
			return err
		}
		plan, err := a.planOrLoad(cmd.Context(), args[0], flags)
		if err != nil {
			return err
		}
		if err := a.printAndSavePlan(plan, file); err != nil {
			return err
		}
		if *check && len(plan.Changes) > 0 {
			return errDifference
		}
		return nil
	}
	return cmd
}

// planOrLoad plans a roster, or reads a saved plan. Reading a saved plan needs no sign-in.
func (a *app) planOrLoad(ctx context.Context, path string, flags *rosterFlags) (*roster.Plan, error) {
	if isSavedPlan(path) {
		return readPlan(path)
	}
	c, err := a.connect(ctx)
	if err != nil {
		return nil, err
	}
	return a.planRoster(ctx, c, path, flags)
}

func (a *app) printAndSavePlan(plan *roster.Plan, file *ui.OutputFile) (err error) {
	if a.JSON {
		err = ui.WriteJSON(a.Out, plan)
	} else {
		_, err = fmt.Fprint(a.Out, plan)
	}
	if err != nil || file.Path == "" {
		return err
	}
	if err := file.Write(func(w io.Writer) error { return ui.WriteJSON(w, plan) }); err != nil {
		return err
	}
	a.Notef("Saved the plan. To make exactly these changes, run: bimplus apply %s", file.Path)
	return nil
}

func (a *app) applyCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use:   "apply FILE|PLAN.json",
		Short: "Make the changes that a roster or a saved plan asks for",
		Long: "Show the changes that a roster or a saved plan asks for, ask, and make them.\n\n" + rosterHelp + `

A saved plan shows the roles as they were when it was saved. A person whose roles have changed
since is left alone. Do not edit a saved plan: make a new one.`,
		Example: `  bimplus apply team.xlsx
  bimplus apply plan.json --yes`,
	}
	flags := addRosterFlags(cmd)
	a.setWriteAction(cmd, func(ctx context.Context, c *bimplus.Client, args []string) (*roster.Plan, error) {
		if !isSavedPlan(args[0]) {
			return a.planRoster(ctx, c, args[0], flags)
		}
		return a.recheckSavedPlan(ctx, c, args[0])
	})
	return cmd
}

func (a *app) planRoster(ctx context.Context, c *bimplus.Client, path string, flags *rosterFlags) (*roster.Plan, error) {
	file, err := ui.ReadRoster(path, flags.sheet)
	if err != nil {
		return nil, err
	}
	if len(file.Ignored) > 0 {
		a.Notef("These columns were not read, and have no effect: %s", strings.Join(file.Ignored, ", "))
	}
	if len(file.Entries) == 0 {
		a.Notef("%s has a header, but no rows.", path)
	}
	flags.Progress = a.Progress(readingProjects)
	plan, err := roster.NewPlan(ctx, c, file.Entries, &flags.Options)
	if err == nil && flags.Prune {
		err = a.noteUnnamedProjects(ctx, c, file.Entries)
	}
	return plan, ui.WithRosterAdvice(path, err)
}

// noteUnnamedProjects lists the projects that have no row in the roster. Someone who deleted a
// project's last row may expect --prune to remove that person, and it does not.
func (a *app) noteUnnamedProjects(ctx context.Context, c *bimplus.Client, entries []roster.Entry) error {
	projects, err := c.ListProjects(ctx)
	named := map[string]bool{}
	for _, e := range entries {
		named[sheet.Fold(e.Project)] = true
	}
	projects = slices.DeleteFunc(projects, func(p bimplus.Project) bool { return named[sheet.Fold(p.Name)] || named[p.ID.String()] })
	if len(projects) > 0 {
		a.Notef("Nobody is removed from a project that has no row in the file: %s.", ui.Join(projects, func(p bimplus.Project) string { return p.Name }))
	}
	return err
}
