package main

import (
	"encoding/json"
	"testing"

	"github.com/google/uuid"
	"github.com/stretchr/testify/require"

	"github.com/stretchr/testify/assert"

	"github.com/bimplus-go/bimplus"
	"github.com/bimplus-go/bimplus/bimplustest"
	"github.com/bimplus-go/bimplus/internal/testkit/faketest"
)

func TestWho(t *testing.T) {
	t.Parallel()
	e := newTestEnv(t)
	assert.Equal(t, `PROJECT       PERSON                 ACCESS  WHY
Klinikum Süd  admin@example.com      admin   team admin
Klinikum Süd  architect@example.com  edit    holds Project_Editor, Architekt; may also edit the room model
Klinikum Süd  engineer@example.com   view    holds Project_Viewer
Klinikum Süd  intern@example.com     edit    passive in the team; holds Project_Editor; still holds these roles, and may still get in
Klinikum Süd  owner@example.com      admin   team owner; holds Project_Admin
`, e.run(0, "who", "klinikum süd").stdout)
	assert.Equal(t, `PROJECT      PERSON              ACCESS  WHY
Schule West  client@example.com  view    team guest; holds Project_Viewer
`, e.run(0, "who", "--user", "Client@example.com").stdout)
	e.AddUser("idle@example.com", bimplus.TeamRoleMember)
	assert.Contains(t, e.run(0, "who", "--user", "idle@example.com").stdout, "none of the projects")
	assert.Zero(t, e.writeCount())
}

func TestWhoShowsInvitationsAndAPublicTeam(t *testing.T) {
	t.Parallel()
	faketest.Generations(t, func(t *testing.T, opts ...bimplustest.Option) {
		e := newTestEnv(t, opts...)
		e.SetPublic(true, false)
		e.invite("new@example.com", bimplus.TeamRoleGuest, "Schule West", e.roleID("Architekt"))
		e.invite("boss@example.com", bimplus.TeamRoleAdmin, "Brücke Nord", bimplus.ProjectViewerRoleID)
		e.invite("elsewhere@example.com", "", "Brücke Nord", bimplus.ProjectViewerRoleID)
		out := e.run(0, "who", "Schule West").stdout
		assert.Regexp(t, `Schule West +new@example.com +view \(invited\) +invited by owner@example.com, .*would hold Architekt; may also edit the room model`, out)
		assert.Regexp(t, `every project +boss@example.com +admin \(invited\) .*would be team admin`, out)
		assert.Contains(t, out, "The team is public")
		assert.NotContains(t, out, "elsewhere")
		assert.NotContains(t, e.run(0, "who", "Schule West", "--json").stdout, "new@example.com")
		assert.Contains(t, e.run(exitFailed, "who", "--user", "new@example.com").stderr, "They are invited")
	})
}

func TestUnreadableInvitationsAndTeamsFailNothing(t *testing.T) {
	t.Parallel()
	e := newTestEnv(t)
	e.Inject(bimplustest.Fault{Path: "/invitations", Status: 403, Times: -1})
	e.Inject(bimplustest.Fault{Path: "/teams", Status: 404, Times: -1})
	for _, args := range [][]string{{"who", "Schule West"}, {"who", "--user", "client@example.com"}, {"audit"}} {
		out := e.run(0, args...).stdout
		assert.Contains(t, out, "client@example.com")
		assert.Contains(t, out, "Open invitations, and whether the team is public, could not be read")
	}
}

func TestWhoPrefersTheMemberToAFormerOneWithTheSameAddress(t *testing.T) {
	t.Parallel()
	e := newTestEnv(t)
	var saved map[string]any
	require.NoError(t, json.Unmarshal([]byte(e.run(0, "audit", "--json").stdout), &saved))
	former, gone := bimplus.User{ID: uuid.New(), Email: "client@example.com"}, bimplus.User{ID: uuid.New(), Email: "gone@example.com"}
	saved["outsiders"] = []bimplus.User{former, gone}
	roles := []uuid.UUID{bimplus.ProjectEditorRoleID}
	saved["projects"] = append(saved["projects"].([]any), map[string]any{
		"id": uuid.New(), "name": "Altbau", "members": []map[string]any{{"user": former.ID, "roles": roles}, {"user": gone.ID, "roles": roles}},
	})
	data, err := json.Marshal(saved)
	require.NoError(t, err)
	file := e.writeFile("audit.json", string(data))
	assert.NotContains(t, e.run(0, "who", "--user", former.Email, "--from", file).stdout, "Altbau")
	assert.Regexp(t, `Altbau +gone@example.com +edit +not in team; .*may still get in`, e.run(0, "who", "--user", gone.Email, "--from", file).stdout)
}

func TestWhoDoesNotTakeAnInviteeForATypo(t *testing.T) {
	t.Parallel()
	e := newTestEnv(t)
	e.invite("new@example.com", "", "Schule West", bimplus.ProjectViewerRoleID)
	assert.Regexp(t, `^Error: new@example.com is not in the team\nThey are invited`, e.run(exitFailed, "who", "--user", "new@example.com").stderr)
}

func TestRolesWhoAndDiffUseTheSameWordForAnAdmin(t *testing.T) {
	t.Parallel()
	e := newTestEnv(t)
	assert.Regexp(t, `Project_Admin .*, admin, `, e.run(0, "roles").stdout)
	assert.Regexp(t, `engineer@example.com +admin `, e.run(0, "who", "Brücke Nord").stdout)
	e.run(0, "audit", "-o", "before.json")
	e.run(0, "grant", "Klinikum Süd", "architect@example.com", "Project_Admin", "--yes")
	assert.Contains(t, e.run(0, "diff", "before.json").stdout, "gained create models, admin, delete\n")
	assert.Contains(t, e.run(0, "diff", "before.json", "--json").stdout, `"AdminProject"`)
}
