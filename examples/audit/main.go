// Audit prints who may do what in each project of a team.
package main

import (
	"cmp"
	"context"
	"fmt"
	"io"
	"slices"
	"strings"
	"text/tabwriter"

	"github.com/bimplus-go/bimplus/access"
	"github.com/bimplus-go/bimplus/internal/cli"
	"github.com/bimplus-go/bimplus/internal/team"
	"github.com/bimplus-go/bimplus/internal/text"
)

const usage = `Usage: audit [-live] [-csv [-sep ';']]

Prints who may do what in each project. It only reads.`

func main() { cli.Main(run) }

func run(ctx context.Context, env cli.Env) error {
	flags := env.NewFlags(usage)
	asCSV := flags.Bool("csv", false, "print CSV for a spreadsheet, not a table")
	words, err := flags.Words(env.Args)
	switch {
	case err != nil:
		return err
	case len(words) > 0:
		return flags.Misuse("Unexpected argument %q.", words[0])
	case flags.Comma != ',' && !*asCSV:
		return flags.Misuse("-sep needs -csv.")
	}

	client, done, err := env.Connect(ctx, flags.Live)
	if err != nil {
		return err
	}
	defer done()
	snapshot, err := access.Load(ctx, client, &access.Options{Progress: env.Progress("Reading projects")})
	if err != nil {
		return err
	}
	if *asCSV {
		return snapshot.WriteCSV(env.Stdout, flags.Comma)
	}
	return printTable(env.Stdout, snapshot.Rows())
}

func printTable(out io.Writer, rows []access.Row) error {
	w := tabwriter.NewWriter(out, 0, 0, 2, ' ', 0)
	// Two lines of headings keep the table narrow. The actions are in the order of access.Actions.
	fmt.Fprintln(w, "\t\tTEAM\t\tCREATE\tADMIN\tDELETE\tEDIT\tVIEW\tCREATE\tVIEW ALL\tPROJECT")
	fmt.Fprintln(w, "PROJECT\tPERSON\tROLE\tSTATUS\tPROJECT\tPROJECT\tPROJECT\tPROJECT\tPROJECT\tMODEL\tMODELS\tROLES")
	for _, row := range rows {
		cells := []string{
			team.Label(row.Project.Name, row.Project.ID), team.Label(row.User.Email, row.User.ID),
			cmp.Or(text.Line(string(row.TeamRole)), "-"), text.Line(row.Status),
		}
		for _, action := range access.Actions() {
			mark := "-"
			if slices.Contains(row.Allowed, action) {
				mark = "yes"
			}
			cells = append(cells, mark)
		}
		fmt.Fprintln(w, strings.Join(append(cells, cmp.Or(team.RoleLabels(row.Roles), "-")), "\t"))
	}
	return w.Flush()
}
