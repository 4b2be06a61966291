package main

import (
	"context"
	"errors"
	"fmt"
	"io"
	"strings"

	"github.com/spf13/cobra"

	"github.com/bimplus-go/bimplus"
	"github.com/bimplus-go/bimplus/access"
	"github.com/bimplus-go/bimplus/cmd/bimplus/internal/report"
	"github.com/bimplus-go/bimplus/cmd/bimplus/internal/ui"
	"github.com/bimplus-go/bimplus/internal/text"
)

const (
	partialNote    = "This is a partial audit. It covers only the projects that its author can list." // also a CSV row, so it must contain no separator
	notCoveredNote = "An audit does not show open invitations, folder roles, model groups or public teams, which can also give access."
)

func (a *app) auditCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use:   "audit",
		Short: "Report on everyone's access, and on what needs attention",
		Long: `Report on everyone's access. Without -o, it prints what needs attention. With -o, it writes
a page to read and search (.html), a table for a spreadsheet (.csv), or a record that
"bimplus diff" can compare later (.json).

It needs a team owner or admin, because nobody else is sure to see every project.
` + notCoveredNote,
		Example: `  bimplus audit
  bimplus audit -o audit.html
  bimplus audit -o monday.json`,
		Args: rangeArgs(0, 0),
	}
	file, separator := ui.OutputFlag(cmd, "write to a `file` that ends in .html, .csv or .json", "html", "csv", "json"), ui.SeparatorFlag(cmd)
	partial := cmd.Flags().Bool("partial", false, "audit the projects that you can list, although you are no team owner or admin")
	cmd.RunE = func(cmd *cobra.Command, _ []string) error {
		if err := a.CheckOutput(cmd.Context(), file); err != nil {
			return err
		}
		c, err := a.connect(cmd.Context())
		if err != nil {
			return err
		}
		snapshot, err := a.loadSnapshot(cmd.Context(), c, *partial)
		switch {
		case isNotAdmin(err):
			return ui.WithAdvice(err, "Ask a team owner or admin to run it, or add --partial for the projects that you can list.")
		case err != nil:
			return err
		case file.Path == "" && a.JSON:
			return ui.WriteJSON(a.Out, snapshot)
		case file.Path == "":
			return a.PrintLines(auditSummary(snapshot))
		}
		if err := file.Write(func(w io.Writer) error { return a.writeAudit(w, snapshot, file.Format(), rune(*separator)) }); err != nil {
			return err
		}
		if snapshot.Partial() {
			a.Notef(partialNote)
		}
		return a.PrintMessage("Wrote the audit of %s to %s.", auditScope(snapshot), file.Path)
	}
	return cmd
}

func (a *app) loadSnapshot(ctx context.Context, c *bimplus.Client, partial bool) (*access.Snapshot, error) {
	return access.Load(ctx, c, &access.Options{RequireAdmin: !partial, Progress: a.Progress(readingProjects)})
}

// isNotAdmin reports whether err comes from the RequireAdmin check, and not from a 403 of the server.
func isNotAdmin(err error) bool {
	_, fromServer := errors.AsType[*bimplus.APIError](err)
	return errors.Is(err, bimplus.ErrForbidden) && !fromServer
}

func (a *app) writeAudit(w io.Writer, s *access.Snapshot, format string, separator rune) error {
	switch format {
	case "html":
		return report.HTML(w, s, report.Options{Demo: a.demo})
	case "json":
		return ui.WriteJSON(w, s)
	}
	if err := s.WriteCSV(w, separator); err != nil || !s.Partial() {
		return err
	}
	// The file may be passed on to others, so it must itself say that it is partial.
	_, err := fmt.Fprint(w, partialNote, "\r\n")
	return err
}

func auditScope(s *access.Snapshot) string {
	return text.Count(len(s.People()), "person", "people") + " and " + text.Count(len(s.Projects()), "project", "projects")
}

// auditSummary returns the HTML report's first section, on what needs attention, as lines of text.
func auditSummary(s *access.Snapshot) []string {
	lines := []string{fmt.Sprintf("Team %s on %s: %s.", s.Team(), ui.FormatTime(s.LoadedAt()), auditScope(s))}
	if s.Partial() {
		lines = append(lines, partialNote)
	}
	concerns := report.Attention(s)
	if len(concerns) == 0 {
		lines = append(lines, "", "Nothing needs attention.")
	}
	for _, concern := range concerns {
		lines = append(lines, "", strings.ToUpper(concern.Title), concern.Advice)
		for _, finding := range concern.Findings {
			lines = append(lines, "  "+finding.String())
		}
	}
	return append(lines, "", notCoveredNote, "For the whole report, run: bimplus audit -o audit.html")
}
