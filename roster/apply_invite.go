package roster

import (
	"context"

	"github.com/google/uuid"

	"github.com/bimplus-go/bimplus"
	"github.com/bimplus-go/bimplus/internal/label"
	"github.com/bimplus-go/bimplus/internal/sheet"
)

// invite sends each newcomer one invitation, for all their projects.
func (a *applier) invite(ctx context.Context, results []*Result) {
	if len(results) == 0 {
		return
	}
	joined := map[string]uuid.UUID{}
	for _, m := range a.members {
		joined[sheet.Fold(m.User.Email)] = m.User.ID
	}
	list := &invitationList{client: a.reader.Client}
	unread := a.read(ctx, list)
	var unconfirmed []*Result
	for _, person := range groupByAddress(results) {
		user := person[0].Change.User
		switch id := joined[sheet.Fold(user.Email)]; {
		case id != uuid.Nil:
			a.checkJoined(ctx, id, person)
		case unread != nil:
			fail(person, notAttempted(unread))
		case len(list.open.to(user)) > 0:
			for _, r := range person {
				if !list.shows(r.Change) {
					r.Err = stale("the person " + list.describeActual(r.Change))
				}
			}
		case a.send(ctx, func() error { return a.writeInvitation(ctx, person) }, person...) && anyFailed(person):
			unconfirmed = append(unconfirmed, person...)
		}
		for range person {
			a.step()
		}
	}
	_ = a.confirm(ctx, list, unconfirmed) // a failed read leaves each with the error that it has
}

func groupByAddress(results []*Result) (people [][]*Result) {
	at := map[string]int{}
	for _, r := range results {
		key := sheet.Fold(r.Change.User.Email)
		if _, seen := at[key]; !seen {
			at[key], people = len(people), append(people, nil)
		}
		people[at[key]] = append(people[at[key]], r)
	}
	return people
}

func (a *applier) writeInvitation(ctx context.Context, person []*Result) error {
	names := shortList(person, func(r *Result) string { return label.Project(r.Change.Project) })
	in := bimplus.InvitationInput{Email: person[0].Change.User.Email, Text: "Bimplus: " + names} // some servers demand a text
	for _, r := range person {
		in.Projects = append(in.Projects, r.Change.invitedProject())
	}
	reply, err := a.reader.Client.Invite(ctx, in)
	if err == nil && !sameSet(reply.Projects, in.Projects) {
		return errResponseMismatch
	}
	return err
}

// checkJoined deals with a newcomer who has joined the team since the plan.
func (a *applier) checkJoined(ctx context.Context, userID uuid.UUID, person []*Result) {
	for _, r := range person {
		project := &projectApplier{applier: a, id: r.Change.Project.ID}
		if err := a.read(ctx, project); err != nil {
			r.Err = notAttempted(err)
		} else if m := project.members[userID]; !holdsExactly(m, r.Change.To) {
			r.Err = stale("the person has joined the team, and " + membershipOf(m).String())
		}
	}
}

// invitationList is the view in which an invitation shows.
type invitationList struct {
	client *bimplus.Client
	open   invitations
}

func (l *invitationList) read(ctx context.Context) (err error) {
	l.open, err = openInvitations(ctx, l.client)
	return err
}

func (l *invitationList) shows(c Change) bool { return anyInvitesTo(l.open.to(c.User), c) }

func (l *invitationList) describeActual(c Change) string {
	if len(l.open.to(c.User)) == 0 {
		return "has no open invitation"
	}
	return "has an open invitation without this project and role"
}
