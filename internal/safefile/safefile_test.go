//go:build unix

package safefile_test

import (
	"errors"
	"io"
	"io/fs"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/bimplus-go/bimplus/internal/safefile"
)

func writeThenReturn(content string, err error) func(io.Writer) error {
	return func(w io.Writer) error {
		_, _ = io.WriteString(w, content)
		return err
	}
}

func TestReplace(t *testing.T) {
	dir := t.TempDir()
	path, link := filepath.Join(dir, "file"), filepath.Join(dir, "link")
	require.NoError(t, os.WriteFile(path, []byte("old"), 0o600))
	require.NoError(t, os.Chmod(path, 0o660))
	require.NoError(t, os.Symlink(path, link))
	expect := func(content string, mode fs.FileMode) {
		t.Helper()
		data, err := os.ReadFile(path)
		require.NoError(t, err)
		assert.Equal(t, content, string(data))
		info, err := os.Stat(path)
		require.NoError(t, err)
		assert.Equal(t, mode, info.Mode())
		entries, err := os.ReadDir(dir)
		require.NoError(t, err)
		assert.Len(t, entries, 2, "no temporary file is left")
	}

	broken := errors.New("broken")
	require.ErrorIs(t, safefile.Replace(path, safefile.Shared, writeThenReturn(strings.Repeat("half", 9000), broken)), broken)
	expect("old", 0o660)
	require.NoError(t, safefile.Replace(link, safefile.Shared, writeThenReturn("new", nil)))
	expect("new", 0o660)
	require.NoError(t, safefile.Replace(path, safefile.Private, writeThenReturn("secret", nil)))
	expect("secret", 0o600)

	require.ErrorContains(t, safefile.Replace(dir, safefile.Shared, writeThenReturn("", nil)), "folder")
	assert.ErrorIs(t, safefile.Replace(filepath.Join(dir, "no", "file"), safefile.Shared, writeThenReturn("", nil)), fs.ErrNotExist)
}
