package main

import (
	"context"
	"encoding/csv"
	"errors"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"runtime/debug"
	"slices"
	"strings"

	"github.com/google/uuid"
	"github.com/spf13/cobra"

	"github.com/bimplus-go/bimplus"
	"github.com/bimplus-go/bimplus/access"
	"github.com/bimplus-go/bimplus/cmd/bimplus/internal/report"
	"github.com/bimplus-go/bimplus/cmd/bimplus/internal/ui"
	"github.com/bimplus-go/bimplus/internal/label"
)

func (a *app) auditCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use:   "audit",
		Short: "Report on everyone's access, and on what needs attention",
		Long: `Report on everyone's access. Without -o, it prints what needs attention. With -o, it writes
a page to read and search (.html), a table for a spreadsheet (.csv), or a record that
"bimplus diff" and --from can read later (.json).

An audit of the whole team needs a team owner or admin, because nobody else is sure to see
every project. Only the summary and the page show open invitations and a public team.
No audit shows folder roles or model groups, which can also give access.`,
		Example: `  bimplus audit
  bimplus audit -o audit.html
  bimplus audit -o november.json
  bimplus audit --from november.json -o november.html
  bimplus audit --project "Klinikum Süd" -o klinikum.html`,
		Args: rangeArgs(0, 0),
	}
	file, separator := ui.OutputFlag(cmd, "write to a `file` that ends in .html, .csv or .json", "html", "csv", "json"), ui.SeparatorFlag(cmd)
	partial := cmd.Flags().Bool("partial", false, "audit the projects that you can list and read, also if you are no team owner or admin")
	project := cmd.Flags().String("project", "", "report on the project with this `name`, and say nothing about others; needs no team admin")
	from := addFromFlag(cmd)
	cmd.RunE = func(cmd *cobra.Command, _ []string) error {
		if isSameFile(*from, file.Path) {
			return ui.Usagef("-o would replace the saved audit that --from reads: give another name")
		}
		if err := a.CheckOutput(cmd.Context(), file); err != nil {
			return err
		}
		isForPeople := file.Format() == "html" || (file.Path == "" && !a.JSON)
		q := accessQuery{from: *from, project: *project, withOther: isForPeople}
		if *project == "" {
			q.RequireAdmin, q.SkipUnreadable = !*partial, *partial
		}
		t, err := a.readAudit(cmd.Context(), q)
		if err != nil {
			return err
		}
		opts := report.Options{Demo: a.demo && *from == "", Other: t.other, Project: t.project}
		if file.Path == "" && !a.JSON {
			return a.printAuditSummary(t, opts, q)
		}
		if t.project == uuid.Nil {
			for _, note := range partialNotes(t.Snapshot) {
				a.Notef("%s", note)
			}
		}
		if file.Path == "" {
			return writeAudit(a.Out, t, opts, "json", 0)
		}
		debug.SetGCPercent(400)       // The program ends after this file, so collecting its garbage would only cost time.
		scope := make(chan string, 1) // for a large team, counting is slow enough to do alongside
		go func() { scope <- report.Scope(t.Snapshot, opts) }()
		if err := file.Write(func(w io.Writer) error { return writeAudit(w, t, opts, file.Format(), rune(*separator)) }); err != nil {
			return err
		}
		return a.PrintMessage("Wrote the audit of %s to %s.", <-scope, file.Path)
	}
	return cmd
}

func isSameFile(path, otherPath string) bool {
	info, err := os.Stat(path)
	other, otherErr := os.Stat(otherPath)
	return err == nil && otherErr == nil && os.SameFile(info, other)
}

// readAudit is [app.readAccess] with progress, and with advice on the errors that --partial avoids.
func (a *app) readAudit(ctx context.Context, q accessQuery) (teamAccess, error) {
	teamWasRead, showProgress := false, a.Progress(readingProjects)
	q.Progress = func(done, total int) {
		if teamWasRead = true; showProgress != nil {
			showProgress(done, total)
		}
	}
	t, err := a.readAccess(ctx, q)
	switch {
	case isNotAdmin(err):
		err = ui.WithAdvice(err, "Ask a team owner or admin to run it. Or add --partial for the projects that you can list, or --project NAME for one.")
	case err != nil && teamWasRead && q.RequireAdmin && !errors.Is(err, bimplus.ErrUnauthorized) && !errors.Is(err, bimplus.ErrRateLimited):
		err = ui.WithAdvice(err, "To audit the other projects without this one, add --partial.")
	}
	return t, err
}

// isNotAdmin reports whether err comes from the RequireAdmin check, and not from a 403 of the server.
func isNotAdmin(err error) bool {
	_, fromServer := errors.AsType[*bimplus.APIError](err)
	return errors.Is(err, bimplus.ErrForbidden) && !fromServer
}

// partialNotes returns the sentences that say what an audit lacks. A whole audit has none.
func partialNotes(s *access.Snapshot) (notes []string) {
	if s.Partial() {
		notes = append(notes, "This is a partial audit. It covers only the projects that its author can list.")
	}
	for _, p := range s.Unread() {
		notes = append(notes, "This project could not be read and is left out: "+label.Project(p))
	}
	return notes
}

func writeAudit(w io.Writer, t teamAccess, opts report.Options, format string, separator rune) error {
	if format == "html" {
		return report.HTML(w, t.Snapshot, opts)
	}
	s, err := t.shareable()
	if err != nil {
		return err
	}
	if format == "json" {
		return ui.WriteJSON(w, s)
	}
	if err := s.WriteCSV(w, separator); err != nil {
		return err
	}
	// The file may be passed on to others, so it must itself say that it is partial.
	notes := partialNotes(s)
	if t.project != uuid.Nil {
		notes = []string{"This is a partial audit. It covers only one project."}
	}
	rows := csv.NewWriter(w)
	rows.Comma, rows.UseCRLF = separator, true
	return rows.WriteAll(slices.Collect(slices.Chunk(notes, 1)))
}

func (a *app) printAuditSummary(t teamAccess, opts report.Options, q accessQuery) error {
	whole := ui.NewCommand("audit")
	if q.SkipUnreadable {
		whole = whole.With("--partial")
	}
	if q.project != "" {
		whole = whole.With("--project", q.project)
	}
	if q.from != "" {
		whole = whole.With("--from", q.from)
	}
	return a.PrintLines(slices.Concat(
		[]string{fmt.Sprintf("Team %s on %s: %s.", t.Team(), ui.FormatTime(t.LoadedAt()), report.Scope(t.Snapshot, opts))},
		report.Summary(t.Snapshot, opts),
		[]string{"For the whole report, run: " + a.auditCommandLine(whole.With("-o", unusedName("audit.html")), q.from != "")},
	))
}

// auditCommandLine leaves out the team and the address if the command reads a saved audit, which may
// be of another team.
func (a *app) auditCommandLine(cmd ui.Command, readsFile bool) string {
	if readsFile {
		return cmd.String()
	}
	return a.CommandLine(cmd)
}

// unusedName returns path, with a number added if such a file exists. A hint must not lead the user to
// replace a file.
func unusedName(path string) string {
	extension := filepath.Ext(path)
	name := strings.TrimSuffix(path, extension)
	for n := 2; fileExists(path); n++ {
		path = fmt.Sprintf("%s-%d%s", name, n, extension)
	}
	return path
}

func fileExists(path string) bool {
	_, err := os.Lstat(path) //nolint:gosec // the user names their own file
	return err == nil
}
