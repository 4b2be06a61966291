package main

import (
	"encoding/json"
	"os"
	"path/filepath"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

// useTempConfig gives the test's process an empty folder for settings.
func useTempConfig(t *testing.T) (profilePath string) {
	t.Helper()
	home := t.TempDir()
	for name, value := range map[string]string{"HOME": home, "XDG_CONFIG_HOME": home, "AppData": home, "BIMPLUS_URL": "", "BIMPLUS_TEAM": ""} {
		t.Setenv(name, value)
	}
	path, err := configPath(profileFile)
	require.NoError(t, err)
	require.NoError(t, os.MkdirAll(filepath.Dir(path), 0o700))
	return path
}

func TestTheStoredProfileReads(t *testing.T) {
	path := useTempConfig(t)
	sample, err := os.ReadFile("testdata/profile-v1.json")
	require.NoError(t, err)
	require.NoError(t, os.WriteFile(path, sample, 0o600))
	p, err := loadProfile()
	require.NoError(t, err)
	assert.Equal(t, profile{1, "https://api.example.com/v2", "https://login.example.com/realms/example/", "our-client", "best-company"}, p)

	p.Version = 2
	newer, err := json.Marshal(p)
	require.NoError(t, err)
	for _, content := range [][]byte{newer, sample[:40], nil} {
		require.NoError(t, os.WriteFile(path, content, 0o600))
		_, err = loadProfile()
		assert.ErrorContains(t, err, "damaged, or is from a newer version")
	}
}
