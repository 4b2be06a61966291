package doctor

import (
	"context"
	"errors"
	"net/http"
	"slices"
	"strings"

	"github.com/google/uuid"

	"github.com/bimplus-go/bimplus"
)

// This file checks the assumptions about the team, its people and its invitations.

func (c *checker) checkTeam(ctx context.Context) {
	if teams, err := c.client.ListTeams(ctx); c.expectStatus("/v2/teams", http.StatusOK, err) {
		listed := slices.ContainsFunc(teams, func(t bimplus.Team) bool { return t.Slug == c.client.Team() })
		c.expect("Your teams are listed with their slugs", listed, "none of %d has the chosen slug", len(teams))
	}
	var err error
	if c.people, err = c.client.ListTeamMembers(ctx); !c.expectStatus("/members", http.StatusOK, err) {
		return
	}
	c.expect("The team's list includes you", c.isInTeam(c.me.ID), "it has %d others", len(c.people))
	expectAll(c, "A team role is Owner, Admin, Member or Guest", c.people, func(m bimplus.TeamMember) bool {
		return slices.Contains([]bimplus.TeamRole{bimplus.TeamRoleOwner, bimplus.TeamRoleAdmin, bimplus.TeamRoleMember, bimplus.TeamRoleGuest}, m.Role)
	})
	expectAll(c, "A team member is Active or Passive", c.people, func(m bimplus.TeamMember) bool { return isOneOf(m.Status, "Active", "Passive") })
}

func (c *checker) isInTeam(id uuid.UUID) bool {
	return slices.ContainsFunc(c.people, func(m bimplus.TeamMember) bool { return m.User.ID == id })
}

func isOneOf(s string, known ...string) bool {
	return slices.ContainsFunc(known, func(word string) bool { return strings.EqualFold(s, word) })
}

func (c *checker) checkLookUp(ctx context.Context) {
	const own = "Looking up your own address gives your id"
	id, err := c.client.LookUpUser(ctx, c.me.Email)
	if errors.Is(err, bimplus.ErrNotFound) || !c.recordError(own, err) {
		c.expect(own, id == c.me.ID, "it gave none, or another")
	}
	_, err = c.client.LookUpUser(ctx, uuid.NewString()+"@example.com")
	c.expectError("Looking up an unknown address gives 404, or no id", bimplus.ErrNotFound, err)
}

func (c *checker) checkInvitations(ctx context.Context) {
	invitations, err := c.client.ListInvitations(ctx, nil)
	if !c.expectStatus("/invitations", http.StatusOK, err) {
		return
	}
	expectAll(c, "An invitation is Active, Accepted or Canceled, and has an end date", invitations, func(i bimplus.Invitation) bool {
		return isOneOf(i.Status, "", "Active", "Accepted", "Canceled") && !i.ValidTo.IsZero()
	})

	const filter = "Invitations can be filtered by project"
	first := slices.IndexFunc(invitations, func(i bimplus.Invitation) bool { return len(i.Projects) > 0 })
	if first < 0 {
		c.record(filter, Unchecked, "there is no invitation to a project")
		return
	}
	project := invitations[first].Projects[0].ProjectID
	if filtered, err := c.client.ListInvitations(ctx, &bimplus.ListInvitationsOptions{ProjectID: project}); !c.recordError(filter, err) {
		expectAll(c, filter, filtered, func(i bimplus.Invitation) bool {
			return slices.ContainsFunc(i.Projects, func(p bimplus.InvitedProject) bool { return p.ProjectID == project })
		})
	}
}
