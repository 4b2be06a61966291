// Audit prints who may do what in each project of a team. It only reads.
//
//	audit [-live] [-csv [-sep ';']]
package main

import (
	"cmp"
	"context"
	"flag"
	"fmt"
	"os"
	"os/signal"
	"slices"
	"strings"
	"syscall"
	"text/tabwriter"
	"unicode"

	"golang.org/x/term"

	"github.com/bimplus-go/bimplus"
	"github.com/bimplus-go/bimplus/access"
	"github.com/bimplus-go/bimplus/bimplustest"
)

var (
	live  = flag.Bool("live", false, "use the team named in BIMPLUS_TEAM, BIMPLUS_TOKEN and BIMPLUS_URL, not the demo")
	asCSV = flag.Bool("csv", false, "print CSV for a spreadsheet, not a table")
	sep   = flag.String("sep", ",", "`separator` of the CSV output: , or ; (German Excel) or tab or |")

	showProgress = term.IsTerminal(int(os.Stderr.Fd()))
)

func main() {
	flag.Parse()
	comma := map[string]rune{",": ',', ";": ';', "|": '|', "tab": '\t', `\t`: '\t', "\t": '\t'}[*sep]
	if flag.NArg() > 0 || comma == 0 || (comma != ',' && !*asCSV) {
		fmt.Fprintln(os.Stderr, "Usage: audit [-live] [-csv [-sep ';']]")
		flag.PrintDefaults()
		os.Exit(2)
	}
	ctx, stop := signal.NotifyContext(context.Background(), os.Interrupt, syscall.SIGTERM)
	context.AfterFunc(ctx, stop) // a second Ctrl-C ends the program at once
	if err := run(ctx, comma); err != nil && ctx.Err() != nil {
		fmt.Fprintln(os.Stderr, "Interrupted.")
		os.Exit(130)
	} else if err != nil {
		fmt.Fprintln(os.Stderr, err)
		os.Exit(1)
	}
}

func run(ctx context.Context, comma rune) error {
	client, err := connect()
	if err != nil {
		return err
	}
	snapshot, err := access.Load(ctx, client, &access.Options{Progress: progress})
	if err != nil {
		return err
	}
	if *asCSV {
		return snapshot.WriteCSV(os.Stdout, comma)
	}
	return printTable(snapshot.Rows())
}

func connect() (*bimplus.Client, error) {
	if *live {
		return bimplus.NewClientFromEnv()
	}
	fmt.Fprintln(os.Stderr, "This is a demo team, made anew for each run. Add -live for your own.")
	return bimplustest.NewServer(bimplustest.WithDemoTeam()).Client(), nil
}

func progress(done, total int) {
	if showProgress {
		if fmt.Fprint(os.Stderr, "\r\x1b[K"); done < total {
			fmt.Fprintf(os.Stderr, "Reading projects: %d of %d\r", done, total)
		}
	}
}

func printTable(rows []access.Row) error {
	w := tabwriter.NewWriter(os.Stdout, 0, 0, 2, ' ', 0)
	// The actions are in the order of access.Actions.
	fmt.Fprintln(w, "\t\tTEAM\t\tCREATE\tADMIN\tDELETE\tEDIT\tVIEW\tCREATE\tVIEW ALL\tPROJECT")
	fmt.Fprintln(w, "PROJECT\tPERSON\tROLE\tSTATUS\tPROJECT\tPROJECT\tPROJECT\tPROJECT\tPROJECT\tMODEL\tMODELS\tROLES")
	for _, row := range rows {
		cells := []string{
			printable(row.Project.Name, row.Project.ID.String()), printable(row.User.Email, row.User.ID.String()),
			printable(string(row.TeamRole), "-"), printable(row.Status, ""),
		}
		for _, action := range access.Actions() {
			mark := "-"
			if slices.Contains(row.Allowed, action) {
				mark = "yes"
			}
			cells = append(cells, mark)
		}
		var roles []string
		for _, role := range row.Roles {
			roles = append(roles, printable(role.Name, role.ID.String()))
		}
		fmt.Fprintln(w, strings.Join(append(cells, cmp.Or(strings.Join(roles, ", "), "-")), "\t"))
	}
	return w.Flush()
}

// printable returns a name from the server without the characters that could
// control a terminal, or the fallback if the name is blank.
func printable(name, fallback string) string {
	if strings.TrimSpace(name) == "" {
		return fallback
	}
	return strings.Map(func(r rune) rune {
		if unicode.IsSpace(r) && !unicode.Is(unicode.Zs, r) {
			return ' '
		} else if unicode.IsControl(r) || unicode.Is(unicode.Bidi_Control, r) {
			return unicode.ReplacementChar
		}
		return r
	}, name)
}
