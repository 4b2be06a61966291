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

// The assumptions about the team, its people and its invitations.

func (e *exam) checkTeam(ctx context.Context) {
	if teams, err := e.client.ListTeams(ctx); e.answers("/v2/teams", http.StatusOK, err) {
		listed := slices.ContainsFunc(teams, func(t bimplus.Team) bool { return t.Slug == e.client.Team() })
		e.expect("Your teams are listed with their slugs", listed, "none of %d has the chosen slug", len(teams))
	}
	var err error
	if e.people, err = e.client.ListTeamMembers(ctx); !e.answers("/members", http.StatusOK, err) {
		return
	}
	e.expect("The team's list includes you", e.isInTeam(e.me.ID), "it has %d others", len(e.people))
	expectAll(e, "A team role is Owner, Admin, Member or Guest", e.people, func(m bimplus.TeamMember) bool {
		return slices.Contains([]bimplus.TeamRole{bimplus.TeamRoleOwner, bimplus.TeamRoleAdmin, bimplus.TeamRoleMember, bimplus.TeamRoleGuest}, m.Role)
	})
	expectAll(e, "A team member is Active or Passive", e.people, func(m bimplus.TeamMember) bool { return isOneOf(m.Status, "Active", "Passive") })
}

func (e *exam) isInTeam(id uuid.UUID) bool {
	return slices.ContainsFunc(e.people, func(m bimplus.TeamMember) bool { return m.User.ID == id })
}

func isOneOf(s string, known ...string) bool {
	return slices.ContainsFunc(known, func(word string) bool { return strings.EqualFold(s, word) })
}

func (e *exam) checkLookUp(ctx context.Context) {
	const own = "Looking up your own address gives your id"
	id, err := e.client.LookUpUser(ctx, e.me.Email)
	if errors.Is(err, bimplus.ErrNotFound) || !e.failed(own, err) {
		e.expect(own, id == e.me.ID, "it gave none, or another")
	}
	_, err = e.client.LookUpUser(ctx, uuid.NewString()+"@example.com")
	e.refuses("Looking up an unknown address gives 404, or no id", bimplus.ErrNotFound, err)
}

func (e *exam) checkInvitations(ctx context.Context) {
	invitations, err := e.client.ListInvitations(ctx, nil)
	if !e.answers("/invitations", http.StatusOK, err) {
		return
	}
	expectAll(e, "An invitation is Active, Accepted or Canceled, and has an end date", invitations, func(i bimplus.Invitation) bool {
		return isOneOf(i.Status, "", "Active", "Accepted", "Canceled") && !i.ValidTo.IsZero()
	})

	const filter = "Invitations can be filtered by project"
	first := slices.IndexFunc(invitations, func(i bimplus.Invitation) bool { return len(i.Projects) > 0 })
	if first < 0 {
		e.note(filter, Unchecked, "there is no invitation to a project")
		return
	}
	project := invitations[first].Projects[0].ProjectID
	if some, err := e.client.ListInvitations(ctx, &bimplus.ListInvitationsOptions{ProjectID: project}); !e.failed(filter, err) {
		expectAll(e, filter, some, func(i bimplus.Invitation) bool {
			return slices.ContainsFunc(i.Projects, func(p bimplus.InvitedProject) bool { return p.ProjectID == project })
		})
	}
}
