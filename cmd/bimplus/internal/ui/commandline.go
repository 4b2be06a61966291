package ui

import (
	"fmt"
	"runtime"
	"slices"
	"strings"
	"unicode"
	"unicode/utf8"

	"github.com/bimplus-go/bimplus/internal/text"
)

// A Command is a command to suggest to the user. The journal stores it as JSON.
type Command struct {
	Name  string   `json:"name"` // the subcommand, such as "roles set"
	Args  []string `json:"args,omitempty"`
	Flags []string `json:"flags,omitempty"` // each flag, followed by its value if it has one
}

// NewCommand returns a subcommand with its arguments. Add flags with [Command.With].
func NewCommand(name string, args ...string) Command { return Command{Name: name, Args: args} }

// With returns the command with more flags, as in With("--role", "admin", "--force").
func (c Command) With(flags ...string) Command {
	c.Flags = slices.Concat(c.Flags, flags)
	return c
}

// CommandLine returns the command for this system's shell, with the flags in [Console.Scope]. Print it
// at the end of a line, with nothing after it, so that it can be copied.
func (c *Console) CommandLine(cmd Command) string {
	return cmd.With(c.Scope...).String()
}

// String returns the command for PowerShell on Windows, and for a POSIX shell elsewhere.
func (c Command) String() string {
	if runtime.GOOS == "windows" {
		return c.Line(QuotePowerShell)
	}
	return c.Line(QuotePOSIX)
}

// Line returns the command as one line, in which quote is applied to each argument and flag.
func (c Command) Line(quote func(string) string) string {
	words := slices.Concat(c.Args, c.Flags)
	if slices.ContainsFunc(c.Args, func(arg string) bool { return strings.HasPrefix(arg, "-") }) {
		words = slices.Concat(c.Flags, []string{"--"}, c.Args) // or the argument would be taken for a flag
	}
	line := "bimplus " + c.Name
	for _, word := range words {
		line += " " + quote(word)
	}
	return line
}

// QuotePOSIX quotes a word for sh, bash and zsh.
func QuotePOSIX(word string) string {
	switch {
	case consistsOf(word, "-_./:@,+"):
		return word
	case isPrintable(word):
		return "'" + strings.ReplaceAll(word, "'", `'\''`) + "'"
	}
	// A control character must not reach the terminal, so the shell's printf produces it.
	start := strings.TrimRight(word, "\n")
	var format strings.Builder
	for _, b := range []byte(start) {
		if b < utf8.RuneSelf && consistsOf(string(b), " _./:@") {
			format.WriteByte(b)
		} else {
			fmt.Fprintf(&format, `\%03o`, b)
		}
	}
	// $(...) drops line breaks at the end, so they are added after it.
	return `"$(printf '` + format.String() + `')"` + strings.Repeat(`$'\n'`, len(word)-len(start))
}

// QuotePowerShell quotes a word for PowerShell. Before version 7.3, PowerShell itself drops a double
// quote in any word that it passes to a program.
func QuotePowerShell(word string) string {
	// PowerShell splits a word such as -a.b, and has its own meanings for "--" and a leading "@".
	isFlag := strings.HasPrefix(word, "-") && word != "--" && consistsOf(word, "-")
	if isFlag || (consistsOf(word, `-_./:@\`) && word[0] != '-' && word[0] != '@') {
		return word
	}
	var quoted strings.Builder
	for _, r := range word {
		switch {
		case strings.ContainsRune("'‘’‚‛", r): // each of these would end the string
			quoted.WriteString(string(r) + string(r))
		case !isPrintable(string(r)):
			fmt.Fprintf(&quoted, "'+[char]%d+'", r)
		default:
			quoted.WriteRune(r)
		}
	}
	if !isPrintable(word) {
		return "('" + quoted.String() + "')"
	}
	return "'" + quoted.String() + "'"
}

// consistsOf reports whether a word is not empty, and has only letters, digits and these other characters.
func consistsOf(word, others string) bool {
	return word != "" && !strings.ContainsFunc(word, func(r rune) bool {
		return !unicode.IsLetter(r) && !unicode.IsDigit(r) && !strings.ContainsRune(others, r)
	})
}

func isPrintable(word string) bool { return text.Line(word) == word }
