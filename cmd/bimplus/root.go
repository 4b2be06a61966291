package main

import (
	"context"
	"slices"
	"strings"

	"github.com/spf13/cobra"

	"github.com/bimplus-go/bimplus/bimplustest"
	"github.com/bimplus-go/bimplus/cmd/bimplus/internal/ui"
)

// An app holds the state of one run of the program.
type app struct {
	ui.Console

	team, url string // from the flags; connect fills in the defaults
	demo      bool

	command string              // the subcommand's name; empty until the command line is accepted
	typed   ui.Command          // the command line, for the history
	fake    *bimplustest.Server // the server of --demo and of "bimplus fake"
	tokens  *tokenSource        // nil unless the saved sign-in is in use
}

// run runs one command line, and returns the exit status.
func run(ctx context.Context, args []string, console ui.Console) int {
	a := &app{Console: console}
	root := a.rootCommand()
	root.SetArgs(append([]string{}, args...)) // for nil, cobra would read os.Args
	root.SetOut(a.Out)
	root.SetErr(a.Err)
	cmd, err := root.ExecuteContextC(ctx)
	a.waitForRefresh()
	if a.fake != nil {
		a.fake.Close()
	}
	return a.reportExit(ctx, cmd, err)
}

func (a *app) rootCommand() *cobra.Command {
	root := &cobra.Command{
		Use:   "bimplus",
		Short: "Look after who has access to a Bimplus team's projects",
		Long: `Look after who has access to the projects of a Bimplus team. This program is unofficial.

Every command that changes something shows its plan and asks first. "bimplus undo" reverses
changes to projects. Add --demo to try any command on a made-up team, with no account.

The team, the address and the token come from the flags, then from BIMPLUS_TEAM,
BIMPLUS_URL and BIMPLUS_TOKEN, then from what "bimplus login" saved.

A file named with -o is replaced whole or not at all, and never if it is read-only.
A suggested command repeats your team and address, and is quoted for a POSIX shell or, on
Windows, for PowerShell. A name with a double quote in it needs PowerShell 7.3 or later.

Exit status: 0 done, 1 failed, 2 bad usage, 3 --check found a difference, 130 interrupted.`,
		Example: `  bimplus --demo who "Klinikum Süd"
  bimplus login --client-id ID
  bimplus export -o team.xlsx
  bimplus apply team.xlsx
  bimplus audit -o audit.html`,
		Version:       version(),
		SilenceErrors: true,
		SilenceUsage:  true,
	}
	flags := root.PersistentFlags()
	flags.StringVar(&a.team, "team", "", "the team's `slug`, as in the address of its web pages")
	flags.StringVar(&a.url, "url", "", "the `address` of the API, if it is not Allplan's production service")
	flags.BoolVar(&a.demo, "demo", false, "use a made-up team that is made anew for each run")
	flags.BoolVar(&a.JSON, "json", false, "print the result as JSON")

	cobra.EnableCommandSorting = false
	add := func(title string, commands ...*cobra.Command) {
		root.AddGroup(&cobra.Group{ID: title, Title: title})
		for _, cmd := range commands {
			cmd.GroupID = title
			for _, cmd := range append([]*cobra.Command{cmd}, cmd.Commands()...) {
				if cmd.PreRunE = a.preRun; cmd.ValidArgsFunction == nil {
					cmd.ValidArgsFunction = cobra.NoFileCompletions
				}
			}
			root.AddCommand(cmd)
		}
	}
	add("Sign in:", a.loginCommand(), a.logoutCommand(), a.whoamiCommand())
	add("Look:", a.projectsCommand(), a.rightsCommand(), a.invitationsCommand(), a.whoCommand())
	add("Look, or change the team:", a.peopleCommand(), a.rolesCommand())
	add("Change people's access:", a.grantCommand(), a.revokeCommand(), a.copyCommand(), a.offboardCommand(), a.uninviteCommand())
	add("Work with a spreadsheet, and go back:", a.exportCommand(), a.planCommand(), a.applyCommand(), a.historyCommand(), a.undoCommand())
	add("Review:", a.auditCommand(), a.diffCommand())
	add("Check and practise:", a.doctorCommand(), a.fakeCommand())
	return root
}

// preRun checks the flags that all subcommands share.
func (a *app) preRun(cmd *cobra.Command, args []string) error {
	// With --team "$TEAM", an unset variable must not fall back to the saved team.
	for _, name := range []string{"team", "url", "output", "from", "project"} {
		if f := cmd.Flag(name); f != nil && f.Changed && strings.TrimSpace(f.Value.String()) == "" {
			return ui.Usagef("--%s is empty", name)
		}
	}
	if a.demo && (a.team != "" || a.url != "") {
		return ui.Usagef("--demo has its own team and address, so it does not go with --team or --url")
	}
	a.command = strings.TrimPrefix(cmd.CommandPath(), "bimplus ")
	a.Scope, a.typed = a.scope(), typedCommand(cmd, a.command, args)
	return nil
}

// rangeArgs is [cobra.RangeArgs] with more helpful errors. A negative maxArgs means no limit.
func rangeArgs(minArgs, maxArgs int) cobra.PositionalArgs {
	return func(cmd *cobra.Command, args []string) error {
		switch {
		case len(args) < minArgs:
			return ui.Usagef("an argument is missing: the form is %s %s", cmd.Parent().CommandPath(), cmd.Use)
		case maxArgs == 0 && len(args) == 1 && cmd.Flag("output") != nil:
			return fileWithoutFlag(cmd, args[0])
		case maxArgs == 0 && cmd.HasSubCommands() && len(args) > 0:
			return ui.Usagef("%q is one argument too many: after %s comes nothing, or one of these: %s", args[0], cmd.CommandPath(), ui.Join(cmd.Commands(), (*cobra.Command).Name))
		case maxArgs >= 0 && len(args) > maxArgs:
			return ui.Usagef("%q is one argument too many: the form is %s %s, and a name with spaces needs quotes",
				args[maxArgs], cmd.Parent().CommandPath(), cmd.Use)
		}
		return nil
	}
}

// fileWithoutFlag returns the error for a file that was named without -o or --from. It never advises
// replacing a file.
func fileWithoutFlag(cmd *cobra.Command, path string) error {
	// The arguments are checked before preRun sets the scope, so take it from the flags.
	given := app{team: cmd.Flag("team").Value.String(), url: cmd.Flag("url").Value.String(), demo: cmd.Flag("demo").Changed}
	write := ui.NewCommand(cmd.Name()).With("-o", unusedName(path)).With(given.scope()...)
	switch {
	case !fileExists(path):
		return ui.Usagef("to write a file, put -o before its name: %s", write)
	case cmd.Flag("from") != nil && ui.Extension(path) == "json":
		return ui.Usagef("to read a saved audit, put --from before its name: %s", ui.NewCommand(cmd.Name()).With("--from", path))
	}
	return ui.Usagef("%s exists. To write another file, put -o before its name: %s", path, write)
}

// noEmptyArgs refuses an empty argument, which an unset variable in a script would give.
func noEmptyArgs(_ *cobra.Command, args []string) error {
	if slices.ContainsFunc(args, func(arg string) bool { return strings.TrimSpace(arg) == "" }) {
		return ui.Usagef("an argument is empty")
	}
	return nil
}

// completeFiles completes an argument with the files that have these extensions.
func completeFiles(extensions ...string) cobra.CompletionFunc {
	return cobra.FixedCompletions(extensions, cobra.ShellCompDirectiveFilterFileExt)
}
