package roster_test

import (
	"encoding/json"
	"os"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/bimplus-go/bimplus/internal/testkit/proptest"
	"github.com/bimplus-go/bimplus/roster"
)

// Users have saved plans like this one, so it must always read the same.
func TestStoredPlan(t *testing.T) {
	stored, err := os.ReadFile("testdata/plan.json")
	require.NoError(t, err)
	var plan roster.Plan
	require.NoError(t, json.Unmarshal(stored, &plan))
	again, err := json.Marshal(plan)
	require.NoError(t, err)
	assert.JSONEq(t, string(stored), string(again))
	assert.Equal(t, `Plan for team best-company: 1 to add, 1 to update, 1 to remove.

Project Klinikum Süd (b8615afc-99cc-4bcd-b0ca-ff0593ce15c6)
  ~ planner@example.com (Project_Viewer -> Project_Editor)
  - efeb4da2-1c7c-4aa8-ab13-28638f9669a8 (Project_Viewer)
  ! owner@example.com is left alone: a team owner is never changed or removed

Project Klinikum Süd (6f0c1a52-7d0e-4c0b-9a54-0b3f6d1f2e71)
  + new@example.com (Project_Viewer)
`, plan.String())

	proptest.RoundTrip[roster.Plan](t)
	proptest.RoundTrip[roster.Entry](t)
}
