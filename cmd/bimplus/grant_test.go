package main

import (
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
)

func TestGrantRevokeAndOffboard(t *testing.T) {
	t.Parallel()
	e := newTestEnv(t)
	roles := func() (held []string) {
		for _, line := range e.rosterLines() {
			if role, ok := strings.CutPrefix(line, "Klinikum Süd engineer@example.com "); ok {
				held = append(held, role)
			}
		}
		return held
	}
	for _, step := range []struct{ args, want []string }{
		{[]string{"grant", "Architekt"}, []string{"Project_Viewer", "Architekt"}},
		{[]string{"revoke", "project_viewer"}, []string{"Architekt"}},
		{[]string{"grant", "Project_Editor", "Project_Viewer", "--replace"}, []string{"Project_Editor", "Project_Viewer"}},
		{[]string{"revoke", "--all"}, nil},
	} {
		e.run(0, append([]string{step.args[0], "--yes", "Klinikum Süd", "engineer@example.com"}, step.args[1:]...)...)
		assert.ElementsMatch(t, step.want, roles(), step.args)
	}
	assert.Contains(t, e.run(0, "revoke", "Klinikum Süd", "engineer@example.com", "--all").stdout, "no changes")
	e.run(0, "undo", "--yes")
	assert.ElementsMatch(t, []string{"Project_Editor", "Project_Viewer"}, roles(), "a run with no changes is not the last run")

	e.run(0, "offboard", "surveyor@example.com", "--from-team", "--yes")
	assert.NotContains(t, e.run(0, "people").stdout, "surveyor")
	assert.Contains(t, e.run(0, "undo", "--yes").stdout, "leaving the team cannot be undone")
}
