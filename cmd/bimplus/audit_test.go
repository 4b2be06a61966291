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
	"github.com/bimplus-go/bimplus/right"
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

func TestAPartialAuditGoesOnWithoutAnUnreadableProject(t *testing.T) {
	t.Parallel()
	e := newTestEnv(t)
	e.Inject(bimplustest.Fault{Path: e.projectID("Schule West").String() + "/members", Status: 403, Times: -1})
	assert.Contains(t, e.run(exitFailed, "audit").stderr, "add --partial")
	assert.Contains(t, e.run(0, "audit", "--partial").stdout, "1 project could not be read: Schule West")
	for _, file := range []string{"part.html", "part.csv", "part.json"} {
		assert.Contains(t, e.run(0, "audit", "--partial", "-o", file).stderr, "left out: Schule West")
		assert.Contains(t, e.readFile(file), "Schule West")
		assert.Contains(t, e.readFile(file), "Brücke Nord")
	}
	assert.Contains(t, e.run(exitFailed, "who", "Schule West", "--from", "part.json").stderr, "could not be read")
	assert.Contains(t, e.run(0, "who", "--user", "client@example.com", "--from", "part.json").stderr, "left out: Schule West")
}

func TestAnAuditOfOneProjectSaysNothingOfOthers(t *testing.T) {
	t.Parallel()
	faketest.Generations(t, func(t *testing.T, opts ...bimplustest.Option) {
		e := newTestEnv(t, opts...)
		e.invite("elsewhere@example.com", "", "Schule West", bimplus.ProjectViewerRoleID)
		e.run(0, "audit", "-o", "whole.json")
		e.actAs("engineer") // the admin of Brücke Nord, who also sees Klinikum Süd
		for _, args := range [][]string{{"audit", "--project", "brücke nord"}, {"audit", "--project", "brücke nord", "--from", "whole.json"}} {
			all := e.run(0, args...).stdout + e.run(0, append(args, "--json")...).stdout
			for _, file := range []string{"one.html", "one.csv", "one.json"} {
				assert.Contains(t, e.run(0, append(args, "-o", file)...).stdout, "4 people and 1 project")
				assert.Contains(t, e.readFile(file), "surveyor@example.com")
				all += e.readFile(file)
			}
			assert.NotRegexp(t, `Klinikum|Schule|Architekt|architect@|client@|elsewhere@`, all)
			assert.Contains(t, e.run(exitFailed, "diff", "whole.json", "one.json").stderr, "partial audit")
		}
	})
}

func TestAHintNeverLeadsToReplacingAFile(t *testing.T) {
	t.Parallel()
	e := newTestEnv(t)
	assert.Contains(t, e.run(exitUsage, "audit", "november.json").stderr, "bimplus audit -o november.json --url ")
	e.run(0, "audit", "-o", "november.json")
	assert.Contains(t, e.run(exitUsage, "audit", "november.json").stderr, "bimplus audit --from november.json\n")
	assert.Contains(t, e.run(exitUsage, "audit", "--from", "november.json", "-o", "./november.json").stderr, "would replace")
	assert.Contains(t, e.run(exitUsage, "export", e.writeFile("my team.csv", "notes"), "--demo").stderr, "bimplus export -o 'my team-2.csv' --demo\n")
	e.writeFile("audit.html", "last week's")
	assert.Contains(t, e.run(0, "audit").stdout, "bimplus audit -o audit-2.html")
}

// BenchmarkAudit runs the built program on 200 projects of 20 people each, from
// its start until the file is on the disk.
func BenchmarkAudit(b *testing.B) {
	const latency = 40 * time.Millisecond
	_, env := startLargeTeam(b, bimplustest.WithLatency(latency))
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

// startLargeTeam serves 200 projects of 20 people each. It also returns the program's environment.
func startLargeTeam(tb testing.TB, opts ...bimplustest.Option) (*bimplustest.Server, []string) {
	srv := faketest.Start(tb, opts...)
	people := make([]bimplus.User, 500)
	for i := range people {
		people[i] = srv.AddUser(fmt.Sprintf("person%d@example.com", i), bimplus.TeamRoleMember)
	}
	role, _, err := srv.Client().EnsureRole(tb.Context(), bimplus.RoleSpec{Name: "Site engineer", Grants: []bimplus.Grant{right.Project(bimplus.AccessView)}})
	require.NoError(tb, err)
	for p := range 200 {
		project := srv.AddProject(fmt.Sprint("Project ", p))
		for i := range 20 {
			held := bimplus.ProjectEditorRoleID
			if i == 0 {
				held = role.ID
			}
			srv.AddMember(project.ID, people[(p*20+i)%len(people)].ID, held)
		}
	}
	home := tb.TempDir()
	return srv, append(os.Environ(), "HOME="+home, "XDG_CONFIG_HOME="+home, "AppData="+home,
		"BIMPLUS_URL="+srv.URL, "BIMPLUS_TEAM="+bimplustest.Team, "BIMPLUS_TOKEN="+srv.Token(srv.Owner().ID))
}
