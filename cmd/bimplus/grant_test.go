package main

import (
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"

	"github.com/bimplus-go/bimplus/bimplustest"
	"github.com/bimplus-go/bimplus/internal/testkit/faketest"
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

func TestGrantInvitesOrAddsANewcomer(t *testing.T) {
	t.Parallel()
	faketest.Generations(t, func(t *testing.T, opts ...bimplustest.Option) {
		e := newTestEnv(t, opts...)
		grant := func(status int, email, role string, flags ...string) result {
			return e.run(status, append([]string{"grant", "Schule West", email, role, "--yes"}, flags...)...)
		}
		assert.Contains(t, grant(exitFailed, "new@example.com", "Architekt").stderr, "bimplus grant 'Schule West' new@example.com Architekt --invite")
		assert.Regexp(t, `^Error: no role "Architect".*Architekt`, grant(exitFailed, "new@example.com", "Architect", "--invite").stderr)
		assert.Contains(t, e.run(exitFailed, "grant", "Schule West", "enginer@example.com", "Architekt", "--invite").stdout, "engineer@example.com")
		assert.Zero(t, e.writeCount())

		grant(0, "new@example.com", "Architekt", "--invite", "--team-role", "guest")
		assert.Regexp(t, `new@example.com +Guest +Schule West \(Architekt\)`, e.run(0, "invitations").stdout)
		assert.Contains(t, grant(0, "new@example.com", "architekt", "--invite").stderr, "bimplus uninvite new@example.com")
		assert.Contains(t, grant(exitFailed, "new@example.com", "Project_Editor", "--invite").stderr, "bimplus uninvite new@example.com")
		assert.Contains(t, e.run(exitFailed, "grant", "Brücke Nord", "new@example.com", "Architekt", "--invite").stderr, "is to Schule West (Architekt)")
		assert.Contains(t, grant(exitFailed, "new@example.com", "Project_Editor").stderr, "They are invited")
		assert.Equal(t, 1, e.writeCount())

		e.AddAccount("known@example.org")
		grant(0, "known@example.org", "Project_Editor", "--invite")
		assert.Contains(t, e.rosterLines(), "Schule West known@example.org Project_Editor")
		assert.Len(t, e.openInvitations(), 1)
	})
}

func TestGrantNamesTheNextStep(t *testing.T) {
	t.Parallel()
	e := newTestEnv(t)
	grant := func(status int, name string, flags ...string) string {
		return e.run(status, append([]string{"grant", "Schule West", name + "@example.com", "Project_Viewer", "--yes"}, flags...)...).stderr
	}
	assert.Regexp(t, `is passive .*bimplus people set intern@example.com --status active`, grant(0, "intern"))
	assert.Contains(t, grant(exitFailed, "admin"), "bimplus people set admin@example.com --role member")
	assert.NotContains(t, grant(exitFailed, "owner"), "people set")
	assert.Contains(t, grant(0, "surveyor", "--invite", "--team-role", "admin"), "bimplus people set surveyor@example.com --role admin")
	assert.Regexp(t, `surveyor@example.com +- +Member`, e.run(0, "people").stdout)
}
