package main

import (
	"cmp"
	"context"
	"strings"

	"github.com/spf13/cobra"

	"github.com/bimplus-go/bimplus"
	"github.com/bimplus-go/bimplus/cmd/bimplus/internal/ui"
)

type identity struct {
	User  bimplus.User   `json:"user"`
	URL   string         `json:"url"`
	Team  string         `json:"team"`
	Teams []bimplus.Team `json:"teams"`
}

func (a *app) whoamiCommand() *cobra.Command {
	return &cobra.Command{
		Use:     "whoami",
		Short:   "Show who you are signed in as, and your teams",
		Example: "  bimplus whoami",
		Args:    rangeArgs(0, 0),
		RunE: func(cmd *cobra.Command, _ []string) error {
			c, err := a.connectAnyTeam(cmd.Context())
			if err != nil {
				return err
			}
			me, err := loadIdentity(cmd.Context(), c, a.url)
			if err != nil {
				return err
			}
			return a.PrintTable(me, me.table())
		},
	}
}

func loadIdentity(ctx context.Context, c *bimplus.Client, url string) (identity, error) {
	user, err := c.CurrentUser(ctx)
	if err != nil {
		return identity{}, err
	}
	teams, err := c.ListTeams(ctx)
	return identity{*user, url, c.Team(), teams}, err
}

func (me identity) table() ui.Table {
	var slugs []string
	for _, t := range me.Teams {
		slugs = append(slugs, t.Slug)
	}
	return ui.Table{
		{"Signed in as:", me.User.Email},
		{"Address:", me.URL},
		{"Team:", cmp.Or(me.Team, "none chosen")},
		{"Your teams:", strings.Join(slugs, ", ")},
	}
}
