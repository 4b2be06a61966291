package access_test

import (
	"encoding/json"
	"os"
	"strings"
	"testing"
	"time"

	"github.com/google/uuid"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/bimplus-go/bimplus"
	"github.com/bimplus-go/bimplus/access"
)

const idPrefix = "00000000-0000-0000-0000-0000000000"

// Ids in the sample.
var (
	architect, intern, owner, former = sampleID("a1"), sampleID("a2"), sampleID("a3"), sampleID("a4")
	bridge, hospital                 = sampleID("b1"), sampleID("b2")
)

func sampleID(end string) uuid.UUID { return uuid.MustParse(idPrefix + end) }

// sampleText returns the stored sample, after replacing pairs of old and new text.
func sampleText(t *testing.T, edits ...string) string {
	t.Helper()
	data, err := os.ReadFile("testdata/snapshot-v1.json")
	require.NoError(t, err)
	s := string(data)
	for i := 0; i < len(edits); i += 2 {
		require.Contains(t, s, edits[i])
		s = strings.Replace(s, edits[i], edits[i+1], 1)
	}
	return s
}

func sample(t *testing.T, edits ...string) *access.Snapshot {
	t.Helper()
	var s access.Snapshot
	require.NoError(t, json.Unmarshal([]byte(sampleText(t, edits...)), &s))
	return &s
}

func readBack(t require.TestingT, s *access.Snapshot) *access.Snapshot {
	data, err := json.Marshal(s)
	require.NoError(t, err)
	var back access.Snapshot
	require.NoError(t, json.Unmarshal(data, &back))
	return &back
}

func TestStoredSample(t *testing.T) {
	s := sample(t)
	assert.Equal(t, "best-company", s.Team())
	assert.Equal(t, time.Date(2026, 3, 2, 8, 30, 0, 0, time.UTC), s.LoadedAt())
	assert.False(t, s.Partial())
	assert.Equal(t, []bimplus.Project{{ID: bridge, Name: "Brücke Nord"}, {ID: hospital, Name: "Klinikum Süd", Description: "Neubau"}}, s.Projects())
	assert.Len(t, s.People(), 3)

	mep, edit := bimplus.Grant{Resource: "Layer", Right: "MEP", Access: "Edit"}, bimplus.Grant{Resource: "Project", Right: "Project", Access: "Edit"}
	assert.Equal(t, []access.Role{
		{ID: sampleID("c1"), Name: "Architekt", Grants: []bimplus.Grant{viewGrant, mep}},
		{ID: sampleID("c2"), Name: "Bauleiter", Grants: []bimplus.Grant{}, Gone: true},
		{ID: bimplus.ProjectEditorRoleID, Name: "Project_Editor", Grants: []bimplus.Grant{edit}},
	}, s.Roles())
	assert.Equal(t, []bimplus.Grant{mep, edit}, s.Grants(architect, hospital))
	assert.Equal(t, []access.Action{access.EditProject, access.ViewProject, access.ViewAllModels}, allowed(t, s, architect, hospital))
	assert.Equal(t, access.Actions(), allowed(t, s, owner, bridge))
	for _, user := range []uuid.UUID{intern, former} {
		assert.Empty(t, allowed(t, s, user, hospital))
		assert.Empty(t, s.Grants(user, hospital))
	}
	assert.Equal(t, "Not in team", s.RowsOf(former)[0].Status)

	for _, value := range []any{s, *s} {
		data, err := json.Marshal(value)
		require.NoError(t, err)
		assert.JSONEq(t, sampleText(t), string(data))
	}
}

func TestStoredSampleWithAnUnreadProject(t *testing.T) {
	data, err := os.ReadFile("testdata/snapshot-v1-unread.json")
	require.NoError(t, err)
	var s access.Snapshot
	require.NoError(t, json.Unmarshal(data, &s))
	assert.True(t, s.Partial())
	assert.Equal(t, []bimplus.Project{{ID: bridge, Name: "Brücke Nord"}}, s.Projects())
	assert.Equal(t, []bimplus.Project{{ID: hospital, Name: "Klinikum Süd", Description: "Neubau"}}, s.Unread())
	saved, err := json.Marshal(s)
	require.NoError(t, err)
	assert.JSONEq(t, string(data), string(saved))
}
