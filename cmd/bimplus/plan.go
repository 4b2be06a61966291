package main

import (
	"context"
	"fmt"
	"io"
	"slices"
	"strings"
	"time"

	"github.com/spf13/cobra"

	"github.com/bimplus-go/bimplus"
	"github.com/bimplus-go/bimplus/cmd/bimplus/internal/ui"
	"github.com/bimplus-go/bimplus/internal/sheet"
	"github.com/bimplus-go/bimplus/roster"
)

func (a *app) planCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use:   "plan FILE",
		Short: "Show what a roster would change, and change nothing",
		Long: "Show what a roster would change, and change nothing.\n\n" + rosterHelp + `

With -o the plan is saved, so that a second person can look at it with "bimplus plan PLAN.json"
and apply exactly those changes.`,
		Example: `  bimplus plan team.xlsx
  bimplus plan team.xlsx --prune -o plan.json
  bimplus plan team.xlsx --prune --all-projects --check
  bimplus plan firm.csv --project "Schule West" --column role=Funktion --keep-roles`,
	}
	flags, file := addRosterFlags(cmd), ui.OutputFlag(cmd, "save the plan to a `file` that ends in .json", "json")
	check := cmd.Flags().Bool("check", false, "exit with status 3 if the plan has changes, or an open invitation differs from the file")
	cmd.RunE = func(cmd *cobra.Command, args []string) error {
		ctx := cmd.Context()
		if isSavedPlan(args[0]) {
			if *check || file.Path != "" {
				return ui.Usagef("--check and -o need a roster, not a saved plan")
			}
			return a.showSavedPlan(args[0])
		}
		flags.Invitations = flags.Invitations || *check
		plan, err := a.planAndSave(ctx, args[0], flags, file)
		if err != nil {
			return err
		}
		if err := a.printPlan(plan); err != nil {
			return err
		}
		if file.Path != "" {
			a.Notef("Saved the plan. To make exactly these changes, run: %s", a.CommandLine(ui.NewCommand("apply", file.Path)))
		}
		switch {
		case *check && len(plan.Changes) > 0:
			return errDifference
		case *check && slices.ContainsFunc(plan.Warnings, isDifferingInvitation):
			a.Notef(`The check fails because an open invitation differs from the file. Give it a row, or revoke it with "bimplus uninvite".`)
			return errDifference
		}
		return nil
	}
	return cmd
}

// isDifferingInvitation leaves out the warning that the invitations could not be read.
func isDifferingInvitation(w roster.Warning) bool {
	return w.Kind == roster.OpenInvitation && w.Project != (bimplus.Project{})
}

// planAndSave saves the plan before it is printed. Printing to a closed pipe ends the program, and that
// must not leave the previous plan in the file.
func (a *app) planAndSave(ctx context.Context, path string, flags *rosterFlags, file *ui.OutputFile) (*savedPlan, error) {
	defer ui.SurviveClosedPipe()() // for the notes
	if err := a.CheckOutput(ctx, file); err != nil {
		return nil, err
	}
	c, err := a.connect(ctx)
	if err != nil {
		return nil, err
	}
	plan, err := a.planRoster(ctx, c, path, flags)
	if err != nil {
		return nil, err
	}
	if file.Path != "" || a.JSON {
		plan.Author = callerName(ctx, c)
	}
	if file.Path == "" {
		return plan, nil
	}
	return plan, file.Write(func(w io.Writer) error { return ui.WriteJSON(w, plan) })
}

func (a *app) printPlan(plan *savedPlan) error {
	if a.JSON {
		return ui.WriteJSON(a.Out, plan)
	}
	_, err := fmt.Fprint(a.Out, plan)
	return err
}

func (a *app) planRoster(ctx context.Context, c *bimplus.Client, path string, flags *rosterFlags) (*savedPlan, error) {
	origin := planOrigin{URL: a.address(), Time: time.Now().UTC(), KeepRoles: flags.KeepRoles}
	file, err := ui.ReadRoster(path, flags.sheet, flags.layout)
	if err != nil {
		return nil, err
	}
	if len(file.Ignored) > 0 {
		a.Notef("These columns were not read, and have no effect: %s", strings.Join(file.Ignored, ", "))
	}
	if len(file.Entries) == 0 {
		a.Notef("%s has a header, but no rows.", path)
	}
	var projects []bimplus.Project
	if flags.Prune || flags.allProjects {
		if projects, err = c.ListProjects(ctx); err != nil {
			return nil, err
		}
	}
	if flags.allProjects {
		for _, p := range projects {
			flags.Projects = append(flags.Projects, p.ID.String())
		}
	}
	flags.Progress = a.Progress(readingProjects)
	plan, err := file.Plan(ctx, c, &flags.Options)
	if err != nil {
		return nil, ui.WithRosterAdvice(path, err)
	}
	if !flags.allProjects {
		a.noteUnnamedProjects(projects, file.Entries)
	}
	return &savedPlan{*plan, origin}, nil
}

// noteUnnamedProjects lists the projects that have no row in the roster. Someone who deleted a
// project's last row may expect --prune to remove that person, and it does not.
func (a *app) noteUnnamedProjects(projects []bimplus.Project, entries []roster.Entry) {
	named := map[string]bool{}
	for _, e := range entries {
		named[sheet.Fold(e.Project)] = true
	}
	projects = slices.DeleteFunc(projects, func(p bimplus.Project) bool { return named[sheet.Fold(p.Name)] || named[p.ID.String()] })
	if len(projects) > 0 {
		a.Notef("Nobody is removed from a project that has no row in the file: %s.", ui.Join(projects, func(p bimplus.Project) string { return p.Name }))
	}
}
