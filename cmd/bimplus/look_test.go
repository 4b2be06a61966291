package main

import (
	"encoding/json"
	"net/http"
	"os"
	"strings"
	"testing"
	"unicode"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/bimplus-go/bimplus"
	"github.com/bimplus-go/bimplus/bimplustest"
	"github.com/bimplus-go/bimplus/right"
)

func TestLooking(t *testing.T) {
	t.Parallel()
	d := newDesk(t)
	assert.Equal(t, `PROJECT       PERSON                 ACCESS  WHY
Klinikum Süd  admin@example.com      admin   team admin
Klinikum Süd  architect@example.com  edit    holds Project_Editor, Architekt
Klinikum Süd  engineer@example.com   view    holds Project_Viewer
Klinikum Süd  intern@example.com     none    passive in the team; holds Project_Editor
Klinikum Süd  owner@example.com      admin   team owner; holds Project_Admin
`, d.run(0, "who", "klinikum süd").stdout)
	assert.Equal(t, `PROJECT      PERSON              ACCESS  WHY
Schule West  client@example.com  view    team guest; holds Project_Viewer
`, d.run(0, "who", "--user", "Client@example.com").stdout)
	d.AddUser("idle@example.com", bimplus.TeamRoleMember)
	assert.Contains(t, d.run(0, "who", "--user", "idle@example.com").stdout, "none of the projects")

	assert.Regexp(t, `^PROJECT +ID\nBrücke Nord .*\nKlinikum Süd .*\nSchule West .*\n$`, d.run(0, "projects").stdout)
	assert.Regexp(t, `\nintern@example.com +- +Member +Passive\n`, d.run(0, "people").stdout)
	roles := d.run(0, "roles").stdout
	assert.Regexp(t, `\nArchitekt +view, view all models +Project/Project:View, Layer/RoomModel:Edit\n`, roles)
	assert.Regexp(t, `\nAccount_Owner +view, .*delete, create projects +-\n`, roles)
	assert.Regexp(t, `\nProject +project +View, Edit, Admin\n`, d.run(0, "rights").stdout)
	assert.Zero(t, d.writes())
}

func TestAudit(t *testing.T) {
	t.Parallel()
	d := newDesk(t)
	text := d.run(0, "audit").stdout
	for _, want := range []string{"7 people and 3 projects", "  Schule West: 1 member", "  intern@example.com: Klinikum Süd (Project_Editor)", "folder roles"} {
		assert.Contains(t, text, want)
	}
	d.run(0, "audit", "-o", "whole.csv", "--sep", ";")
	assert.Contains(t, d.read("whole.csv"), "\r\nSchule West;client@example.com;")
	assert.NotContains(t, text+d.read("whole.csv"), "partial")
	d.run(0, "audit", "-o", "whole.json")

	d.become("engineer")
	assert.Contains(t, d.run(0, "audit", "--partial").stdout, "partial audit")
	for _, file := range []string{"part.html", "part.csv", "part.json"} {
		d.run(0, "audit", "--partial", "-o", file)
		assert.NotContains(t, d.read(file), "Schule West")
	}
	assert.Contains(t, strings.ToLower(d.read("part.html")), "partial")
	assert.Contains(t, d.read("part.csv"), "partial audit")

	whole := d.read("whole.json")
	for want, args := range map[string][]string{
		"not an active owner or admin": {"whole.json"},
		"is a partial audit":           {"whole.json", "part.json"},
		"not a whole saved audit":      {d.write("cut.json", whole[:len(whole)/2]), "whole.json"},
		`team "other"`:                 {d.write("other.json", strings.Replace(whole, "best-company", "other", 1)), "whole.json"},
	} {
		assert.Contains(t, d.run(exitFailed, append([]string{"diff"}, args...)...).stderr, want)
	}
}

func TestAFailedReadLeavesTheFile(t *testing.T) {
	t.Parallel()
	d := newDesk(t)
	d.Inject(bimplustest.Fault{Method: http.MethodGet, Path: d.project("Schule West").String() + "/members", Status: 403, Times: -1})
	for command, file := range map[string]string{"export": "team.xlsx", "audit": "audit.html"} {
		d.run(exitFailed, command, "-o", d.write(file, "last week's"))
		assert.Equal(t, "last week's", d.read(file))
	}
	left, err := os.ReadDir(d.dir)
	require.NoError(t, err)
	assert.Len(t, left, 2)
}

func TestNamesCannotSteerATerminal(t *testing.T) {
	t.Parallel()
	const trick = "x\x1b[2J\u009b\u202e\a\x7fy"
	d := newDesk(t)
	d.run(0, "audit", "-o", "before.json")
	role, _, err := d.Client().EnsureRole(t.Context(), bimplus.RoleSpec{Name: "role" + trick, Grants: []bimplus.Grant{right.Project(bimplus.AccessView)}})
	require.NoError(t, err)
	project := d.AddProject("project" + trick).ID
	user := d.AddUser("odd"+trick+"@example.com", bimplus.TeamRoleGuest, bimplustest.WithUserName(trick, "\n"+trick)).ID
	d.AddMember(project, user, role.ID)
	d.run(0, "export", "-o", "team.csv")

	assertTame := func(r result, args []string) {
		at := strings.IndexFunc(strings.ReplaceAll(r.stdout, "\r\n", "\n")+r.stderr, func(c rune) bool { return c != '\n' && (unicode.IsControl(c) || c == '\u202e') })
		assert.Equal(t, -1, at, "%q gave %q", args, r)
	}
	grant := []string{"grant", project.String(), "client@example.com", role.ID.String(), "--yes"}
	for _, args := range [][]string{
		{"whoami"}, {"projects"}, {"people"}, {"roles"}, {"rights"}, {"who", project.String()}, {"who", "--user", user.String()},
		{"audit"}, {"export"}, {"diff", "before.json"}, {"doctor"}, grant, {"plan", "team.csv", "--prune"}, {"undo", "--yes"},
	} {
		assertTame(d.run(0, args...), args)
		r := d.run(0, append(args, "--json")...)
		assertTame(r, args)
		assert.True(t, json.Valid([]byte(r.stdout)), args)
	}
	var projects []struct{ Name string }
	require.NoError(t, json.Unmarshal([]byte(d.run(0, "projects", "--json").stdout), &projects))
	assert.Contains(t, projects, struct{ Name string }{"project" + trick}, "JSON keeps the name whole")

	d.Inject(bimplustest.Fault{Method: http.MethodPost, Status: 400, Message: trick})
	for _, args := range [][]string{grant, {"who", "project"}} {
		assertTame(d.run(exitFailed, args...), args)
	}
}

func TestProgressShowsOnATerminalOnly(t *testing.T) {
	d := newDesk(t)
	assert.Empty(t, d.run(0, "audit").stderr)
	r := d.onTerminal("", "audit")
	assert.Regexp(t, `Reading projects: 2 of 3\r +\r$`, r.stderr)
	assert.NotContains(t, r.stdout, "\r")
}
