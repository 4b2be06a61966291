package journal_test

import (
	"os"
	"path/filepath"
	"slices"
	"strconv"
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
	if run := last(t, j); run != nil {
		require.NoError(t, run.Damage)
		for _, e := range run.Entries {
			if e.IsOpen() {
				emails = append(emails, e.User.Email)
			}
		}
	}
	return emails
}

func last(t *testing.T, j *journal.Journal) *journal.Run {
	t.Helper()
	number, err := j.Newest()
	require.NoError(t, err)
	return j.Read(number)
}

// newJournal returns a journal whose folder exists.
func newJournal(t *testing.T, root string) *journal.Journal {
	t.Helper()
	j := journal.New(root, url, team)
	unlock, _, err := j.Turn().Lock(t.Context(), nil)
	require.NoError(t, err)
	unlock()
	return j
}

func TestTheLastRunIsTheLastThatWrote(t *testing.T) {
	root := t.TempDir()
	j := newJournal(t, root)
	a, b, c := change("a@example.com"), change("b@example.com"), change("c@example.com")
	assert.Empty(t, lastEmails(t, j))

	first := j.Begin(journal.Header{Command: "apply"})
	require.NoError(t, first.Record(a))
	require.NoError(t, first.Record(b))
	assert.Equal(t, []string{"a@example.com", "b@example.com"}, lastEmails(t, j), "what a crash would leave")
	require.NoError(t, first.Finish([]journal.Entry{{Change: b}}, true))
	assert.Equal(t, []string{"b@example.com"}, lastEmails(t, j))

	refused := j.Begin(journal.Header{Command: "grant"})
	require.NoError(t, refused.Record(c))
	require.NoError(t, refused.Finish(nil, true))
	assert.Equal(t, []string{"b@example.com"}, lastEmails(t, j))
	assert.Empty(t, lastEmails(t, journal.New(root, url, "other")))
	assert.Empty(t, lastEmails(t, journal.New(root, "https://other.example.com/v2", team)))

	second := j.Begin(journal.Header{Command: "grant"})
	require.NoError(t, second.Record(c))
	require.NoError(t, second.Finish([]journal.Entry{{Change: c}}, false))
	assert.Equal(t, []string{"c@example.com"}, lastEmails(t, j))
	second.Entries[0].Undo = journal.Undone
	require.NoError(t, second.Save())
	assert.Empty(t, lastEmails(t, j), "undo goes back one run")
}

func TestTheStoredJournalReads(t *testing.T) {
	run := last(t, journal.New("testdata/v1", url, team))
	require.NotNil(t, run)
	require.NoError(t, run.Damage)
	assert.False(t, run.IsIncomplete())
	assert.Equal(t, "apply", run.Command)
	require.Len(t, run.Entries, 2)
	assert.Equal(t, "Brücke Nord: ~ surveyor@example.com (Project_Editor -> Project_Viewer)", run.Entries[0].String())
	assert.Equal(t, bimplus.ProjectEditorRoleID, run.Entries[0].From[0].ID)
	assert.Equal(t, "Schule West: + architect@example.com (Architekt)", run.Entries[1].String())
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
	assert.True(t, last(t, j).IsIncomplete())

	for _, damaged := range []string{
		strings.Replace(whole, `"version":1`, `"version":2`, 1),
		strings.Replace(whole, team, "other", 1),
		strings.Replace(whole, `{"kind"`, `{"ki`, 1),
	} {
		require.NoError(t, os.WriteFile(paths[0], []byte(damaged), 0o600))
		assert.ErrorContains(t, last(t, j).Damage, "damaged, or is from a newer version")
	}
}

func addRun(t *testing.T, j *journal.Journal, emails ...string) *journal.Run {
	t.Helper()
	run := j.Begin(journal.Header{Command: "apply"})
	for _, email := range emails {
		require.NoError(t, run.Record(change(email)))
	}
	require.NoError(t, run.Finish(run.Entries, false))
	return run
}

func TestTheNewestRunsAreKept(t *testing.T) {
	j := newJournal(t, t.TempDir())
	first := addRun(t, j, "a@example.com")
	for n := 2; n <= journal.Kept; n++ {
		require.NoError(t, os.WriteFile(filepath.Join(filepath.Dir(first.Path), strconv.Itoa(n)+".jsonl"), nil, 0o600))
	}
	newest := addRun(t, j, "b@example.com")
	assert.Equal(t, 1001, newest.Number)
	assert.Nil(t, j.Read(1))
	assert.NotNil(t, j.Read(2))

	require.NoError(t, os.Remove(newest.Path))
	assert.Equal(t, 1002, addRun(t, j, "c@example.com").Number, "a number is never used twice")
}

func TestNoPartOfAFilePassesForTheWhole(t *testing.T) {
	j := newJournal(t, t.TempDir())
	path := addRun(t, j, "a@example.com", "b@example.com").Path
	assert.False(t, j.Read(1).IsIncomplete())
	whole, err := os.ReadFile(path)
	require.NoError(t, err)
	for size := range whole {
		require.NoError(t, os.WriteFile(path, whole[:size], 0o600))
		require.True(t, j.Read(1).IsIncomplete(), "%s", whole[:size])
	}
	lines := strings.SplitAfter(string(whole), "\n")
	for i := range 3 {
		require.NoError(t, os.WriteFile(path, []byte(strings.Join(slices.Concat(lines[:i], lines[i+1:]), "")), 0o600))
		assert.ErrorContains(t, j.Read(1).Damage, path, "without line %d", i+1)
	}
}

func TestTheStoredHistoryReads(t *testing.T) {
	j := journal.New("testdata/history", url, team)
	undone, killed, action := j.Read(1), j.Read(2), j.Read(3)
	for _, run := range []*journal.Run{undone, killed, action} {
		require.NoError(t, run.Damage)
		assert.Equal(t, "owner@example.com", run.Who)
		assert.Equal(t, run == killed, run.IsIncomplete())
	}
	assert.Len(t, undone.NoAdmin, 1)
	assert.Equal(t, journal.Done, undone.Entries[0].Status)
	assert.Equal(t, journal.Undone, undone.Entries[0].Undo)
	assert.Equal(t, journal.Accepted, killed.Entries[0].Status)
	assert.Equal(t, journal.Unknown, killed.Entries[1].Status)
	assert.Equal(t, "bimplus roles rename Planer Architekt", action.Action.Back.String())
}

func TestATurnKnowsIfItWasOvertaken(t *testing.T) {
	j := newJournal(t, t.TempDir())
	lock := func(turn journal.Turn) (func(), bool) {
		unlock, overtaken, err := turn.Lock(t.Context(), nil)
		require.NoError(t, err)
		return unlock, overtaken
	}
	before := j.Turn()
	unlock, overtaken := lock(j.Turn())
	assert.False(t, overtaken)
	during := j.Turn()
	unlock()
	for _, turn := range []journal.Turn{before, during} {
		unlock, overtaken = lock(turn)
		assert.True(t, overtaken)
		unlock()
	}
}
