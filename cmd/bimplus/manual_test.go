package main

import (
	"path/filepath"
	"slices"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/bimplus-go/bimplus/internal/testkit/manual"
)

// Each page's commands run in order, as a reader would type them.
func TestTheManualsCommandsRun(t *testing.T) {
	t.Parallel()
	ran := map[string]bool{}
	for _, page := range manual.Pages(t, "../..") {
		e := newTestEnv(t)
		for _, block := range page.Blocks() {
			commands, output := block.Commands()
			for _, words := range commands {
				if words[0] != "bimplus" {
					continue
				}
				args := words[1:]
				ran[args[0]] = true
				switch args[0] {
				case "apply", "undo", "grant", "revoke", "offboard", "copy", "uninvite":
					args = append(args, "--yes")
				case "roles", "people":
					if len(args) > 1 && args[1] != "--json" {
						args = append(args, "--yes")
					}
				case "login":
					args = append(args, "--demo") // no browser here; login_test.go signs in
				}
				p := e.command(args...)
				require.NoError(t, p.Start())
				r := p.result()
				if r.status != exitDifference || !slices.Contains(args, "--check") {
					require.Zero(t, r.status, "%s: %q\n%s", page.Path, words, r.stderr)
				}
				if output != "" {
					assert.Equal(t, output, r.stdout, "%s: %q", page.Path, words)
				}
				if slices.Equal(args, []string{"export", "-o", "team.xlsx"}) {
					editInExcel(t, filepath.Join(e.dir, "team.xlsx"))
				}
			}
		}
	}
	for _, command := range []string{"login", "export", "plan", "apply", "undo", "audit"} {
		assert.True(t, ran[command], "the manual never shows %s", command)
	}
}
