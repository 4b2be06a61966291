package main

import (
	"os"
	"path/filepath"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

func TestAFileIsReplacedOnATerminalOnlyAfterAYes(t *testing.T) {
	e := newTestEnv(t)
	e.writeFile("team.csv", threeAdditionsCSV)
	for _, args := range [][]string{{"export", "-o", "out.csv"}, {"audit", "-o", "out.html"}, {"plan", "team.csv", "-o", "out.json"}} {
		name := args[len(args)-1]
		assert.NotContains(t, e.runOnTerminal("", args...).stderr, "[y/N]", "the file is new")
		e.writeFile(name, "notes")
		r := e.runOnTerminal("\n", args...)
		assert.Equal(t, exitFailed, r.status)
		assert.Contains(t, r.stderr, "Replace it? [y/N]")
		assert.Equal(t, "notes", e.readFile(name))

		for _, replace := range []func(){
			func() { e.runOnTerminal("y\n", args...) },
			func() { e.runOnTerminal("", append(args, "--yes")...) },
			func() { e.run(0, args...) },
		} {
			e.writeFile(name, "notes")
			replace()
			assert.NotEqual(t, "notes", e.readFile(name))
		}
	}
}

func TestAReadOnlyFileIsNeverReplaced(t *testing.T) {
	t.Parallel()
	e := newTestEnv(t)
	require.NoError(t, os.Chmod(filepath.Join(e.dir, e.writeFile("team.csv", "notes")), 0o400))
	assert.Contains(t, e.run(exitFailed, "export", "-o", "team.csv", "--yes").stderr, "team.csv: it is read-only")
	assert.Equal(t, "notes", e.readFile("team.csv"))
	assert.Empty(t, e.Requests())
}
