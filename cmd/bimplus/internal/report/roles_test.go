package report_test

import (
	"encoding/json"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/bimplus-go/bimplus/access"
	"github.com/bimplus-go/bimplus/cmd/bimplus/internal/report"
	"github.com/bimplus-go/bimplus/internal/builtin"
)

// allowedActions counts the actions that the last row with this name allows.
func allowedActions(page, role string) int {
	row, _, _ := strings.Cut(page[strings.LastIndex(page, role):], "</tr>")
	return strings.Count(row, ">yes<")
}

func TestTeamWideRolesAreKnownByID(t *testing.T) {
	data, err := json.Marshal(generatedTeam(t, 6, 1, 6, ""))
	require.NoError(t, err)
	edited := strings.NewReplacer(
		testID("role", 1).String(), builtin.AccountOwner.ID.String(), "Role_Edit", "Account_Owner", // listed, with few rights
		"Role_View", "Team_Admin", // a custom role with a borrowed name
	).Replace(string(data))
	var s access.Snapshot
	require.NoError(t, json.Unmarshal([]byte(edited), &s))
	page := render(t, &s, report.Options{})
	assert.Equal(t, 7, allowedActions(page, "Account_Owner"))
	assert.Equal(t, 2, allowedActions(page, "Team_Admin"))
}
