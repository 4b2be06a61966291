package main

import (
	"context"
	"errors"
	"strings"

	"github.com/spf13/cobra"

	"github.com/bimplus-go/bimplus/cmd/bimplus/internal/ui"
)

const (
	exitFailed      = 1
	exitUsage       = 2
	exitDifference  = 3
	exitInterrupted = 130
)

// errDifference means that --check found a difference, which has already been printed.
var errDifference = errors.New("there is a difference")

// reportExit prints the error and its advice, if there is one, and returns the exit status.
func (a *app) reportExit(ctx context.Context, cmd *cobra.Command, err error) int {
	_, isUsage := errors.AsType[ui.UsageError](err)
	switch {
	case err == nil:
		return 0
	case errors.Is(err, errDifference):
		return exitDifference
	case isUsage || a.command == "":
		a.PrintError(err)
		a.Notef("Run \"%s --help\" to see how it is used.", cmd.CommandPath())
		return exitUsage
	case ctx.Err() != nil:
		a.Notef("Interrupted.")
		return exitInterrupted
	}
	a.PrintError(err)
	for line := range strings.Lines(a.Advice(err)) {
		a.Notef("%s", strings.TrimSuffix(line, "\n"))
	}
	return exitFailed
}
