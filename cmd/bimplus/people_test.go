package main

import (
	"testing"

	"github.com/stretchr/testify/assert"

	"github.com/bimplus-go/bimplus/bimplustest"
	"github.com/bimplus-go/bimplus/internal/testkit/faketest"
)

func TestPeopleSet(t *testing.T) {
	t.Parallel()
	faketest.Generations(t, func(t *testing.T, opts ...bimplustest.Option) {
		e := newTestEnv(t, opts...)
		before := e.run(0, "people").stdout
		for _, c := range []struct{ name, flag, value, want string }{
			{"admin", "--status", "passive", "Admin +Passive"},
			{"admin", "--role", "Member", "Member +Active"},
			{"intern", "--role", "guest", "Guest +Passive"},
			{"client", "--role", "admin", "Admin +Active"},
		} {
			set := []string{"people", "set", c.name + "@example.com", c.flag, c.value}
			r := e.run(0, append(set, "--yes")...)
			assert.Regexp(t, c.name+"@example.com +- +"+c.want, e.run(0, "people").stdout)
			assert.Contains(t, e.run(0, set...).stdout, "nothing to change")
			e.goBack(r)
			assert.Equal(t, before, e.run(0, "people").stdout)
		}

		e.actAs("admin")
		for name, want := range map[string]string{"owner": "the team's owner", "admin": "your own", "enginexr": `did you mean "engineer@example.com"`} {
			assert.Contains(t, e.refuses("people", "set", name+"@example.com", "--role", "guest"), want)
		}
		e.actAs("engineer")
		assert.Contains(t, e.run(exitFailed, "people", "set", "client@example.com", "--role", "admin", "--yes").stderr, "Ask a team owner or admin")
		assert.Equal(t, before, e.run(0, "people").stdout)
	})
}
