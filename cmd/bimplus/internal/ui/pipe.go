package ui

import (
	"os"
	"os/signal"
	"syscall"
)

// SurviveClosedPipe keeps the program running, until stop is called, if it prints to a pipe that has
// been closed. Otherwise a note, printed to "head" for example, would end it between two changes.
func SurviveClosedPipe() (stop func()) {
	signals := make(chan os.Signal, 1)
	signal.Notify(signals, syscall.SIGPIPE)
	return func() { signal.Stop(signals) }
}
