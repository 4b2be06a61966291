package main

import (
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"testing"
	"time"

	"github.com/stretchr/testify/require"

	"github.com/bimplus-go/bimplus"
	"github.com/bimplus-go/bimplus/bimplustest"
	"github.com/bimplus-go/bimplus/internal/testkit/faketest"
)

// BenchmarkAudit runs the built program on 200 projects of 20 people each, from
// its start until the file is on the disk.
func BenchmarkAudit(b *testing.B) {
	const latency = 40 * time.Millisecond
	srv := faketest.Start(b, bimplustest.WithLatency(latency))
	people := make([]bimplus.User, 500)
	for i := range people {
		people[i] = srv.AddUser(fmt.Sprintf("person%d@example.com", i), bimplus.TeamRoleMember)
	}
	for p := range 200 {
		project := srv.AddProject(fmt.Sprint("Project ", p))
		for i := range 20 {
			srv.AddMember(project.ID, people[(p*20+i)%len(people)].ID, bimplus.ProjectEditorRoleID)
		}
	}
	env := append(os.Environ(), "BIMPLUS_URL="+srv.URL, "BIMPLUS_TEAM="+bimplustest.Team, "BIMPLUS_TOKEN="+srv.Token(srv.Owner().ID))
	for _, format := range []string{"html", "json", "csv"} {
		b.Run("format="+format, func(b *testing.B) {
			path := filepath.Join(b.TempDir(), "audit."+format)
			for b.Loop() {
				cmd := exec.CommandContext(b.Context(), program, "audit", "-o", path)
				cmd.Env = env
				out, err := cmd.CombinedOutput()
				require.NoError(b, err, "%s", out)
			}
			// One round trip for the team's lists, and 25 for 200 projects, 8 at a time.
			b.ReportMetric(b.Elapsed().Seconds()/float64(b.N)/(26*latency.Seconds()), "x-floor")
		})
	}
}
