package main

import (
	"encoding/json"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/bimplus-go/bimplus/bimplustest"
)

func TestRolesSetShowsWhomAChangeReaches(t *testing.T) {
	t.Parallel()
	e := newTestEnv(t)
	role := e.roleID("Architekt")
	e.AddMember(e.projectID("Schule West"), e.userID("architect"), role)
	e.AddMember(e.projectID("Brücke Nord"), e.userID("architect"), role)
	e.AddMember(e.projectID("Schule West"), e.userID("surveyor"), role)
	e.AddMember(e.projectID("Schule West"), e.userID("intern"), role)
	e.invite("new@example.com", "", "Schule West", role)
	set := []string{"roles", "set", "Architekt", "Project/Project:Edit", "Document/DocumentDownloadDenied"}

	// In Klinikum Süd the architect is an editor already.
	assert.Equal(t, `~ Architekt, held by 3 people in 3 projects
    Project/Project: View -> Edit
    Layer/RoomModel: Edit -> none
    Document/DocumentDownloadDenied: off -> on

2 people gain the right to edit:
    architect@example.com in Brücke Nord, Schule West
    surveyor@example.com in Schule West

2 people gain the restriction Document/DocumentDownloadDenied:
    architect@example.com in Brücke Nord, Klinikum Süd, Schule West
    surveyor@example.com in Schule West

2 people lose the right Layer/RoomModel:Edit:
    architect@example.com in Brücke Nord, Klinikum Süd, Schule West
    surveyor@example.com in Schule West

It also reaches these passive or former members, who may still get in:
    intern@example.com in Schule West

It also reaches these people, if they accept their invitations:
    new@example.com
`, e.run(exitFailed, set...).stdout)

	e.run(0, "audit", "-o", "before.json")
	requests := len(e.Requests())
	var printed struct {
		Results []struct {
			Details struct{ Differences json.RawMessage }
		}
	}
	require.NoError(t, json.Unmarshal([]byte(e.run(0, append(set, "--yes", "--json")...).stdout), &printed))
	assert.LessOrEqual(t, len(e.Requests())-requests, 3+12)
	assert.JSONEq(t, e.run(0, "diff", "before.json", "--json").stdout, string(printed.Results[0].Details.Differences), "the preview came true")
}

func TestRolesSetSaysWhatItCannotSee(t *testing.T) {
	t.Parallel()
	e := newTestEnv(t)
	set := []string{"roles", "set", "Architekt", "Project/Project:Edit"}
	e.Inject(bimplustest.Fault{Path: "/invitations", Status: 403, Times: -1})
	e.Inject(bimplustest.Fault{Path: e.projectID("Schule West").String() + "/members", Status: 403, Times: -1})
	r := e.run(exitFailed, append(set, "--yes")...)
	assert.Contains(t, r.stdout, "could not be read: Schule West")
	assert.Contains(t, r.stdout, "invitations could not be read")
	assert.NotContains(t, r.stdout, "you cannot see")
	assert.Contains(t, r.stderr, "--force")
	assert.Zero(t, e.writeCount())

	e.actAs("engineer")
	assert.Contains(t, e.run(exitFailed, set...).stdout, "projects that you cannot see")
}

func TestRolesSetNeedsForceToRemoveTheLastAdmin(t *testing.T) {
	t.Parallel()
	e := newTestEnv(t)
	e.run(0, "roles", "set", "Lead", "Project/Project:Admin", "--yes")
	for _, project := range []string{"Schule West", "Brücke Nord"} {
		e.AddMember(e.projectID(project), e.userID("architect"), e.roleID("Lead"))
	}
	lower := []string{"roles", "set", "Lead", "Project/Project:Edit", "--yes"}
	r := e.run(exitFailed, lower...)
	assert.Contains(t, r.stdout, "1 person loses the right to create models, act as admin and delete:")
	assert.Contains(t, r.stdout, "no project admin would be left in Schule West.")
	assert.Equal(t, "Project/Project:Admin", e.rightsOf("Lead"))
	e.run(0, append(lower, "--force")...)
	assert.Equal(t, "Project/Project:Edit", e.rightsOf("Lead"))
}
