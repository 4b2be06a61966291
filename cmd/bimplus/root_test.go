package main

import (
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
)

func TestBadUsage(t *testing.T) {
	t.Parallel()
	e := newTestEnv(t)
	for line, want := range map[string]string{
		"exprot":                         "export",
		"projects --token x":             "unknown flag: --token",
		"export team.xlsx":               "bimplus export -o team.xlsx",
		"projects extra":                 `"extra" is one argument too many`,
		"projects --team=":               "--team is empty",
		"projects --demo --team x":       "--demo has its own team",
		"who":                            "either a project",
		"who Schule West":                "needs quotes",
		"who P --user a@example.com":     "either",
		"grant P a@example.com":          "an argument is missing",
		"revoke P a@example.com":         "--all",
		"revoke P a@example.com R --all": "either",
		"export -o team.xls":             "must end in .xlsx or .csv",
		"export --sep ab":                "give ',' or ';'",
		"plan team.csv --prune --invite": "does not go with --prune",
		"plan plan.json --check":         "need a roster",
		"apply plan.json --prune":        "applied as it is",
		"audit -o audit.pdf":             "must end in .html",
		"diff a.json b.json c.json":      "too many",
		"login --no-browser":             "Allplan issues the id",

		"roles st":                                  "one of these: set, rename, delete",
		"roles set Boss":                            "the form is bimplus roles set NAME RIGHT...",
		"roles set Boss Edit":                       `"Edit" is not a right`,
		"roles set Boss Layer/MEP:Write":            "give View, Edit or Admin",
		"roles set Layer/MEP:View Global/AllModels": "put the role's name before",
		"people set a@example.com":                  "--role, --status, or both",
		"people set a@example.com --role owner":     "give admin or member or guest",
		"grant P a@example.com R --team-role admin": "needs --invite",
		"copy --from a@example.com --to-project P":  "give either",
		"audit --project=":                          "--project is empty",
		"who P --from=":                             "--from is empty",
	} {
		r := e.run(exitUsage, strings.Fields(line)...)
		assertUserFriendly(t, r)
		assert.Contains(t, r.stderr, want, line)
		assert.Contains(t, r.stderr, "--help")
	}
	assert.Empty(t, e.Requests())
}

func TestHelpVersionAndCompletion(t *testing.T) {
	e := newTestEnv(t)
	for _, cmd := range new(app).rootCommand().Commands() {
		assert.Contains(t, e.run(0, cmd.Name(), "--help").stdout, "Examples:\n  bimplus "+cmd.Name())
		for _, sub := range cmd.Commands() {
			assert.Contains(t, e.run(0, cmd.Name(), sub.Name(), "--help").stdout, "Examples:\n  "+sub.CommandPath())
		}
	}
	assert.Regexp(t, `^bimplus version \S+\n$`, e.run(0, "--version").stdout)
	for _, shell := range []string{"bash", "zsh", "fish", "powershell"} {
		assert.Contains(t, e.run(0, "completion", shell).stdout, "__complete")
	}
	assert.Contains(t, e.run(0, "__complete", "off").stdout, "offboard")
	assert.Contains(t, e.run(0, "__complete", "plan", "").stdout, "xlsx")
	assert.Empty(t, e.Requests())
}
