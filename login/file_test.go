package login_test

import (
	"context"
	"io/fs"
	"os"
	"path/filepath"
	"runtime"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"golang.org/x/oauth2"

	"github.com/bimplus-go/bimplus/login"
)

const sample = "testdata/token-v1.json"

func readFile(t *testing.T, path string) string {
	data, err := os.ReadFile(path)
	require.NoError(t, err)
	return string(data)
}

func TestVersion1ReadsAndIsWhatWeWrite(t *testing.T) {
	token, err := login.File(sample).Load(t.Context())
	require.NoError(t, err)
	want := &oauth2.Token{
		AccessToken: "sample-access-token", TokenType: "Bearer", RefreshToken: "sample-refresh-token",
		Expiry: time.Date(2026, 3, 4, 9, 15, 0, 0, time.UTC), ExpiresIn: 300,
	}
	assert.Equal(t, want.WithExtra(map[string]any{"issuer": issuer + "/", "client_id": "my-service"}), token)

	path := filepath.Join(t.TempDir(), "token.json")
	require.NoError(t, login.File(path).Save(t.Context(), token))
	assert.JSONEq(t, readFile(t, sample), readFile(t, path))
}

func TestBadFileIsNotErrSignInNeeded(t *testing.T) {
	good := strings.TrimSpace(readFile(t, sample))
	cases := map[string]string{
		"project;email":                    "is not a token file",
		"null":                             "not a token file of this package",
		`["sample-access-token"]`:          "not a token file of this package",
		`{"version":1,"access_token":"x"}`: "not a token file of this package",
		`{"format":"bimplus-login","version":2,"expiry":{}}`:                   "has version 2",
		`{"format":"bimplus-login","version":1}`:                               "is damaged",
		strings.Replace(good, "2026-03-04T09:15:00Z", "sample-other-token", 1): "is damaged",
	}
	for n := range len(good) {
		cases[good[:n]] = "is cut off"
	}
	path := filepath.Join(t.TempDir(), "token.json")
	for content, wantMessage := range cases {
		require.NoError(t, os.WriteFile(path, []byte(content), 0o600))
		err := errOf(login.NewSource(t.Context(), new(stubProvider).config(), login.File(path)))
		require.ErrorContains(t, err, wantMessage, content)
		assert.ErrorContains(t, err, path)
		assert.NotErrorIs(t, err, login.ErrSignInNeeded, "a program would then overwrite the file")
		assert.NotContains(t, dumpError(err), "sample-")
	}
	assert.ErrorIs(t, errOf(login.File(path+".missing").Load(t.Context())), login.ErrSignInNeeded)
	assert.ErrorContains(t, errOf(login.File("").Load(t.Context())), "path is empty")
	assert.ErrorContains(t, login.File("").Save(t.Context(), nthToken(0, 0)), "path is empty")
}

func TestFileIsForItsOwnerOnly(t *testing.T) {
	if runtime.GOOS == "windows" {
		t.Skip("Windows has no permission bits")
	}
	root := t.TempDir()
	path := filepath.Join(root, "a", "b", "token.json")
	require.NoError(t, login.File(path).Save(t.Context(), nthToken(0, 0)))
	require.NoError(t, os.Chmod(path, 0o644))
	link := filepath.Join(root, "link")
	require.NoError(t, os.Symlink(path, link))
	require.NoError(t, login.File(link).Save(t.Context(), nthToken(1, 0)))
	assert.Equal(t, "refresh-1", storedRefreshToken(t, login.File(path)))

	modes := map[string]fs.FileMode{}
	require.NoError(t, filepath.Walk(filepath.Join(root, "a"), func(_ string, info fs.FileInfo, err error) error {
		modes[info.Name()] = info.Mode().Perm()
		return err
	}))
	assert.Equal(t, map[string]fs.FileMode{"a": 0o700, "b": 0o700, "token.json": 0o600, "token.json.lock": 0o600}, modes)
}

func TestFailedSaveChangesNothing(t *testing.T) {
	dir := t.TempDir()
	store := login.File(filepath.Join(dir, "token.json"))
	require.NoError(t, store.Save(t.Context(), nthToken(0, 0)))
	assert.ErrorContains(t, store.Save(t.Context(), nil), "empty")

	unlock, err := store.(interface {
		Lock(context.Context) (func(), error)
	}).Lock(t.Context())
	require.NoError(t, err)
	defer unlock()
	ctx, cancel := context.WithTimeout(t.Context(), 30*time.Millisecond)
	defer cancel()
	assert.ErrorIs(t, store.Save(ctx, nthToken(1, 0)), context.DeadlineExceeded, "a save waits for another's refresh")
	assert.Equal(t, "refresh-0", storedRefreshToken(t, store))

	require.NoError(t, os.Mkdir(filepath.Join(dir, "folder"), 0o700))
	assert.ErrorContains(t, login.File(filepath.Join(dir, "folder")).Save(t.Context(), nthToken(1, 0)), "writing the token file")
	leftovers, err := filepath.Glob(filepath.Join(dir, "*.tmp"))
	require.NoError(t, err)
	assert.Empty(t, leftovers)
}

func TestReaderNeverSeesHalfAFile(t *testing.T) {
	t.Parallel()
	store := login.File(filepath.Join(t.TempDir(), "token.json"))
	require.NoError(t, store.Save(t.Context(), nthToken(0, 0)))
	writing, stop := context.WithCancel(t.Context())
	var reader sync.WaitGroup
	reader.Go(func() {
		for ok := true; ok && writing.Err() == nil; {
			ok = assert.NoError(t, errOf(store.Load(t.Context())))
		}
	})
	for n := range 20 {
		assert.NoError(t, store.Save(t.Context(), nthToken(n, 0)))
	}
	stop()
	reader.Wait()
}
