package main

import (
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/google/uuid"
	"github.com/spf13/cobra"

	"github.com/bimplus-go/bimplus"
	"github.com/bimplus-go/bimplus/access"
	"github.com/bimplus-go/bimplus/cmd/bimplus/internal/describe"
	"github.com/bimplus-go/bimplus/cmd/bimplus/internal/ui"
	"github.com/bimplus-go/bimplus/internal/label"
	"github.com/bimplus-go/bimplus/internal/text"
)

func (a *app) whoCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use:   "who PROJECT | --user EMAIL",
		Short: "Show who has access to a project, or where a person has access, and why",
		Long: `Show who has access to a project, or where a person has access, and why. It covers the
projects that you can list. "bimplus roles" shows what each role allows.

The table also shows open invitations, and says if the team is public. With --json you get
only the members; "bimplus invitations --json" has the rest.`,
		Example: `  bimplus who "Klinikum Süd"
  bimplus who --user engineer@example.com
  bimplus who "Klinikum Süd" --from november.json`,
	}
	user, from := cmd.Flags().String("user", "", "the person's `email` address"), addFromFlag(cmd)
	cmd.Args = func(cmd *cobra.Command, args []string) error {
		if len(args) < 2 && (*user == "") == (len(args) == 0) {
			return ui.Usagef("name either a project, or a person with --user")
		}
		return rangeArgs(0, 1)(cmd, args)
	}
	cmd.RunE = func(cmd *cobra.Command, args []string) error {
		q := accessQuery{from: *from, withOther: !a.JSON}
		if *user != "" {
			q.Progress = a.Progress(readingProjects)
		} else if q.project = args[0]; q.project == "" {
			return errors.New("the project's name is empty")
		}
		t, err := a.readAccess(cmd.Context(), q)
		if err != nil {
			return err
		}
		if *from != "" {
			a.noteSavedAudit(t)
		}
		if *user != "" {
			return a.printAccessOfPerson(t, *user)
		}
		return a.printAccess(t, t.rows(), t.other.Invitations)
	}
	return cmd
}

// noteSavedAudit says how old a saved audit is, and what it may lack.
func (a *app) noteSavedAudit(t teamAccess) {
	a.Notef("This is team %s as it was on %s.", t.Team(), ui.FormatTime(t.LoadedAt()))
	if t.project == uuid.Nil {
		for _, note := range partialNotes(t.Snapshot) {
			a.Notef("%s", note)
		}
	}
}

func (a *app) printAccessOfPerson(t teamAccess, emailOrID string) error {
	rows, email, err := rowsOfPerson(t.Snapshot, emailOrID)
	invitations := openInvitationsTo(t.other.Invitations, email)
	if err != nil && len(invitations) > 0 {
		return ui.WithAdvice(fmt.Errorf("%s is not in the team", email), "They are invited, and have no access until they accept. To see to what, run: %s", a.CommandLine(ui.NewCommand("invitations")))
	} else if err != nil {
		return err
	}
	if len(rows) > 0 || a.JSON || len(invitedRows(t, invitations)) > 0 {
		return a.printAccess(t, rows, invitations)
	}
	covered := "that you can list"
	if t.other.Saved {
		covered = "in this audit"
	}
	return a.PrintLines(append([]string{emailOrID + " is on none of the projects " + covered + "."}, otherAccessNotes(t.other)...))
}

// rowsOfPerson also returns the person's address. If it fails, that is emailOrID.
func rowsOfPerson(s *access.Snapshot, emailOrID string) ([]access.Row, string, error) {
	m, err := findIn(s.People(), "team member", emailOrID, func(m bimplus.TeamMember) (string, uuid.UUID) { return m.User.Email, m.User.ID })
	if err == nil {
		return s.RowsOf(m.User.ID), m.User.Email, nil
	}
	// Someone who has left the team may still be listed in projects.
	rows := slices.DeleteFunc(s.Rows(), func(r access.Row) bool {
		return text.FoldName(r.User.Email) != text.FoldName(emailOrID) && r.User.ID.String() != emailOrID
	})
	if len(rows) == 0 || !errors.Is(err, bimplus.ErrNotFound) {
		return nil, emailOrID, err
	}
	return rows, rows[0].User.Email, nil
}

// printAccess prints the members' rows, and then those of the invitations. Its words are those of the
// audit's report.
func (a *app) printAccess(t teamAccess, rows []access.Row, invitations []bimplus.Invitation) error {
	words, table := describe.NewTeam(t.Snapshot), ui.NewTable("PROJECT", "PERSON", "ACCESS", "WHY")
	for _, row := range rows {
		given := words.Access(row)
		table.Add(label.Project(row.Project), label.User(row.User), given.Level.String(), withNote(describe.Why(row), given.Note))
	}
	if err := a.PrintTable(rows, append(table, invitedRows(t, invitations)...)); err != nil || a.JSON {
		return err
	}
	return a.PrintLines(otherAccessNotes(t.other))
}

// invitedRows returns a row of the table for each project to which an open invitation gives access.
func invitedRows(t teamAccess, invitations []bimplus.Invitation) (rows ui.Table) {
	for _, inv := range describe.NewTeam(t.Snapshot).Invitations(invitations, t.project) {
		for _, offer := range inv.Offers {
			rows.Add(offer.Project, inv.Email, offer.Level+" (invited)", withNote(inv.Why(offer), offer.Note))
		}
		if inv.TeamAdmin && (t.project == uuid.Nil || len(inv.Offers) == 0) {
			rows.Add("every project", inv.Email, describe.Admin.String()+" (invited)", inv.Why(describe.Offer{}))
		}
	}
	return rows
}

func withNote(why, note string) string { return strings.TrimSuffix(why+"; "+note, "; ") }

// otherAccessNotes returns the lines to print below the table.
func otherAccessNotes(other describe.OtherAccess) (lines []string) {
	for _, note := range []string{other.PublicNote(), other.UnknownNote()} {
		if note != "" {
			lines = append(lines, "", note)
		}
	}
	return lines
}
