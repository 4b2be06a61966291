package main

import (
	"cmp"
	"context"
	"errors"
	"slices"
	"strings"

	"github.com/google/uuid"
	"github.com/spf13/cobra"

	"github.com/bimplus-go/bimplus"
	"github.com/bimplus-go/bimplus/access"
	"github.com/bimplus-go/bimplus/cmd/bimplus/internal/ui"
	"github.com/bimplus-go/bimplus/internal/label"
	"github.com/bimplus-go/bimplus/internal/team"
)

func (a *app) whoCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use:   "who PROJECT | --user EMAIL",
		Short: "Show who has access to a project, or where a person has access, and why",
		Long: `Show who has access to a project, or where a person has access, and why. It covers the
projects that you can list. "bimplus roles" shows what each role allows.`,
		Example: `  bimplus who "Klinikum Süd"
  bimplus who --user engineer@example.com`,
	}
	user := cmd.Flags().String("user", "", "the person's `email` address")
	cmd.Args = func(cmd *cobra.Command, args []string) error {
		if len(args) < 2 && (*user == "") == (len(args) == 0) {
			return ui.Usagef("name either a project, or a person with --user")
		}
		return rangeArgs(0, 1)(cmd, args)
	}
	cmd.RunE = func(cmd *cobra.Command, args []string) error {
		c, err := a.connect(cmd.Context())
		if err != nil {
			return err
		}
		var rows []access.Row
		if *user != "" {
			rows, err = a.rowsOfPerson(cmd.Context(), c, *user)
		} else {
			rows, err = rowsOfProject(cmd.Context(), c, args[0])
		}
		if err != nil {
			return err
		}
		if len(rows) == 0 && !a.JSON && *user != "" {
			return a.Printf("%s is on none of the projects that you can list.", *user)
		}
		return a.PrintTable(append([]access.Row{}, rows...), accessTable(rows))
	}
	return cmd
}

func rowsOfProject(ctx context.Context, c *bimplus.Client, name string) ([]access.Row, error) {
	project, err := c.FindProject(ctx, name)
	if err != nil {
		return nil, err
	}
	snapshot, err := access.Load(ctx, c, &access.Options{Projects: []uuid.UUID{project.ID}})
	return snapshot.Rows(), err
}

func (a *app) rowsOfPerson(ctx context.Context, c *bimplus.Client, email string) ([]access.Row, error) {
	member, findErr := c.FindTeamMember(ctx, email)
	if findErr != nil && !errors.Is(findErr, bimplus.ErrNotFound) {
		return nil, findErr
	}
	snapshot, err := access.Load(ctx, c, &access.Options{Progress: a.Progress(readingProjects)})
	if err != nil {
		return nil, err
	}
	if findErr == nil {
		return snapshot.RowsOf(member.User.ID), nil
	}
	// Someone who has left the team may still be listed in projects.
	rows := slices.DeleteFunc(snapshot.Rows(), func(r access.Row) bool {
		return !strings.EqualFold(r.User.Email, email) && r.User.ID.String() != email
	})
	if len(rows) == 0 {
		return nil, findErr
	}
	return rows, nil
}

func accessTable(rows []access.Row) ui.Table {
	t := ui.NewTable("PROJECT", "PERSON", "ACCESS", "WHY")
	for _, row := range rows {
		t.Add(row.Project.Name, label.User(row.User), ui.FormatLevel(row.Allowed), accessReason(row))
	}
	return t
}

func accessReason(row access.Row) string {
	var reasons []string
	switch {
	case row.TeamRole == "" && !team.IsActive(row.Status):
		reasons = append(reasons, strings.ToLower(row.Status))
	case !team.IsActive(row.Status):
		reasons = append(reasons, strings.ToLower(row.Status)+" in the team")
	case row.TeamRole != bimplus.TeamRoleMember && row.TeamRole != "":
		reasons = append(reasons, "team "+strings.ToLower(string(row.TeamRole)))
	}
	if len(row.Roles) > 0 {
		reasons = append(reasons, "holds "+label.Roles(row.Roles))
	}
	return cmp.Or(strings.Join(reasons, "; "), "holds no role")
}
