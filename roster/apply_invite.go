package roster

import (
	"context"
	"slices"

	"github.com/google/uuid"

	"github.com/bimplus-go/bimplus"
	"github.com/bimplus-go/bimplus/internal/label"
	"github.com/bimplus-go/bimplus/internal/sheet"
)

// invite sends each person one invitation, which covers all their projects.
func (a *applier) invite(ctx context.Context, results []*Result) {
	if len(results) == 0 {
		return
	}
	joined := map[string]uuid.UUID{}
	for _, m := range a.teamMembers {
		joined[sheet.Fold(m.User.Email)] = m.User.ID
	}
	list := &invitationList{client: a.reader.Client}
	readErr := a.refresh(ctx, list)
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
		case a.send(ctx, func() error { return a.writeInvitation(ctx, invites) }, invites...) && anyFailed(invites):
			unconfirmed = append(unconfirmed, invites...)
		}
		for range invites {
			a.reportProgress()
		}
	}
	_ = a.confirm(ctx, list, unconfirmed) // If the read fails, each result keeps its error.
}

func (a *applier) writeInvitation(ctx context.Context, invites []*Result) error {
	names := shortList(invites, func(r *Result) string { return label.Project(r.Change.Project) })
	in := bimplus.InvitationInput{Email: invites[0].Change.User.Email, Text: "Bimplus: " + names} // Some servers demand a text.
	for _, r := range invites {
		in.Projects = append(in.Projects, r.Change.invitedProject())
	}
	response, err := a.reader.Client.Invite(ctx, in)
	if err == nil && !sameSet(response.Projects, in.Projects) {
		return errResponseMismatch
	}
	return err
}

func (c Change) invitedProject() bimplus.InvitedProject {
	return bimplus.InvitedProject{ProjectID: c.Project.ID, RoleID: c.To[0].ID}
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
	return slices.ContainsFunc(l.open.to(c.User), func(inv bimplus.Invitation) bool { return slices.Contains(inv.Projects, c.invitedProject()) })
}

func (l *invitationList) describeActual(c Change) string {
	if len(l.open.to(c.User)) == 0 {
		return "has no open invitation"
	}
	return "has an open invitation without this project and role"
}
