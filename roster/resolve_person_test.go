package roster_test

import (
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/bimplus-go/bimplus"
	"github.com/bimplus-go/bimplus/roster"
)

func TestAMisspeltAddressGetsASuggestion(t *testing.T) {
	w := newWorld(t, nil)
	w.AddUser("Surveyor@example.com", bimplus.TeamRoleMember)
	w.AddUser("surveyors@example.com", bimplus.TeamRoleMember)
	for cell, hint := range map[string]string{
		"surveyer@example.com":        ` (did you mean "Surveyor@example.com"?)`,
		"Site <SURVEYOR@exmaple.com>": ` (did you mean "Surveyor@example.com"?)`,
		"conveyer@example.com":        "",
	} {
		_, err := roster.PlanGrant(t.Context(), w.client, "P", cell, "Project_Viewer")
		require.ErrorIs(t, err, bimplus.ErrInvalidInput)
		assert.True(t, strings.HasSuffix(err.Error(), "in the team"+hint), err)
	}
}
