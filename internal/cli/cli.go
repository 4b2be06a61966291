// Package cli is what the audit and roster programs share.
package cli

import (
	"context"
	"errors"
	"flag"
	"fmt"
	"io"
	"os"
	"os/signal"
	"strings"
	"syscall"

	"golang.org/x/term"

	"github.com/bimplus-go/bimplus"
	"github.com/bimplus-go/bimplus/bimplustest"
	"github.com/bimplus-go/bimplus/internal/sheet"
)

// Env is a program's surroundings.
type Env struct {
	Args                       []string
	Stdin                      io.Reader
	Stdout, Stderr             io.Writer
	StdinTerminal, ErrTerminal bool
}

// ErrUsage means that the command line was wrong, and that the user has been told.
var ErrUsage = errors.New("bad usage")

// Main runs a program and exits: with 1 for a failure, 2 for bad usage, and 130
// after Ctrl-C. A second Ctrl-C kills it.
func Main(run func(context.Context, Env) error) {
	ctx, stop := signal.NotifyContext(context.Background(), os.Interrupt, syscall.SIGTERM)
	context.AfterFunc(ctx, stop)
	env := Env{os.Args[1:], os.Stdin, os.Stdout, os.Stderr, term.IsTerminal(int(os.Stdin.Fd())), term.IsTerminal(int(os.Stderr.Fd()))}
	os.Exit(env.exitCode(ctx, run(ctx, env)))
}

func (e Env) exitCode(ctx context.Context, err error) int {
	e.clearLine()
	switch {
	case err == nil || errors.Is(err, flag.ErrHelp):
		return 0
	case errors.Is(err, ErrUsage):
		return 2
	case ctx.Err() != nil:
		fmt.Fprintln(e.Stderr, "Interrupted.")
		return 130
	}
	fmt.Fprintln(e.Stderr, err)
	return 1
}

// Flags is a flag set with the flags that both programs have.
type Flags struct {
	*flag.FlagSet
	Live  bool
	Comma rune
}

// NewFlags returns the flags for a program whose help begins with usage.
func (e Env) NewFlags(usage string) *Flags {
	f := &Flags{FlagSet: flag.NewFlagSet("", flag.ContinueOnError), Comma: ','}
	f.SetOutput(e.Stderr)
	f.Usage = func() {
		fmt.Fprintf(e.Stderr, "%s\n\nFlags:\n", usage)
		f.PrintDefaults()
	}
	f.BoolVar(&f.Live, "live", false, "use the real team in BIMPLUS_TEAM, BIMPLUS_TOKEN and BIMPLUS_URL, not the demo")
	f.Func("sep", "`separator` of the CSV output: , (default) or ; (German Excel) or tab or |", func(s string) error {
		if s == "tab" || s == `\t` {
			s = "\t"
		}
		if len(s) != 1 || !strings.ContainsAny(s, sheet.Separators) {
			return errors.New("give , or ; or tab or |")
		}
		f.Comma = rune(s[0])
		return nil
	})
	return f
}

// Words parses flags wherever they stand in args, and returns the rest.
func (f *Flags) Words(args []string) ([]string, error) {
	var words []string
	for {
		if err := f.Parse(args); errors.Is(err, flag.ErrHelp) {
			return nil, err
		} else if err != nil {
			return nil, ErrUsage
		}
		if f.NArg() == 0 {
			return words, nil
		}
		words, args = append(words, f.Arg(0)), f.Args()[1:]
	}
}

// Misuse prints what is wrong and the help, and returns [ErrUsage].
func (f *Flags) Misuse(format string, args ...any) error {
	fmt.Fprintf(f.Output(), format+"\n\n", args...)
	f.Usage()
	return ErrUsage
}

// Connect returns a client for the environment's team or for the demo, and the
// function to call when done with it.
func (e Env) Connect(_ context.Context, live bool) (*bimplus.Client, func(), error) {
	if live {
		c, err := bimplus.NewClientFromEnv()
		return c, func() {}, err
	}
	fmt.Fprintln(e.Stderr, "This is a demo team, made anew for each run. Add -live for your own.")
	srv := bimplustest.NewServer(bimplustest.WithDemoTeam())
	return srv.Client(), srv.Close, nil
}

// Progress returns a callback that keeps a count on standard error, or nil if
// that is not a terminal.
func (e Env) Progress(label string) func(done, total int) {
	if !e.ErrTerminal {
		return nil
	}
	return func(done, total int) {
		e.clearLine()
		if done < total {
			fmt.Fprintf(e.Stderr, "%s: %d of %d", label, done, total)
		}
	}
}

func (e Env) clearLine() {
	if e.ErrTerminal {
		fmt.Fprint(e.Stderr, "\r\x1b[K")
	}
}
