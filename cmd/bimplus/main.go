// Bimplus looks after who has access to the projects of a Bimplus team. It
// lists, grants and revokes access, applies a spreadsheet, undoes its last run,
// and writes an audit report. It is unofficial; run "bimplus help" to begin.
package main

import (
	"context"
	"os"
	"os/signal"
	"syscall"

	"golang.org/x/term"

	"github.com/bimplus-go/bimplus/cmd/bimplus/internal/ui"
)

func main() {
	ctx, stop := signal.NotifyContext(context.Background(), os.Interrupt, syscall.SIGTERM)
	context.AfterFunc(ctx, stop) // so that a second Ctrl-C kills the program
	os.Exit(run(ctx, os.Args[1:], ui.Console{
		In: os.Stdin, Out: os.Stdout, Err: os.Stderr,
		InIsTerminal: isTerminal(os.Stdin), ErrIsTerminal: isTerminal(os.Stderr),
	}))
}

func isTerminal(f *os.File) bool { return term.IsTerminal(int(f.Fd())) }
