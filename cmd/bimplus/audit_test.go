package main

import (
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/bimplus-go/bimplus"
	"github.com/bimplus-go/bimplus/bimplustest"
	"github.com/bimplus-go/bimplus/internal/testkit/faketest"
)

func TestAudit(t *testing.T) {
	t.Parallel()
	e := newTestEnv(t)
	text := e.run(0, "audit").stdout
	for _, want := range []string{"7 people and 3 projects", "  Schule West: 1 member", "  intern@example.com: Klinikum Süd (Project_Editor)", "folder roles"} {
		assert.Contains(t, text, want)
	}
	e.run(0, "audit", "-o", "whole.csv", "--sep", ";")
	assert.Contains(t, e.readFile("whole.csv"), "\r\nSchule West;client@example.com;")
	assert.NotContains(t, text+e.readFile("whole.csv"), "partial")
	e.run(0, "audit", "-o", "whole.json")

	e.actAs("engineer")
	assert.Contains(t, e.run(0, "audit", "--partial").stdout, "partial audit")
	for _, file := range []string{"part.html", "part.csv", "part.json"} {
		e.run(0, "audit", "--partial", "-o", file)
		assert.NotContains(t, e.readFile(file), "Schule West")
	}
	assert.Contains(t, strings.ToLower(e.readFile("part.html")), "partial")
	assert.Contains(t, e.readFile("part.csv"), "partial audit")

	whole := e.readFile("whole.json")
	for want, args := range map[string][]string{
		"not an active owner or admin": {"whole.json"},
		"is a partial audit":           {"whole.json", "part.json"},
		"not a whole saved audit":      {e.writeFile("cut.json", whole[:len(whole)/2]), "whole.json"},
		`team "other"`:                 {e.writeFile("other.json", strings.Replace(whole, "best-company", "other", 1)), "whole.json"},
	} {
		assert.Contains(t, e.run(exitFailed, append([]string{"diff"}, args...)...).stderr, want)
	}
}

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
