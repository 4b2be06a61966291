package main

import (
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/bimplus-go/bimplus/internal/testkit/manual"
)

// Each page's commands run in order on one demo team, as a reader would type them.
func TestTheManualsCommandsRun(t *testing.T) {
	t.Parallel()
	var ran []string
	for _, page := range manual.Pages(t, "../..") {
		ran = append(ran, followPage(newTestEnv(t), page)...)
	}
	assert.Subset(t, ran, []string{
		"login", "export", "plan", "apply", "copy", "grant", "offboard", "uninvite", "roles", "history", "undo", "audit", "diff",
	})
}

// followPage runs a page's bimplus commands, checks the output that the page shows, and returns the
// first argument of each. A CSV block becomes the file that the next command names.
func followPage(e *testEnv, page manual.Page) (ran []string) {
	var csv string
	for _, block := range page.Blocks() {
		if block.Language == "csv" {
			csv = block.Text
		}
		commands, output := block.Commands()
		for _, words := range commands {
			if words[0] != "bimplus" {
				continue
			}
			args := words[1:]
			if i := slices.IndexFunc(args, func(arg string) bool { return filepath.Ext(arg) == ".csv" }); i >= 0 && csv != "" {
				e.writeFile(args[i], csv)
			}
			csv = ""
			r := runAsReader(e, args)
			if r.status != exitDifference || !slices.Contains(args, "--check") {
				require.Zero(e.t, r.status, "%s: %q\n%s%s", page.Path, words, r.stdout, r.stderr)
			}
			if output != "" {
				assert.Equal(e.t, output, r.stdout, "%s: %q", page.Path, words)
			}
			assert.NotContains(e.t, r.stdout, "nothing to undo", "%s: %q", page.Path, words)
			ran = append(ran, args[0])
		}
	}
	return ran
}

// runAsReader runs a command, and does the reader's part: it signs in, agrees to a plan, or edits the
// exported workbook.
func runAsReader(e *testEnv, args []string) result {
	if args[0] == "login" {
		return e.signIn("owner", args[1:]...)
	}
	p := e.command(args...)
	require.NoError(e.t, p.Start())
	r := p.result()
	switch {
	case strings.Contains(r.stderr, "no terminal to ask on"):
		return e.run(0, append(args, "--yes")...)
	case slices.Equal(args, []string{"export", "-o", "team.xlsx"}):
		editInExcel(e.t, filepath.Join(e.dir, "team.xlsx"))
	}
	return r
}
