package main

import (
	"testing"

	"github.com/stretchr/testify/assert"
)

func TestLists(t *testing.T) {
	t.Parallel()
	e := newTestEnv(t)
	assert.Regexp(t, `^PROJECT +ID\nBrücke Nord .*\nKlinikum Süd .*\nSchule West .*\n$`, e.run(0, "projects").stdout)
	assert.Regexp(t, `\nintern@example.com +- +Member +Passive\n`, e.run(0, "people").stdout)
	roles := e.run(0, "roles").stdout
	assert.Regexp(t, `\nArchitekt +view, view all models +Project/Project:View, Layer/RoomModel:Edit\n`, roles)
	assert.Regexp(t, `\nAccount_Owner +view, .*delete, create projects +-\n`, roles)
	assert.Regexp(t, `\nProject +project +View, Edit, Admin\n`, e.run(0, "rights").stdout)
	assert.Zero(t, e.writeCount())
}
