package roster

import (
	"cmp"
	"context"
	"slices"

	"github.com/google/uuid"

	"github.com/bimplus-go/bimplus"
	"github.com/bimplus-go/bimplus/internal/errs"
	"github.com/bimplus-go/bimplus/internal/label"
	"github.com/bimplus-go/bimplus/internal/sheet"
)

var errGuestName = errs.WithMessage(`a name with "#EXT#" receives no mail, so invite the person's own address`, bimplus.ErrInvalidInput)

// invite sends each person one invitation, which covers all their projects.
func (a *applier) invite(ctx context.Context, results []*Result) {
	if len(results) == 0 {
		return
	}
	joined := a.idsByAddress()
	list := &invitationList{client: a.reader.Client}
	readErr := a.refresh(ctx, list)
	if readErr == nil {
		a.addUnseen(list.open)
	}
	var unconfirmed []*Result
	for _, invites := range groupBy(results, func(r *Result) string { return sheet.Fold(r.Change.User.Email) }) {
		user := invites[0].Change.User
		switch id := joined[sheet.Fold(user.Email)]; {
		case id != uuid.Nil:
			a.checkJoined(ctx, id, invites)
		case readErr != nil:
			failAll(invites, notAttempted(readErr))
		case len(list.open.to(user)) > 0:
			for _, r := range invites {
				if !list.reflects(r.Change) {
					r.Err = stale("the person " + list.describeActual(r.Change))
				}
			}
		case isGuestName(user.Email):
			failAll(invites, notAttempted(errGuestName))
		default:
			unconfirmed = append(unconfirmed, a.sendInvitation(ctx, invites)...)
		}
		for range invites {
			a.reportProgress()
		}
	}
	_ = a.confirm(ctx, list, unconfirmed) // If the read fails, each result keeps its error.
}

// sendInvitation sends one person's invitation. It returns the results that the
// response does not show as made.
func (a *applier) sendInvitation(ctx context.Context, invites []*Result) (toConfirm []*Result) {
	first, names := invites[0].Change, shortList(invites, func(r *Result) string { return label.Project(r.Change.Project) })
	in := bimplus.InvitationInput{
		Email: first.User.Email, TeamRole: first.TeamRole,
		Text: cmp.Or(first.InvitationText, "Bimplus: "+names), // Some servers demand a text.
	}
	for _, r := range invites {
		in.Projects = append(in.Projects, r.Change.invitedProject())
	}
	var response *bimplus.Invitation
	if !a.send(ctx, func() (err error) { response, err = a.reader.Client.Invite(ctx, in); return err }, invites...) {
		return nil
	}
	if response != nil {
		a.remember(wholeTeam, acceptedWrite{invitation: response})
	}
	for _, r := range invites {
		if r.Err == nil && !r.Change.isOfferedBy(*response) {
			r.Err = &mismatchError{r.Change.describeInvitation(*response)}
		}
		if r.Err != nil {
			toConfirm = append(toConfirm, r)
		}
	}
	return toConfirm
}

func (c Change) invitedProject() bimplus.InvitedProject {
	return bimplus.InvitedProject{ProjectID: c.Project.ID, RoleID: c.To[0].ID}
}

// isOfferedBy reports whether an invitation gives what the change asks for.
func (c Change) isOfferedBy(inv bimplus.Invitation) bool {
	return slices.Contains(inv.Projects, c.invitedProject()) && c.fitsTeamRole(inv.TeamRole)
}

// describeInvitation says how an invitation differs, in words that follow "the person".
func (c Change) describeInvitation(inv bimplus.Invitation) string {
	if !c.fitsTeamRole(inv.TeamRole) {
		return "has an open invitation with the team role " + quoteCell(string(inv.TeamRole))
	}
	return "has an open invitation without this project and role"
}

// idsByAddress returns the ids of the team's members, by folded address.
func (p protectedUsers) idsByAddress() map[string]uuid.UUID {
	ids := make(map[string]uuid.UUID, len(p.teamMembers))
	for _, m := range p.teamMembers {
		ids[sheet.Fold(m.User.Email)] = m.User.ID
	}
	return ids
}

// checkJoined sets the results of a person who has joined the team since the plan
// was made. Each change is done if they hold its role, and stale otherwise.
func (a *applier) checkJoined(ctx context.Context, userID uuid.UUID, invites []*Result) {
	for _, r := range invites {
		project := &projectApplier{applier: a, id: r.Change.Project.ID}
		if err := a.refresh(ctx, project); err != nil {
			r.Err = notAttempted(err)
		} else if m := project.members[userID]; !holdsExactly(m, r.Change.To) {
			r.Err = stale("the person has joined the team, and " + membershipOf(m).String())
		}
	}
}

// An invitationList is the [serverList] that confirms invitations.
type invitationList struct {
	client *bimplus.Client
	open   openInvitations
}

func (l *invitationList) read(ctx context.Context) (err error) {
	l.open, err = readOpenInvitations(ctx, l.client)
	return err
}

func (l *invitationList) reflects(c Change) bool {
	return slices.ContainsFunc(l.open.to(c.User), c.isOfferedBy)
}

func (l *invitationList) describeActual(c Change) string {
	if open := l.open.to(c.User); len(open) > 0 {
		return c.describeInvitation(open[0])
	}
	return "has no open invitation"
}
