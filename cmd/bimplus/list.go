package main

import (
	"context"
	"slices"
	"strings"

	"github.com/spf13/cobra"

	"github.com/bimplus-go/bimplus"
	"github.com/bimplus-go/bimplus/cmd/bimplus/internal/ui"
)

// listCommand returns a subcommand that takes no arguments, and prints what read returns.
func listCommand[T any](a *app, name, short string, read func(context.Context, *bimplus.Client) ([]T, ui.Table, error)) *cobra.Command {
	return &cobra.Command{
		Use:     name,
		Short:   short,
		Example: "  bimplus " + name + "\n  bimplus " + name + " --json",
		Args:    rangeArgs(0, 0),
		RunE: func(cmd *cobra.Command, _ []string) error {
			c, err := a.connect(cmd.Context())
			if err != nil {
				return err
			}
			items, t, err := read(cmd.Context(), c)
			if err != nil {
				return err
			}
			return a.PrintTable(append([]T{}, items...), t)
		},
	}
}

func sortBy[T any](items []T, name func(T) string) {
	slices.SortStableFunc(items, func(a, b T) int { return strings.Compare(strings.ToLower(name(a)), strings.ToLower(name(b))) })
}

func (a *app) projectsCommand() *cobra.Command {
	return listCommand(a, "projects", "List the projects that you can see", func(ctx context.Context, c *bimplus.Client) ([]bimplus.Project, ui.Table, error) {
		projects, err := c.ListProjects(ctx)
		sortBy(projects, func(p bimplus.Project) string { return p.Name })
		t := ui.NewTable("PROJECT", "ID")
		for _, p := range projects {
			t.Add(p.Name, p.ID.String())
		}
		return projects, t, err
	})
}

func (a *app) rightsCommand() *cobra.Command {
	return listCommand(a, "rights", "List the rights that roles are made of", func(ctx context.Context, c *bimplus.Client) ([]bimplus.ResourceType, ui.Table, error) {
		catalog, err := c.ListRights(ctx, nil)
		t := ui.NewTable("RESOURCE", "RIGHT", "LEVELS")
		for _, resource := range catalog {
			sortBy(resource.Rights, func(r bimplus.Right) string { return r.Name })
			for _, r := range resource.Rights {
				t.Add(resource.Name, r.Name, ui.Join(resource.Access, func(level bimplus.Access) string { return string(level) }))
			}
		}
		return catalog, t, err
	})
}
