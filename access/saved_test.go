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

func TestBadFilesAreErrors(t *testing.T) {
	files := map[string]string{
		`{}`: `no "version"`, `null`: `no "version"`, `[]`: "not a snapshot", `"text"`: "not a snapshot",
		`{"changes":[]}`: `no "version"`, `{"version":1}`: `lacks "team"`, `{"version":"1"}`: "not a snapshot",
		`{"version":2,"people":{},"loadedAt":5}`: "version 2",
	}
	for _, field := range []string{"team", "loadedAt", "partial", "people", "outsiders", "roles", "projects", "member_status", "grants", "members"} {
		files[sampleText(t, `"`+field+`":`, `"other":`)] = `"` + field + `"`
	}
	for _, edit := range [][3]string{
		{`"version": 1`, `"version": 2`, "version 2"},
		{`"members": []`, `"members": null`, `"members"`},
		{`"members": []`, `"members": 5`, "unexpected number at projects."},
		{`"members": []`, `"members": true`, "members"},
		{`"roles": ["2baca`, `"other": ["2baca`, `has no "roles"`},
		{`a2", "email"`, `a1", "email"`, "person is listed twice"},
		{`a4", "email"`, `a1", "email"`, "person is listed twice"},
		{`a4", "email"`, `00", "email"`, "person has no id"},
		{`a4", "email"`, `zz", "email"`, "invalid UUID"},
		{`b2", "name"`, `b1", "name"`, "project is listed twice"},
		{`c2", "name"`, `c1", "name"`, "role is listed twice"},
		{`a2", "roles"`, `a1", "roles"`, "is listed twice"},
		{`a2", "roles"`, `a9", "roles"`, "not among its people"},
		{`c2"]`, `c9"]`, "not among its roles"},
		{`c2"]`, `c2", "` + idPrefix + `c2"]`, "twice"},
		{`"Architekt",`, `"Architekt", "missing": true,`, "has grants"},
	} {
		files[sampleText(t, edit[0], edit[1])] = edit[2]
	}
	s := sample(t)
	for file, want := range files {
		err := json.Unmarshal([]byte(file), s)
		assert.ErrorIs(t, err, bimplus.ErrInvalidInput, want)
		assert.ErrorContains(t, err, want)
	}
	whole := strings.TrimSpace(sampleText(t))
	for n := range len(whole) {
		require.Error(t, s.UnmarshalJSON([]byte(whole[:n])), "cut off after %d bytes", n)
	}
	assert.Equal(t, sample(t), s, "a failure changes nothing")

	_, err := json.Marshal(access.Snapshot{})
	assert.ErrorIs(t, err, bimplus.ErrInvalidInput)
}

func TestAccessorsReturnCopies(t *testing.T) {
	s := sample(t)
	s.People()[0].Role = bimplus.TeamRoleOwner
	_ = append(s.People(), bimplus.TeamMember{})
	s.Projects()[0].Name = "changed"
	s.Roles()[0].Grants[0].Access = bimplus.AccessAdmin
	s.Grants(architect, hospital)[0].Access = bimplus.AccessAdmin
	s.RowsOf(architect)[0].Roles[0].Name = "changed"
	for _, d := range access.Diff(nil, s) {
		clear(d.GrantsGained)
		if d.After != nil {
			d.After.Status = "changed"
		}
	}
	assert.Equal(t, sample(t), s)
}

func TestNilSnapshotIsEmpty(t *testing.T) {
	var s *access.Snapshot
	assert.True(t, s.Partial())
	for _, value := range []any{s.Team(), s.LoadedAt(), s.People(), s.Projects(), s.Roles(), s.Rows(), s.RowsOf(owner), s.Grants(owner, bridge), access.Diff(s, s)} {
		assert.Empty(t, value)
	}
}
