package main

import (
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"runtime"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

// paste runs the last command that a text suggests in this system's shell, and adds --yes to it.
func (e *testEnv) paste(printed string) string {
	e.t.Helper()
	lines := regexp.MustCompile(`(?m): bimplus (\S+)(.*)$`).FindAllStringSubmatch(printed, -1)
	require.NotEmpty(e.t, lines, printed)
	line := lines[len(lines)-1][1] + " --yes" + lines[len(lines)-1][2]
	shell := []string{"sh", "-c", `"$PROGRAM" ` + line}
	if runtime.GOOS == "windows" {
		shell = []string{"pwsh", "-NoProfile", "-Command", "& $env:PROGRAM " + line}
	}
	if _, err := exec.LookPath(shell[0]); err != nil {
		e.t.Skip(err)
	}
	cmd := exec.CommandContext(e.t.Context(), shell[0], shell[1:]...)
	cmd.Dir, cmd.Env = e.dir, append(append(os.Environ(), e.command().Env...), "PROGRAM="+program, "POWERSHELL_TELEMETRY_OPTOUT=1")
	out, err := cmd.CombinedOutput()
	require.NoError(e.t, err, "%s\n%s", line, out)
	return string(out)
}

func TestASuggestedCommandStaysOnItsServer(t *testing.T) {
	t.Parallel()
	staging, production := newTestEnv(t), newTestEnv(t)
	before := staging.rosterLines()
	production.run(0, "revoke", "Schule West", "client@example.com", "--all", "--yes")
	production.vars["BIMPLUS_TOKEN"] = staging.vars["BIMPLUS_TOKEN"]

	production.paste(production.run(0, append(grantSurveyor, "--yes", "--url", staging.URL)...).stderr)
	assert.Equal(t, before, staging.rosterLines())

	productionURL := production.vars["BIMPLUS_URL"]
	production.vars["BIMPLUS_URL"] = staging.URL // as if it were set for one command
	notes := production.run(0, append(grantSurveyor, "--yes")...).stderr
	production.vars["BIMPLUS_URL"] = productionURL
	production.paste(notes)
	assert.Equal(t, before, staging.rosterLines())
	assert.Equal(t, 1, production.writeCount())
}

func TestASuggestedCommandCanBePastedWhateverTheFileIsCalled(t *testing.T) {
	t.Parallel()
	for _, name := range []string{"-plan.json", "my plan; it's $HOME & `more` (2).json", "Süd ‘alt’ #1.json"} {
		e := newTestEnv(t)
		notes := e.run(0, "plan", e.writeFile("team.csv", threeAdditionsCSV), "-o", name).stderr
		require.FileExists(t, filepath.Join(e.dir, name))
		assert.Contains(t, e.paste(notes), "3 of 3 changes confirmed.")
	}
}
