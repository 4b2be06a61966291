// Roster sets the members of a team's projects from a spreadsheet.
package main

import (
	"bufio"
	"context"
	"errors"
	"fmt"
	"os"
	"strings"

	"github.com/bimplus-go/bimplus"
	"github.com/bimplus-go/bimplus/internal/cli"
	"github.com/bimplus-go/bimplus/roster"
)

const usage = `Usage: roster [flags] COMMAND

  export          print today's roster as CSV
  plan FILE       show what FILE would change
  apply FILE      show the changes, ask, and make them
  offboard EMAIL  the same, to take one person out of every project`

func main() { cli.Main(run) }

func run(ctx context.Context, env cli.Env) error {
	flags := env.NewFlags(usage)
	prune := flags.Bool("prune", false, "remove people whom FILE leaves out of a project that it names")
	yes := flags.Bool("yes", false, "make the changes without asking")
	words, err := flags.Words(env.Args)
	if err != nil {
		return err
	}
	if len(words) == 0 || len(words) != map[string]int{"export": 1, "plan": 2, "apply": 2, "offboard": 2}[words[0]] {
		return flags.Misuse("Give one of these commands, with its argument.")
	}

	client, done, err := env.Connect(ctx, flags.Live)
	if err != nil {
		return err
	}
	defer done()
	opts := &roster.Options{Prune: *prune, Progress: env.Progress("Reading projects")}

	var plan *roster.Plan
	switch words[0] {
	case "export":
		entries, err := roster.Export(ctx, client, opts)
		if err != nil {
			return err
		}
		return roster.Write(env.Stdout, entries, flags.Comma)
	case "offboard":
		plan, err = roster.Offboard(ctx, client, words[1], opts)
	default:
		plan, err = planFile(ctx, client, words[1], opts)
	}
	if err != nil {
		return err
	}
	if _, err := fmt.Fprint(env.Stdout, plan); err != nil || words[0] == "plan" || len(plan.Changes) == 0 {
		return err
	}
	if !*yes {
		if err := confirm(ctx, env, plan); err != nil {
			return err
		}
	}
	return apply(ctx, env, client, plan)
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

func confirm(ctx context.Context, env cli.Env, plan *roster.Plan) error {
	if !env.StdinTerminal {
		return errors.New("nothing was changed: there is no terminal to ask on, so add -yes")
	}
	fmt.Fprintf(env.Stderr, "\nApply this plan to team %s? [y/N] ", plan.Team)
	answer := make(chan string, 1)
	go func() {
		line, _ := bufio.NewReader(env.Stdin).ReadString('\n')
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

func apply(ctx context.Context, env cli.Env, client *bimplus.Client, plan *roster.Plan) error {
	results, err := plan.Apply(ctx, client, &roster.Options{Progress: env.Progress("Making changes")})
	fmt.Fprintln(env.Stdout)
	made := 0
	for _, r := range results {
		switch {
		case r.Err == nil:
			made++
			fmt.Fprintf(env.Stdout, "done    %v\n", r.Change)
		case errors.Is(r.Err, bimplus.ErrOutcomeUnknown):
			fmt.Fprintf(env.Stdout, "UNKNOWN %v: %v\n", r.Change, r.Err)
		case errors.Is(r.Err, roster.ErrNotAttempted):
			fmt.Fprintf(env.Stdout, "SKIPPED %v: %v\n", r.Change, r.Err)
		default:
			fmt.Fprintf(env.Stdout, "FAILED  %v: %v\n", r.Change, r.Err)
		}
	}
	fmt.Fprintf(env.Stdout, "\n%d of %d changes confirmed.\n", made, len(results))
	if err != nil {
		return fmt.Errorf("%w\nOnce that is mended, run the same command again for the rest", err)
	}
	return nil
}
