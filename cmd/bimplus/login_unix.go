//go:build unix

package main

import (
	"os/signal"
	"syscall"
)

// allowReadInBackground makes a read from the terminal fail in a background job, such as
// "bimplus login &". By default the system would stop the program, and the redirect would get no answer.
func allowReadInBackground() { signal.Ignore(syscall.SIGTTIN) }
