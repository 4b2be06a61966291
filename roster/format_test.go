package roster_test

import (
	"strings"
	"testing"

	"github.com/google/uuid"
	"github.com/stretchr/testify/assert"

	"github.com/bimplus-go/bimplus"
	"github.com/bimplus-go/bimplus/roster"
)

func TestRolesOfOneNameAreToldApart(t *testing.T) {
	from, to := bimplus.RoleRef{ID: uuid.New(), Name: "R"}, bimplus.RoleRef{ID: uuid.New(), Name: "R"}
	change := roster.Change{Kind: roster.Update, From: []bimplus.RoleRef{from}, To: []bimplus.RoleRef{to}}
	assert.Contains(t, change.String(), "(R "+from.ID.String()+" -> R "+to.ID.String()+")")
}

func TestNamesCannotForgeAPlan(t *testing.T) {
	const evil = "x\n  - owner\r\x1b[2K\u202E"
	project, user, roles := bimplus.Project{Name: evil}, bimplus.User{Email: evil}, []bimplus.RoleRef{{Name: evil}}
	plan := &roster.Plan{
		Team:    evil,
		Changes: []roster.Change{{Kind: roster.Update, Project: project, User: user, From: roles, To: roles}},
		Skipped: []roster.Skip{{Project: project, User: user, Reason: evil}},
	}
	out := plan.String() + plan.Changes[0].String()
	assert.Equal(t, 5, strings.Count(out, "\n"))
	assert.False(t, strings.ContainsAny(out, "\r\x1b\u202E"))
}
