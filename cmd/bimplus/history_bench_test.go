package main

import (
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"testing"
	"time"

	"github.com/stretchr/testify/require"

	"github.com/bimplus-go/bimplus/bimplustest"
	"github.com/bimplus-go/bimplus/cmd/bimplus/internal/journal"
	"github.com/bimplus-go/bimplus/internal/testkit/faketest"
)

// BenchmarkGrantWithAFullHistory times a whole grant, from the program's start to its end, with no
// runs kept and with 1,000. The server answers at once. x-empty is the ratio of the medians.
func BenchmarkGrantWithAFullHistory(b *testing.B) {
	srv, roles, runs := faketest.Start(b, bimplustest.WithDemoTeam()), []string{"Project_Viewer", "Project_Editor"}, 0
	grant := func(home string) time.Duration {
		runs++
		cmd := exec.CommandContext(b.Context(), program, "grant", "Schule West", "surveyor@example.com", roles[runs%2], "--replace", "--yes")
		cmd.Env = []string{
			"HOME=" + home, "XDG_CONFIG_HOME=" + home, "AppData=" + home,
			"BIMPLUS_URL=" + srv.URL, "BIMPLUS_TEAM=" + bimplustest.Team, "BIMPLUS_TOKEN=" + srv.Token(srv.Owner().ID),
		}
		start := time.Now()
		out, err := cmd.CombinedOutput()
		require.NoError(b, err, "%s", out)
		return time.Since(start)
	}
	runFiles := func(home string) (paths []string) {
		require.NoError(b, filepath.WalkDir(home, func(path string, _ os.DirEntry, err error) error {
			if filepath.Ext(path) == ".jsonl" {
				paths = append(paths, path)
			}
			return err
		}))
		return paths
	}

	emptyHome, fullHome := b.TempDir(), b.TempDir()
	grant(fullHome)
	first := runFiles(fullHome)[0]
	data, err := os.ReadFile(first)
	require.NoError(b, err)
	for n := 2; n <= journal.Kept; n++ {
		require.NoError(b, os.WriteFile(filepath.Join(filepath.Dir(first), fmt.Sprint(n, ".jsonl")), data, 0o600))
	}
	var empty, full []time.Duration
	for b.Loop() {
		empty, full = append(empty, grant(emptyHome)), append(full, grant(fullHome))
		require.NoError(b, os.Remove(runFiles(emptyHome)[0]))
	}
	require.Len(b, runFiles(fullHome), journal.Kept)
	median := func(times []time.Duration) float64 {
		return slices.Sorted(slices.Values(times))[len(times)/2].Seconds()
	}
	b.ReportMetric(1000*median(empty), "ms-empty")
	b.ReportMetric(median(full)/median(empty), "x-empty")
}
