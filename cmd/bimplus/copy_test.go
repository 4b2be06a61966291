package main

import (
	"testing"

	"github.com/stretchr/testify/assert"

	"github.com/bimplus-go/bimplus/bimplustest"
	"github.com/bimplus-go/bimplus/internal/testkit/faketest"
)

func TestCopy(t *testing.T) {
	t.Parallel()
	faketest.Generations(t, func(t *testing.T, opts ...bimplustest.Option) {
		e := newTestEnv(t, opts...)
		before := e.rosterLines()
		assert.Contains(t, e.refuses("copy", "--from", "enginer@example.com", "--to", "client@example.com"), `did you mean "engineer@example.com"`)
		assert.Contains(t, e.refuses("copy", "--from", "engineer@example.com", "--to", "new@example.com"), "--invite")
		assert.Contains(t, e.refuses("copy", "--from-project", "Brücke Nord", "--to-project", "Schule Wst"), "Schule West")

		for _, c := range []struct{ args, added []string }{
			{
				[]string{"copy", "--from", "engineer@example.com", "--to", "client@example.com"},
				[]string{"Brücke Nord client@example.com Project_Admin", "Klinikum Süd client@example.com Project_Viewer"},
			},
			{
				[]string{"copy", "--from-project", "Brücke Nord", "--to-project", "Schule West"},
				[]string{"Schule West engineer@example.com Project_Admin", "Schule West surveyor@example.com Project_Editor"},
			},
		} {
			assert.Contains(t, e.run(exitFailed, c.args...).stdout, "2 to add")
			assert.Equal(t, before, e.rosterLines())
			e.run(0, append(c.args, "--yes")...)
			assert.ElementsMatch(t, append(c.added, before...), e.rosterLines())
			e.run(0, "undo", "--yes", "--force")
			assert.Equal(t, before, e.rosterLines())
		}
	})
}
