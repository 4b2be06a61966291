package describe

import (
	"cmp"
	"slices"
	"strings"

	"github.com/google/uuid"

	"github.com/bimplus-go/bimplus"
	"github.com/bimplus-go/bimplus/access"
	"github.com/bimplus-go/bimplus/internal/label"
	"github.com/bimplus-go/bimplus/internal/team"
	"github.com/bimplus-go/bimplus/internal/text"
)

// OtherAccess holds the ways into a team that a snapshot does not record. The
// zero value means that none of them could be read.
type OtherAccess struct {
	Invitations     []bimplus.Invitation // as the server lists them, open or not
	InvitationsRead bool
	Public          *bimplus.PublicAccess // nil if it was not read
	Saved           bool                  // the snapshot comes from a file, so nothing was read
}

// PublicNote says what a public team allows. It is empty unless the team is known to be public.
func (o OtherAccess) PublicNote() string {
	switch {
	case o.Public == nil:
		return ""
	case o.Public.Write:
		return "The team is public for writing, so anyone with a Bimplus account may be able to view and change every project."
	case o.Public.Read:
		return "The team is public, so anyone with a Bimplus account can view every project."
	}
	return ""
}

// UnknownNote says what was not read, so that silence is not taken for "there
// are none". It is empty if everything was read.
func (o OtherAccess) UnknownNote() string {
	switch {
	case o.Saved:
		return "A saved audit does not record open invitations, or whether the team is public. Neither is shown."
	case !o.InvitationsRead && o.Public == nil:
		return "Open invitations, and whether the team is public, could not be read. Neither is shown."
	case !o.InvitationsRead:
		return "Open invitations could not be read, so they are not shown."
	case o.Public == nil:
		return "Whether the team is public could not be read."
	}
	return ""
}

// An Invitation is an open invitation in words.
type Invitation struct {
	Email     string
	TeamRole  string // such as "team admin"; empty if the server does not say
	TeamAdmin bool   // accepting it gives the level Admin in every project
	Terms     string // such as "invited by owner@example.com, until 9 March 2026"
	Offers    []Offer
}

// An Offer is the role that an invitation gives in one project.
type Offer struct {
	ProjectID, RoleID uuid.UUID
	Project, Role     string
	Level             string // a [Level]'s word, or "unknown" if the snapshot lacks the role
	Note              string // as in [Access]
}

// Why returns the reasons for an offer's access, in the manner of [Why]. For an
// invitation that makes a team admin and offers no role, pass a zero Offer.
func (i Invitation) Why(offer Offer) string {
	var becomes, gets string
	if i.TeamRole != "" && i.TeamRole != TeamRole(bimplus.TeamRoleMember) {
		becomes = "would be " + i.TeamRole
	}
	if offer.Role != "" {
		gets = "would hold " + offer.Role
	}
	return joinNonEmpty("; ", i.Terms, becomes, gets)
}

// Invitations returns the open ones among all, sorted by address. If projectID
// is not zero, it returns only those that give access to that project, and
// leaves out their offers for other projects.
func (t *Team) Invitations(all []bimplus.Invitation, projectID uuid.UUID) (open []Invitation) {
	for _, in := range all {
		i := Invitation{
			Email: label.Of(in.Email, in.ID), TeamRole: TeamRole(in.TeamRole),
			TeamAdmin: team.IsAdmin(bimplus.TeamMember{Role: in.TeamRole}), Terms: terms(in),
		}
		for _, p := range in.Projects {
			if projectID == uuid.Nil || p.ProjectID == projectID {
				i.Offers = append(i.Offers, t.offer(p, in.TeamRole))
			}
		}
		if in.IsOpen() && (projectID == uuid.Nil || i.TeamAdmin || len(i.Offers) > 0) {
			open = append(open, i)
		}
	}
	slices.SortStableFunc(open, func(a, b Invitation) int { return cmp.Compare(strings.ToLower(a.Email), strings.ToLower(b.Email)) })
	return open
}

func (t *Team) offer(p bimplus.InvitedProject, teamRole bimplus.TeamRole) Offer {
	role, known := t.roles[p.RoleID]
	given := t.Access(access.Row{TeamRole: teamRole, Roles: []bimplus.RoleRef{{ID: p.RoleID}}})
	offer := Offer{
		ProjectID: p.ProjectID, RoleID: p.RoleID, Level: given.Level.String(), Note: given.Note,
		Project: label.Of(t.projects[p.ProjectID].Name, p.ProjectID), Role: label.Of(role.Name, p.RoleID),
	}
	if !known && given.Level != Admin {
		offer.Level = "unknown"
	}
	return offer
}

func terms(in bimplus.Invitation) string {
	invited, until := "invited", "with no known end"
	if in.Sender.Email != "" {
		invited += " by " + text.Line(in.Sender.Email)
	}
	if !in.ValidTo.IsZero() {
		until = "until " + in.ValidTo.Format("2 January 2006")
	}
	return invited + ", " + until
}
