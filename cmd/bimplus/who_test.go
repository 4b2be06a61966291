package main

import (
	"testing"

	"github.com/stretchr/testify/assert"

	"github.com/bimplus-go/bimplus"
)

func TestWho(t *testing.T) {
	t.Parallel()
	e := newTestEnv(t)
	assert.Equal(t, `PROJECT       PERSON                 ACCESS  WHY
Klinikum Süd  admin@example.com      admin   team admin
Klinikum Süd  architect@example.com  edit    holds Project_Editor, Architekt
Klinikum Süd  engineer@example.com   view    holds Project_Viewer
Klinikum Süd  intern@example.com     none    passive in the team; holds Project_Editor
Klinikum Süd  owner@example.com      admin   team owner; holds Project_Admin
`, e.run(0, "who", "klinikum süd").stdout)
	assert.Equal(t, `PROJECT      PERSON              ACCESS  WHY
Schule West  client@example.com  view    team guest; holds Project_Viewer
`, e.run(0, "who", "--user", "Client@example.com").stdout)
	e.AddUser("idle@example.com", bimplus.TeamRoleMember)
	assert.Contains(t, e.run(0, "who", "--user", "idle@example.com").stdout, "none of the projects")
	assert.Zero(t, e.writeCount())
}
