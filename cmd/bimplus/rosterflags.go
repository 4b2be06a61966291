package main

import (
	"strings"

	"github.com/spf13/cobra"

	"github.com/bimplus-go/bimplus/cmd/bimplus/internal/ui"
	"github.com/bimplus-go/bimplus/roster"
)

const rosterHelp = `FILE is a workbook or a CSV file with the columns project, email and role, as "bimplus export"
writes it. For another list, use --project, --role and --column. A person's rows in a project
are all of their roles there, unless you add --keep-roles. Nobody is taken off a project
without --prune, and projects that have no row are left alone without --all-projects.`

// rosterFlags say how a roster is read and planned.
type rosterFlags struct {
	roster.Options
	layout      roster.Layout
	sheet       string
	columns     []string
	allProjects bool
}

func addRosterFlags(cmd *cobra.Command) *rosterFlags {
	f, flags := new(rosterFlags), cmd.Flags()
	flags.BoolVar(&f.Prune, "prune", false, "remove people whom the file leaves out of a project that it names")
	flags.BoolVar(&f.allProjects, "all-projects", false, "also cover the projects that have no row; --prune then empties them")
	flags.BoolVar(&f.KeepRoles, "keep-roles", false, "add the file's roles to those that a person has")
	flags.BoolVar(&f.Invite, "invite", false, "send an invitation to each address that is not in the team; not with --prune")
	flags.BoolVar(&f.AddAccounts, "add-accounts", false, "with --invite, put people who have a Bimplus account in the team at once")
	flags.StringVar(&f.sheet, "sheet", "", "the `name` of the workbook's sheet, if several have a roster")
	flags.StringVar(&f.layout.Project, "project", "", "the `name` of every row's project, if the file has no such column")
	flags.StringVar(&f.layout.Role, "role", "", "the `name` of every row's role, if the file has no such column")
	flags.StringArrayVar(&f.columns, "column", nil, "read project, email or role from the column with this `heading`, as in role=Funktion")
	cmd.ValidArgsFunction = completeFiles("xlsx", "csv", "json")
	cmd.Args = cobra.MatchAll(rangeArgs(1, 1), func(cmd *cobra.Command, args []string) error {
		if isSavedPlan(args[0]) {
			return f.refuseAll()
		}
		return f.check(cmd)
	})
	return f
}

func (f *rosterFlags) refuseAll() error {
	if f.Prune || f.allProjects || f.KeepRoles || f.Invite || f.AddAccounts || f.sheet != "" || f.layout != (roster.Layout{}) || f.columns != nil {
		return ui.Usagef("a saved plan is applied as it is: give flags such as --prune, --keep-roles and --invite when you make it")
	}
	return nil
}

// check refuses flags that do not go together, and moves the columns into the layout.
func (f *rosterFlags) check(cmd *cobra.Command) error {
	headings := map[string]*string{"project": &f.layout.ProjectColumn, "email": &f.layout.EmailColumn, "role": &f.layout.RoleColumn}
	for _, column := range f.columns {
		name, heading, _ := strings.Cut(column, "=")
		name = strings.ToLower(strings.TrimSpace(name))
		switch field := headings[name]; {
		case field == nil || strings.TrimSpace(heading) == "":
			return ui.Usagef("--column takes project=HEADING, email=HEADING or role=HEADING, and not %q", column)
		case *field != "":
			return ui.Usagef("--column is given twice for %s", name)
		default:
			*field = heading
		}
	}
	for _, name := range []string{"project", "role"} {
		switch flag := cmd.Flag(name); {
		case flag.Changed && strings.TrimSpace(flag.Value.String()) == "":
			return ui.Usagef("--%s is empty", name)
		case flag.Changed && *headings[name] != "":
			return ui.Usagef("give either --%s or --column %s=HEADING", name, name)
		}
	}
	switch {
	case f.Prune && f.Invite:
		return ui.Usagef("--invite does not go with --prune: a misspelt address would invite a stranger and remove the real person")
	case f.AddAccounts && !f.Invite:
		return ui.Usagef("--add-accounts needs --invite")
	case f.allProjects && f.layout.Project != "":
		return ui.Usagef("--all-projects does not go with --project: a list for one project says nothing about the others")
	}
	f.Invitations = f.Prune || f.Invite
	return nil
}
