// Roster sets the members of a team's projects from a CSV file.
package main

import (
	"bufio"
	"context"
	"errors"
	"flag"
	"fmt"
	"os"
	"os/signal"
	"strings"
	"syscall"

	"golang.org/x/term"

	"github.com/bimplus-go/bimplus"
	"github.com/bimplus-go/bimplus/bimplustest"
	"github.com/bimplus-go/bimplus/roster"
)

const usage = `Usage: roster [flags] COMMAND

  export          print today's roster as CSV
  plan FILE       show what FILE would change
  apply FILE      show the changes, ask, and make them
  offboard EMAIL  the same, to take one person out of every project

Flags:`

var (
	live  = flag.Bool("live", false, "use the team named in BIMPLUS_TEAM, BIMPLUS_TOKEN and BIMPLUS_URL, not the demo")
	prune = flag.Bool("prune", false, "remove people whom FILE leaves out of a project that it names")
	yes   = flag.Bool("yes", false, "make the changes without asking")
	sep   = flag.String("sep", ",", "`separator` of the CSV output: , or ; (German Excel) or tab or |")

	canAsk       = term.IsTerminal(int(os.Stdin.Fd()))
	showProgress = term.IsTerminal(int(os.Stderr.Fd()))
)

func main() {
	flag.Usage = func() { fmt.Fprintln(os.Stderr, usage); flag.PrintDefaults() }
	var args []string // Flags may come before or after the arguments.
	for flag.Parse(); flag.NArg() > 0; _ = flag.CommandLine.Parse(flag.Args()[1:]) {
		args = append(args, flag.Arg(0))
	}
	comma := map[string]rune{",": ',', ";": ';', "|": '|', "tab": '\t', `\t`: '\t', "\t": '\t'}[*sep]
	if comma == 0 || len(args) == 0 || len(args) != map[string]int{"export": 1, "plan": 2, "apply": 2, "offboard": 2}[args[0]] {
		flag.Usage()
		os.Exit(2)
	}
	ctx, stop := signal.NotifyContext(context.Background(), os.Interrupt, syscall.SIGTERM)
	context.AfterFunc(ctx, stop) // A second Ctrl-C ends the program at once.
	if err := run(ctx, args, comma); err != nil && ctx.Err() != nil {
		fmt.Fprintln(os.Stderr, "Interrupted.")
		os.Exit(130)
	} else if err != nil {
		fmt.Fprintln(os.Stderr, err)
		os.Exit(1)
	}
}

func run(ctx context.Context, args []string, comma rune) error {
	client, err := connect()
	if err != nil {
		return err
	}
	opts := &roster.Options{Prune: *prune, Progress: progress("Reading projects")}

	var plan *roster.Plan
	switch args[0] {
	case "export":
		entries, err := roster.Export(ctx, client, opts)
		if err != nil {
			return err
		}
		return roster.Write(os.Stdout, entries, comma)
	case "offboard":
		plan, err = roster.Offboard(ctx, client, args[1], opts)
	default:
		plan, err = planFile(ctx, client, args[1], opts)
	}
	if err != nil {
		return err
	}
	if _, err := fmt.Print(plan); err != nil || args[0] == "plan" || len(plan.Changes) == 0 {
		return err
	}
	if !*yes {
		if err := confirm(ctx, plan); err != nil {
			return err
		}
	}
	return apply(ctx, client, plan)
}

func connect() (*bimplus.Client, error) {
	if *live {
		return bimplus.NewClientFromEnv()
	}
	fmt.Fprintln(os.Stderr, "This is a demo team, made anew for each run. Add -live for your own.")
	return bimplustest.NewServer(bimplustest.WithDemoTeam()).Client(), nil
}

func planFile(ctx context.Context, client *bimplus.Client, path string, opts *roster.Options) (*roster.Plan, error) {
	file, err := os.Open(path) //nolint:gosec // the user names their own file
	if err != nil {
		return nil, err
	}
	defer file.Close()
	entries, err := roster.Read(file)
	if err != nil {
		return nil, err
	}
	return roster.NewPlan(ctx, client, entries, opts)
}

func confirm(ctx context.Context, plan *roster.Plan) error {
	if !canAsk {
		return errors.New("nothing was changed: there is no terminal to ask on, so add -yes")
	}
	fmt.Fprintf(os.Stderr, "\nApply this plan to team %s? [y/N] ", plan.Team)
	answer := make(chan string, 1)
	go func() {
		line, _ := bufio.NewReader(os.Stdin).ReadString('\n')
		answer <- strings.ToLower(strings.TrimSpace(line))
	}()
	select {
	case <-ctx.Done():
		return ctx.Err()
	case a := <-answer:
		if a != "y" && a != "yes" {
			return errors.New("nothing was changed")
		}
		return nil
	}
}

func apply(ctx context.Context, client *bimplus.Client, plan *roster.Plan) error {
	results, err := plan.Apply(ctx, client, &roster.Options{Progress: progress("Making changes")})
	fmt.Println()
	made := 0
	for _, r := range results {
		switch {
		case r.Err == nil:
			made++
			fmt.Printf("done    %v\n", r.Change)
		case errors.Is(r.Err, bimplus.ErrOutcomeUnknown):
			fmt.Printf("UNKNOWN %v: %v\n", r.Change, r.Err)
		case errors.Is(r.Err, roster.ErrNotAttempted):
			fmt.Printf("SKIPPED %v: %v\n", r.Change, r.Err)
		default:
			fmt.Printf("FAILED  %v: %v\n", r.Change, r.Err)
		}
	}
	fmt.Printf("\n%d of %d changes confirmed.\n", made, len(results))
	if !*live {
		fmt.Println("That was the demo team: no real team was changed. Add -live for your own.")
	}
	if err != nil {
		return fmt.Errorf("%w\nOnce that is fixed, run the same command again for the rest", err)
	}
	return nil
}

func progress(label string) func(done, total int) {
	return func(done, total int) {
		if showProgress {
			if fmt.Fprint(os.Stderr, "\r\x1b[K"); done < total {
				fmt.Fprintf(os.Stderr, "%s: %d of %d\r", label, done, total)
			}
		}
	}
}
