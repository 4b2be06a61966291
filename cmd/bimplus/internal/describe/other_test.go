package describe_test

import (
	"testing"
	"time"

	"github.com/google/uuid"
	"github.com/stretchr/testify/assert"

	"github.com/bimplus-go/bimplus"
	"github.com/bimplus-go/bimplus/cmd/bimplus/internal/describe"
)

func TestNotes(t *testing.T) {
	for _, c := range []struct {
		other           describe.OtherAccess
		public, unknown string
	}{
		{describe.OtherAccess{InvitationsRead: true, Public: &bimplus.PublicAccess{}}, "^$", "^$"},
		{describe.OtherAccess{InvitationsRead: true, Public: &bimplus.PublicAccess{Read: true}}, "can view every project", "^$"},
		{describe.OtherAccess{Public: &bimplus.PublicAccess{Write: true}}, "change every project", "^Open invitations could not be read"},
		{describe.OtherAccess{InvitationsRead: true}, "^$", "^Whether the team is public could not be read"},
		{describe.OtherAccess{}, "^$", "invitations, and whether the team is public, could not be read"},
		{describe.OtherAccess{Saved: true}, "^$", "^A saved audit"},
	} {
		assert.Regexp(t, c.public, c.other.PublicNote())
		assert.Regexp(t, c.unknown, c.other.UnknownNote())
	}
}

func TestInvitations(t *testing.T) {
	s := demoTeam(t)
	bridge, hospital, unknown := s.Projects()[0].ID, s.Projects()[1].ID, uuid.MustParse("00000000-0000-0000-0000-000000000001")
	all := []bimplus.Invitation{
		{
			Email: "Guest@example.com", TeamRole: bimplus.TeamRoleGuest, Sender: bimplus.User{Email: "owner@example.com"},
			ValidTo:  time.Date(2126, 3, 9, 0, 0, 0, 0, time.UTC),
			Projects: []bimplus.InvitedProject{{ProjectID: bridge, RoleID: bimplus.ProjectEditorRoleID}, {ProjectID: unknown, RoleID: unknown}},
		},
		{Email: "admin@example.com", TeamRole: bimplus.TeamRoleAdmin},
		{Email: "expired@example.com", TeamRole: bimplus.TeamRoleAdmin, ValidTo: time.Date(2020, 1, 1, 0, 0, 0, 0, time.UTC)},
		{Email: "revoked@example.com", TeamRole: bimplus.TeamRoleAdmin, Status: "Canceled"},
	}
	lines := func(projectID uuid.UUID) (lines []string) {
		for _, in := range describe.NewTeam(s).Invitations(all, projectID) {
			if in.TeamAdmin {
				lines = append(lines, in.Email+": "+in.Why(describe.Offer{}))
			}
			for _, offer := range in.Offers {
				lines = append(lines, in.Email+", "+offer.Project+", "+offer.Level+": "+in.Why(offer))
			}
		}
		return lines
	}
	const terms = ": invited by owner@example.com, until 9 March 2126; would be team guest; would hold "
	want := []string{
		"admin@example.com: invited, with no known end; would be team admin",
		"Guest@example.com, Brücke Nord, edit" + terms + "Project_Editor",
		"Guest@example.com, " + unknown.String() + ", unknown" + terms + unknown.String(),
	}
	assert.Equal(t, want, lines(uuid.Nil))
	assert.Equal(t, want[:2], lines(bridge))
	assert.Len(t, describe.NewTeam(s).Invitations(all, hospital), 1)
}
