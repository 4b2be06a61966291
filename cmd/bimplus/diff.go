package main

import (
	"context"
	"fmt"

	"github.com/spf13/cobra"

	"github.com/bimplus-go/bimplus/access"
	"github.com/bimplus-go/bimplus/cmd/bimplus/internal/ui"
	"github.com/bimplus-go/bimplus/internal/text"
)

func (a *app) diffCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use:   "diff BEFORE.json [AFTER.json]",
		Short: "Show whose access has changed since a saved audit",
		Long: `Show whose access has changed between two audits saved with "bimplus audit -o FILE.json".
With one file, it is compared with the team as it is now.`,
		Example: `  bimplus diff monday.json
  bimplus diff monday.json friday.json --check`,
		Args:              rangeArgs(1, 2),
		ValidArgsFunction: completeFiles("json"),
	}
	check := cmd.Flags().Bool("check", false, "exit with status 3 if anything has changed")
	cmd.RunE = func(cmd *cobra.Command, args []string) error {
		before, err := readWholeSnapshot(args[0])
		if err != nil {
			return err
		}
		after, err := a.laterSnapshot(cmd.Context(), before, args[1:])
		if err != nil {
			return err
		}
		if after.LoadedAt().Before(before.LoadedAt()) {
			a.Notef("%s is the later of the two, so gains and losses are reversed.", args[0])
		}
		differences := access.Diff(before, after)
		if err := a.printDifferences(before, differences); err != nil {
			return err
		}
		if *check && len(differences) > 0 {
			return errDifference
		}
		return nil
	}
	return cmd
}

// laterSnapshot reads the saved audit in paths. If paths is empty, it reads the team from the server.
func (a *app) laterSnapshot(ctx context.Context, before *access.Snapshot, paths []string) (*access.Snapshot, error) {
	checkTeam := func(team string) error {
		if team == before.Team() {
			return nil
		}
		return ui.WithAdvice(fmt.Errorf("an audit of team %q cannot be compared with team %q", before.Team(), team), "Give an audit of the same team.")
	}
	if len(paths) > 0 {
		after, err := readWholeSnapshot(paths[0])
		if err != nil {
			return nil, err
		}
		return after, checkTeam(after.Team())
	}
	c, err := a.connect(ctx)
	if err != nil {
		return nil, err
	}
	if err := checkTeam(c.Team()); err != nil {
		return nil, err
	}
	return access.Load(ctx, c, &access.Options{RequireAdmin: true, Progress: a.Progress(readingProjects)})
}

func (a *app) printDifferences(before *access.Snapshot, differences []access.Difference) error {
	if a.JSON {
		return ui.WriteJSON(a.Out, append([]access.Difference{}, differences...))
	}
	since := ui.FormatTime(before.LoadedAt())
	if len(differences) == 0 {
		return a.Printf("No access has changed in team %s since %s.", before.Team(), since)
	}
	lines := []string{fmt.Sprintf("%s in team %s since %s:", text.Count(len(differences), "difference", "differences"), before.Team(), since), ""}
	for _, d := range differences {
		d.Gained, d.Lost = actionsInWords(d.Gained), actionsInWords(d.Lost)
		lines = append(lines, d.String())
	}
	return a.PrintLines(lines)
}

// actionsInWords makes a difference print its actions as "bimplus roles" does, and not by their names in Go.
func actionsInWords(actions []access.Action) []access.Action {
	return []access.Action{access.Action(ui.FormatActions(actions))}
}

func readWholeSnapshot(path string) (*access.Snapshot, error) {
	snapshot, err := readSnapshot(path)
	if err == nil && snapshot.Partial() {
		return nil, ui.WithAdvice(fmt.Errorf("%s is a partial audit, so a project that it lacks would look like a change", path), saveAuditAdvice)
	}
	return snapshot, err
}
