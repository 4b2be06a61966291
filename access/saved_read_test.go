package access_test

import (
	"encoding/json"
	"io"
	"os"
	"strings"
	"testing"

	"github.com/google/uuid"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/bimplus-go/bimplus"
	"github.com/bimplus-go/bimplus/access"
)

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
		{`"members": []`, `"members": 5`, "unexpected number at projects.members"},
		{`"partial": false`, `"partial": 5`, "unexpected number at partial"},
		{`b2", "name"`, `b2", "name": 5, "other"`, "unexpected number at projects.name "},
		{`c2", "name"`, `c2", "name": 5, "other"`, "unexpected number at roles.name "},
		{`"right": "MEP"`, `"other": "MEP"`, `a grant's "right" (item 2 of roles)`},
		{`"partial": false`, `"partial": false, "unread": [{"id": "` + idPrefix + `b3"}]`, `"partial": true`},
		{`"partial": false`, `"partial": true, "unread": [{"id": "` + idPrefix + `b1"}]`, "project is listed twice"},
		{`"partial": false`, `"partial": true, "unread": [{}]`, "project has no id"},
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

// A junkFile is a snapshot in which one list repeats an item.
type junkFile struct {
	name, start, item, end string
	cause                  string
}

func (f junkFile) bytes(size int) []byte {
	const header = `{"version":1,"team":"t","loadedAt":"2026-03-02T08:30:00Z","partial":true,"outsiders":[],"roles":[],"projects":[],` +
		`"people":[{"user":{"id":"` + idPrefix + `a1"},"member_status":"Active"}],` // a later key replaces an earlier one
	return []byte(header + f.start + strings.Repeat(f.item+",", size/(len(f.item)+1)) + f.item + f.end + "}")
}

func junkFiles() []junkFile {
	const (
		id     = `"id":"` + idPrefix + `a1"`
		member = `{"user":"` + idPrefix + `a1","roles":[`
	)
	return []junkFile{
		{"people", `"people":[`, `{}`, `]`, "a person has no id (item 1 of people)"},
		{"numbers", `"people":[`, `0`, `]`, "unexpected number at people (item 1 of people)"},
		{"team roles", `"people":[{"roles":[`, `0`, `]}]`, "more than 100000 values"},
		{"outsiders", `"outsiders":[`, `null`, `]`, "a person has no id (item 1 of outsiders)"},
		{"roles", `"roles":[`, `{}`, `]`, "a role has no id (item 1 of roles)"},
		{"grants", `"roles":[{` + id + `,"grants":[`, `{}`, `]}]`, "more than 100000 values"},
		{"projects", `"projects":[`, `{}`, `]`, "a project has no id (item 1 of projects)"},
		{"one project", `"projects":[`, `{` + id + `,"members":[]}`, `]`, "a project is listed twice (item 2 of projects)"},
		{"members", `"projects":[{` + id + `,"members":[`, `{}`, `]}]`, "is not among its people (item 1 of projects.members)"},
		{"held roles", `"projects":[{` + id + `,"members":[` + member, `null`, `]}]}]`, "more than 100000 values"},
		{"unread", `"unread":[`, `{}`, `]`, "a project has no id (item 1 of unread)"},
		{"time", `"loadedAt":"`, `ü`, `"`, `"loadedAt" is too long`},
		{"another file", `"version":0,"changes":[`, `{}`, `]`, `no "version"`},
	}
}

func TestJunkIsRefusedAtTheFirstBadItem(t *testing.T) {
	for _, f := range junkFiles() {
		err := json.Unmarshal(f.bytes(1<<20), new(access.Snapshot))
		assert.ErrorIs(t, err, bimplus.ErrInvalidInput, f.name)
		assert.ErrorContains(t, err, f.cause, f.name)
	}
}

func TestAHugeFileIsRefused(t *testing.T) {
	err := new(access.Snapshot).UnmarshalJSON(make([]byte, 256<<20+1))
	assert.ErrorIs(t, err, bimplus.ErrInvalidInput)
	assert.ErrorContains(t, err, "larger than 256 MiB")
}

// BenchmarkRefuseSnapshot reads 16 MiB of junk. The aim is 2 s and 512 MiB.
func BenchmarkRefuseSnapshot(b *testing.B) {
	for _, f := range junkFiles() {
		b.Run(f.name, func(b *testing.B) {
			data := f.bytes(16 << 20)
			b.ReportAllocs()
			for b.Loop() {
				require.ErrorContains(b, json.Unmarshal(data, new(access.Snapshot)), f.cause)
			}
		})
	}
}

// BenchmarkRefuseSnapshotLate reads 16 MiB of the smallest items that pass the
// checks, and only then finds the fault.
func BenchmarkRefuseSnapshotLate(b *testing.B) {
	const id = `"id":"ID"`
	for list, item := range map[string]string{
		"outsiders": `{` + id + `}`,
		"projects":  `{` + id + `,"members":[]}`,
		"people":    `{"user":{` + id + `},"member_status":"a","roles":[` + strings.Repeat(`"",`, 90_000) + `""]}`,
		"roles":     `{` + id + `,"grants":[` + strings.Repeat(`{"right":""},`, 90_000) + `{"right":""}]}`,
	} {
		b.Run(list, func(b *testing.B) {
			var items strings.Builder
			for items.Len() < 16<<20 {
				items.WriteString(strings.Replace(item, "ID", uuid.NewString(), 1) + ",")
			}
			data := junkFile{start: `"` + list + `":[` + items.String(), item: `{}`, end: `]`}.bytes(0)
			b.ReportAllocs()
			for b.Loop() {
				require.ErrorContains(b, json.Unmarshal(data, new(access.Snapshot)), "has no id")
			}
		})
	}
}

// A file is either refused as invalid input, or gives a snapshot that works and
// can be saved and read again without a change.
func FuzzUnmarshalSnapshot(f *testing.F) {
	for _, name := range []string{"snapshot-v1.json", "snapshot-v1-unread.json"} {
		data, err := os.ReadFile("testdata/" + name)
		require.NoError(f, err)
		f.Add(data)
		f.Add(data[:len(data)/2])
	}
	for _, junk := range junkFiles() {
		f.Add(junk.bytes(100))
	}
	f.Fuzz(func(t *testing.T, data []byte) {
		var s access.Snapshot
		if err := s.UnmarshalJSON(data); err != nil {
			require.ErrorIs(t, err, bimplus.ErrInvalidInput)
			require.Zero(t, s)
			return
		}
		for _, row := range s.Rows() {
			require.ElementsMatch(t, row.Allowed, allowed(t, &s, row.User.ID, row.Project.ID))
		}
		require.NoError(t, s.WriteCSV(io.Discard, ','))
		if year := s.LoadedAt().Year(); year < 0 || year > 9999 {
			return // a time zone has moved the date to a year that JSON cannot hold
		}
		back := readBack(t, &s)
		require.Equal(t, &s, back)
		require.Empty(t, access.Diff(&s, back))
	})
}
