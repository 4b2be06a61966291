package main

import (
	"github.com/spf13/cobra"

	"github.com/bimplus-go/bimplus/bimplustest"
	"github.com/bimplus-go/bimplus/cmd/bimplus/internal/ui"
)

func (a *app) fakeCommand() *cobra.Command {
	return &cobra.Command{
		Use:   "fake",
		Short: "Serve the demo team on this computer, to practise on",
		Long: `Serve the demo team on this computer until you press Ctrl-C. Unlike --demo, it keeps its
changes from one command to the next, so you can practise apply, undo and diff.

It prints three variables. Set them in another terminal, and every command there uses the fake.`,
		Example: "  bimplus fake",
		Args:    rangeArgs(0, 0),
		RunE: func(cmd *cobra.Command, _ []string) (err error) {
			a.fake = bimplustest.NewServer(bimplustest.WithDemoTeam())
			url, team, token := a.fake.URL, bimplustest.Team, a.fake.Token(a.fake.Owner().ID)
			if a.JSON {
				err = ui.WriteJSON(a.Out, map[string]string{"BIMPLUS_URL": url, "BIMPLUS_TEAM": team, "BIMPLUS_TOKEN": token})
			} else {
				err = a.PrintLines([]string{"BIMPLUS_URL=" + url, "BIMPLUS_TEAM=" + team, "BIMPLUS_TOKEN=" + token})
			}
			if err != nil {
				return err
			}
			a.Notef("Serving the demo team until you press Ctrl-C. Set all three variables in another terminal:")
			a.Notef(`write export NAME=value on macOS and Linux, or $env:NAME = "value" in PowerShell.`)
			<-cmd.Context().Done()
			return cmd.Context().Err()
		},
	}
}
