package journal_test

import (
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/google/uuid"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/bimplus-go/bimplus"
	"github.com/bimplus-go/bimplus/cmd/bimplus/internal/journal"
	"github.com/bimplus-go/bimplus/roster"
)

const url, team = "https://api.example.com/v2", "best-company"

func change(email string) roster.Change {
	return roster.Change{Kind: roster.Add, User: bimplus.User{ID: uuid.New(), Email: email}}
}

func lastEmails(t *testing.T, j *journal.Journal) (emails []string) {
	t.Helper()
	run, err := j.Last()
	require.NoError(t, err)
	if run != nil {
		for _, c := range run.Changes {
			emails = append(emails, c.User.Email)
		}
	}
	return emails
}

func TestTheLastRunIsTheLastThatWrote(t *testing.T) {
	root := t.TempDir()
	j := journal.New(root, url, team)
	a, b, c := change("a@example.com"), change("b@example.com"), change("c@example.com")
	assert.Empty(t, lastEmails(t, j))

	first := j.Begin("apply")
	require.NoError(t, first.Record(a))
	require.NoError(t, first.Record(b))
	assert.Equal(t, []string{"a@example.com", "b@example.com"}, lastEmails(t, j), "what a crash would leave")
	require.NoError(t, first.End([]roster.Change{b}))
	assert.Equal(t, []string{"b@example.com"}, lastEmails(t, j))

	refused := j.Begin("grant")
	require.NoError(t, refused.Record(c))
	require.NoError(t, refused.End(nil))
	assert.Equal(t, []string{"b@example.com"}, lastEmails(t, j))
	assert.Empty(t, lastEmails(t, journal.New(root, url, "other")))
	assert.Empty(t, lastEmails(t, journal.New(root, "https://other.example.com/v2", team)))

	second := j.Begin("grant")
	require.NoError(t, second.Record(c))
	require.NoError(t, second.End([]roster.Change{c}))
	assert.Equal(t, []string{"c@example.com"}, lastEmails(t, j))
	require.NoError(t, second.Keep(nil))
	assert.Empty(t, lastEmails(t, j), "undo goes back one run")
}

func TestTheStoredJournalReads(t *testing.T) {
	run, err := journal.New("testdata/v1", url, team).Last()
	require.NoError(t, err)
	require.NotNil(t, run)
	assert.Equal(t, "apply", run.Command)
	require.Len(t, run.Changes, 2)
	assert.Equal(t, "Brücke Nord: ~ surveyor@example.com (Project_Editor -> Project_Viewer)", run.Changes[0].String())
	assert.Equal(t, bimplus.ProjectEditorRoleID, run.Changes[0].From[0].ID)
	assert.Equal(t, "Schule West: + architect@example.com (Architekt)", run.Changes[1].String())
}

func TestADamagedJournal(t *testing.T) {
	root := t.TempDir()
	require.NoError(t, os.CopyFS(root, os.DirFS("testdata/v1")))
	paths, err := filepath.Glob(filepath.Join(root, "*", "*.jsonl"))
	require.NoError(t, err)
	data, err := os.ReadFile(paths[0])
	require.NoError(t, err)
	j, whole := journal.New(root, url, team), string(data)

	require.NoError(t, os.WriteFile(paths[0], data[:len(data)-20], 0o600))
	assert.Equal(t, []string{"surveyor@example.com"}, lastEmails(t, j), "a change whose line is cut off was never sent")

	for _, damaged := range []string{
		strings.Replace(whole, `"version":1`, `"version":2`, 1),
		strings.Replace(whole, team, "other", 1),
		strings.Replace(whole, `{"kind"`, `{"ki`, 1),
	} {
		require.NoError(t, os.WriteFile(paths[0], []byte(damaged), 0o600))
		_, err := j.Last()
		assert.ErrorContains(t, err, "damaged, or is from a newer version")
	}
}
