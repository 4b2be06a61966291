package main

import (
	"context"
	"errors"
	"fmt"
	"net"
	"net/http"
	"regexp"
	"strings"

	"github.com/spf13/cobra"

	"github.com/bimplus-go/bimplus"
	"github.com/bimplus-go/bimplus/internal/text"
	"github.com/bimplus-go/bimplus/login"
)

const (
	exitFailed      = 1
	exitUsage       = 2
	exitDifference  = 3
	exitInterrupted = 130
)

// errDifference means that --check found one, and that it has been printed.
var errDifference = errors.New("there is a difference")

// A usageError is a fault in the command line.
type usageError string

func (e usageError) Error() string { return string(e) }

func usagef(format string, args ...any) error { return usageError(fmt.Sprintf(format, args...)) }

// An advisedError says what to do next, in place of the general advice for its cause.
type advisedError struct {
	error
	advice string
}

func (e advisedError) Unwrap() error { return e.error }

func advise(err error, format string, args ...any) error {
	return advisedError{err, fmt.Sprintf(format, args...)}
}

// exit reports how a command ended, and returns the exit status.
func (a *app) exit(ctx context.Context, cmd *cobra.Command, err error) int {
	_, isUsage := errors.AsType[usageError](err)
	switch {
	case err == nil:
		return 0
	case errors.Is(err, errDifference):
		return exitDifference
	case isUsage || a.command == "":
		a.complain(err)
		a.notef("Run \"%s --help\" to see how it is used.", cmd.CommandPath())
		return exitUsage
	case ctx.Err() != nil:
		a.notef("Interrupted.")
		return exitInterrupted
	}
	a.complain(err)
	if next := adviceFor(err); next != "" {
		a.notef("%s", next)
	}
	return exitFailed
}

func (a *app) complain(err error) {
	label := "Error: "
	for line := range strings.Lines(strings.TrimSpace(plainWords(err))) {
		a.notef("%s%s", label, strings.TrimSuffix(line, "\n"))
		label = "       "
	}
}

var (
	packagePrefix = regexp.MustCompile(`(?m)(^|: )(?:(?:bimplus|roster|access|login|xlsx|json|invalid input): )+`)
	goType        = regexp.MustCompile(`cannot unmarshal (.+?) into Go (?:value|struct field \S+) of type [^\s;]+`)
	goAdvice      = strings.NewReplacer(
		"that the caller can list", "that you can see",
		": WithMaxResponseBytes sets the limit", "",
		", or give WithHTTPClient a transport without HTTP/2", "",
	)
)

// plainWords takes out of a library's message what only a Go programmer needs.
func plainWords(err error) string {
	message := packagePrefix.ReplaceAllString(err.Error(), "$1")
	return goAdvice.Replace(goType.ReplaceAllString(message, "unexpected JSON $1"))
}

// oneLine is plainWords for a table or a list.
func oneLine(err error) string { return text.Line(plainWords(err)) }

func adviceFor(err error) string {
	_, network := errors.AsType[*net.OpError](err)
	apiErr, refused := errors.AsType[*bimplus.APIError](err)
	if e, ok := errors.AsType[advisedError](err); ok {
		return e.advice
	}
	switch {
	case errors.Is(err, login.ErrSignInNeeded):
		return `Your sign-in has ended. Run "bimplus login" again.`
	case errors.Is(err, bimplus.ErrUnauthorized) && (!refused || apiErr.StatusCode == http.StatusUnauthorized):
		return `The token was refused. Run "bimplus login" again or, if BIMPLUS_TOKEN is set, put a new token in it.`
	case errors.Is(err, bimplus.ErrRateLimited):
		return "The limit on requests is spent. Try again later; it starts over every hour."
	case errors.Is(err, bimplus.ErrForbidden):
		return `Your account may not do this. Ask a team owner or admin; "bimplus whoami" shows who you are signed in as.`
	case refused && apiErr.StatusCode >= 500:
		return "The service is in trouble. Try again later."
	case refused, errors.Is(err, bimplus.ErrInvalidResponse):
		return `Check the team and the address with "bimplus whoami". If they are right, "bimplus doctor" shows how this server differs.`
	case network:
		return "Check your network connection, and the address in --url or BIMPLUS_URL."
	}
	return ""
}
