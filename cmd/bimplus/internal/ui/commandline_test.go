package ui_test

import (
	"encoding/json"
	"os"
	"os/exec"
	"path/filepath"
	"runtime"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/bimplus-go/bimplus/cmd/bimplus/internal/ui"
	"github.com/bimplus-go/bimplus/internal/text"
)

// With this variable set, the test program prints its arguments, and so stands in for the command.
const echoVariable = "BIMPLUS_TEST_ECHO"

func TestMain(m *testing.M) {
	if os.Getenv(echoVariable) != "" {
		_ = json.NewEncoder(os.Stdout).Encode(os.Args[1:])
		return
	}
	m.Run()
}

var quotedWords = []struct{ word, posix, powerShell string }{
	{"team.xlsx", `team.xlsx`, `team.xlsx`},
	{"Süd", `Süd`, `Süd`},
	{"--role", `--role`, `--role`},
	{"a@example.com", `a@example.com`, `a@example.com`},
	{"Project/Project:Edit", `Project/Project:Edit`, `Project/Project:Edit`},
	{"", `''`, `''`},
	{"Klinikum Süd", `'Klinikum Süd'`, `'Klinikum Süd'`},
	{"it's", `'it'\''s'`, `'it''s'`},
	{"it’s", `'it’s'`, `'it’’s'`},
	{`"A" $HOME`, `'"A" $HOME'`, `'"A" $HOME'`},
	{"`a`;b|c&(d)>*#!", "'`a`;b|c&(d)>*#!'", "'`a`;b|c&(d)>*#!'"},
	{`plans\a.json`, `'plans\a.json'`, `plans\a.json`},
	{"a,b", `a,b`, `'a,b'`},
	{"@a", `@a`, `'@a'`},
	{"=a", `'=a'`, `'=a'`},
	{"~a", `'~a'`, `'~a'`},
	{"007", `007`, `007`},
	{"1e3", `1e3`, `1e3`},
	{"-a.json", `-a.json`, `'-a.json'`},
	{"--", `--`, `'--'`},
	{"-a'\x1b%\nb", `"$(printf '\055a\047\033\045\012b')"`, `('-a'''+[char]27+'%'+[char]10+'b')`},
	{"a\u202e", `"$(printf 'a\342\200\256')"`, `('a'+[char]8238+'')`},
}

func TestBothQuotings(t *testing.T) {
	for _, c := range quotedWords {
		assert.Equal(t, c.posix, ui.QuotePOSIX(c.word))
		assert.Equal(t, c.powerShell, ui.QuotePowerShell(c.word))
	}
}

func TestAnArgumentWithADashIsNotTakenForAFlag(t *testing.T) {
	assert.Equal(t, "bimplus roles set a --force", ui.NewCommand("roles set", "a").With("--force").Line(ui.QuotePOSIX))
	cmd := ui.NewCommand("roles rename", "a", "-b").With("--team", "t")
	assert.Equal(t, "bimplus roles rename --team t -- a -b", cmd.Line(ui.QuotePOSIX))
	assert.Equal(t, "bimplus roles rename --team t '--' a -b", cmd.Line(ui.QuotePowerShell))
}

func TestRealShellsPassEachWordOn(t *testing.T) {
	self, err := os.Executable()
	require.NoError(t, err)
	for _, shell := range []string{"sh", "bash", "zsh", "pwsh"} {
		t.Run(shell, func(t *testing.T) {
			if _, err := exec.LookPath(shell); err != nil || (runtime.GOOS == "windows" && shell != "pwsh") {
				t.Skip("this system has no such shell")
			}
			var words []string
			for _, c := range quotedWords {
				words = append(words, c.word)
			}
			if shell != "sh" { // an old sh cannot end a word with a line break that is not typed
				words = append(words, "a\n")
			}
			quote, start, name := ui.QuotePOSIX, `"$PROGRAM"`, "paste.sh"
			if shell == "pwsh" {
				quote, start, name = ui.QuotePowerShell, "& $env:PROGRAM", "paste.ps1"
			}
			line := ui.NewCommand("x", words...).Line(quote)
			assert.Equal(t, text.Line(line), line, "it can be printed as it is")

			script := filepath.Join(t.TempDir(), name)
			require.NoError(t, os.WriteFile(script, []byte(start+" "+line+"\n"), 0o600))
			cmd := exec.CommandContext(t.Context(), shell, script)
			cmd.Env = append(os.Environ(), "PROGRAM="+self, echoVariable+"=1", "POWERSHELL_TELEMETRY_OPTOUT=1", "POWERSHELL_UPDATECHECK=Off")
			out, err := cmd.Output()
			require.NoError(t, err)
			var received []string
			require.NoError(t, json.Unmarshal(out, &received), "%s", out)
			assert.Equal(t, append([]string{"bimplus", "x", "--"}, words...), received)
		})
	}
}
