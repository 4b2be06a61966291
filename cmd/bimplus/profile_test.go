package main

import (
	"encoding/json"
	"os"
	"path/filepath"
	"strings"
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

// The samples' addresses and refresh token are replaced with the fake's.
func TestAReleasedSignInWorksAndADamagedOneIsNamed(t *testing.T) {
	t.Parallel()
	e := newTestEnv(t)
	e.signIn("admin")
	forFake := strings.NewReplacer(
		"https://api.example.com/v2", e.URL, "https://login.example.com/realms/example/", e.URL, "https://login.example.com/realms/test/", e.URL,
		"our-client", "my-service", "sample-refresh-token", e.RefreshToken(e.userID("surveyor")))
	contents := map[string]string{}
	for name, sample := range map[string]string{profileFile: "testdata/profile-v1.json", tokenFile: "../../login/testdata/token-v1.json"} {
		data, err := os.ReadFile(sample)
		require.NoError(t, err)
		path := e.configFiles(name)[0]
		contents[path] = forFake.Replace(string(data))
		require.NoError(t, os.WriteFile(path, []byte(contents[path]), 0o600))
	}
	assert.Contains(t, e.run(0, "whoami").stdout, "surveyor@example.com")

	for path, content := range contents {
		for _, damaged := range []string{"", content[:strings.LastIndex(content, ",")], strings.NewReplacer("clientId", "a", "_token", "b").Replace(content)} {
			require.NoError(t, os.WriteFile(path, []byte(damaged), 0o600))
			assert.Contains(t, e.run(exitFailed, "whoami").stderr, path)
		}
		require.NoError(t, os.WriteFile(path, []byte(content), 0o600))
	}
}
