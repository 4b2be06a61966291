package ui

import (
	"errors"
	"fmt"
	"net"
	"net/http"
	"net/url"
	"regexp"
	"strings"

	"github.com/bimplus-go/bimplus"
	"github.com/bimplus-go/bimplus/internal/errs"
	"github.com/bimplus-go/bimplus/internal/text"
	"github.com/bimplus-go/bimplus/login"
)

// A UsageError is a mistake in the command line.
type UsageError string

func (e UsageError) Error() string { return string(e) }

// Usagef returns a [UsageError].
func Usagef(format string, args ...any) error { return UsageError(fmt.Sprintf(format, args...)) }

// An adviceError is an error with advice on what to do next.
type adviceError struct {
	error
	advice string
}

func (e adviceError) Unwrap() error { return e.error }

// WithAdvice attaches advice to err. It takes the place of the general advice for err's cause.
func WithAdvice(err error, format string, args ...any) error {
	return adviceError{err, fmt.Sprintf(format, args...)}
}

// PrintError prints err's message to Err, without the advice.
func (c *Console) PrintError(err error) {
	label := "Error: "
	for line := range strings.Lines(strings.TrimSpace(userMessage(err))) {
		c.Notef("%s%s", label, strings.TrimSuffix(line, "\n"))
		label = "       "
	}
}

var (
	packagePrefix = regexp.MustCompile(`(?m)(^|: )(?:(?:bimplus|roster|access|login|xlsx|json|invalid input): )+`)
	jsonTypeError = regexp.MustCompile(`cannot unmarshal (.+?) into Go (?:value|struct field \S+) of type [^\s;]+`)
	userWording   = strings.NewReplacer(
		"that the caller can list", "that you can see",
	)
)

// userMessage returns err's message without the parts that only a Go programmer needs.
func userMessage(err error) string {
	message := err.Error()
	if e, ok := errors.AsType[*errs.GoAdviceError](err); ok {
		message = strings.ReplaceAll(message, e.Advice, "")
	}
	message = packagePrefix.ReplaceAllString(message, "$1")
	return userWording.Replace(jsonTypeError.ReplaceAllString(message, "unexpected JSON $1"))
}

// ErrorLine returns err's message on one line, for a table or a list.
func ErrorLine(err error) string { return text.Line(userMessage(err)) }

// Advice returns what the user can do about err, or "" if nothing is known. It may have several lines.
func (c *Console) Advice(err error) string {
	_, isNetworkError := errors.AsType[*net.OpError](err)
	_, gotNoResponse := errors.AsType[*url.Error](err) // as when a proxy refuses
	apiErr, isAPIError := errors.AsType[*bimplus.APIError](err)
	if e, ok := errors.AsType[adviceError](err); ok {
		return e.advice
	}
	run := func(name string) string { return c.CommandLine(NewCommand(name)) }
	switch {
	case errors.Is(err, login.ErrSignInNeeded) && len(c.Scope) == 0:
		return `Your sign-in has ended. Run "bimplus login" again.`
	case errors.Is(err, login.ErrSignInNeeded):
		return "Your sign-in has ended. To sign in again, run: " + run("login")
	case errors.Is(err, bimplus.ErrUnauthorized) && (!isAPIError || apiErr.StatusCode == http.StatusUnauthorized):
		return "The token was refused. If BIMPLUS_TOKEN is set, put a new token in it. Otherwise, run: " + run("login")
	case errors.Is(err, bimplus.ErrRateLimited):
		return "The limit on requests is spent. Try again later; it starts over every hour."
	case errors.Is(err, bimplus.ErrForbidden):
		return "Your account may not do this. Ask a team owner or admin. To see who you are signed in as, run: " + run("whoami")
	case isAPIError && apiErr.StatusCode >= 500:
		return "The service is in trouble. Try again later."
	case isAPIError, errors.Is(err, bimplus.ErrInvalidResponse):
		return "To check the team and the address, run: " + run("whoami") + "\nIf they are right, this shows how the server differs: " + run("doctor")
	case isNetworkError, gotNoResponse:
		return "Check your network connection, and the address in --url or BIMPLUS_URL. If your company has a proxy, put its address in " +
			"HTTPS_PROXY: this program does not use the system's proxy settings."
	}
	return ""
}
