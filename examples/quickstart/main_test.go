package main

import (
	"regexp"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

func TestQuickstart(t *testing.T) {
	t.Setenv("BIMPLUS_URL", "not read") // it never looks at the environment
	var out strings.Builder
	require.NoError(t, run(t.Context(), &out))
	assert.Equal(t, `This is a demo on a fake server: no real team is changed.
1. Read the rights
   Document: 5 at [Edit]
   Project: 1 at [View Edit Admin]
   Global: 6 at [Edit]
   GlobalFreeAttributes: 5 at [View Edit]
   Layer: 5 at [View Edit Admin]
2. Create a role from names
   Room editor grants [{Layer RoomModel Edit}]
3. Assign a person
   planner@example.com joins Klinikum Süd as Project_Editor
4. Change their roles, and list the members
   PERSON               ROLES
   owner@example.com    Project_Admin
   planner@example.com  Project_Viewer, Room editor
5. Handle a refusal: the planner tries to become project admin
   bimplus: PUT /v2/best-company/projects/{id}/members: 403 Forbidden: project admin right required
6. Clean up
   removed planner@example.com, deleted Room editor
`, regexp.MustCompile(`[-0-9a-f]{36}`).ReplaceAllString(out.String(), "{id}"))
}
