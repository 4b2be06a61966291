package main

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"slices"
	"strings"
	"time"

	"github.com/google/uuid"
	"github.com/spf13/cobra"

	"github.com/bimplus-go/bimplus"
	"github.com/bimplus-go/bimplus/cmd/bimplus/internal/describe"
	"github.com/bimplus-go/bimplus/cmd/bimplus/internal/ui"
	"github.com/bimplus-go/bimplus/internal/label"
	"github.com/bimplus-go/bimplus/internal/text"
)

// An invitationView is an invitation with the names of its projects and roles.
type invitationView struct {
	ID       uuid.UUID        `json:"id"`
	Email    string           `json:"email"`
	TeamRole bimplus.TeamRole `json:"teamRole,omitempty"`
	Projects []offerView      `json:"projects"`
	Sender   bimplus.User     `json:"sender,omitzero"`
	ValidTo  time.Time        `json:"validTo,omitzero"`
}

// An offerView is a role in a project. It lacks the name of a project or role that the caller cannot list.
type offerView struct {
	Project bimplus.Project `json:"project"`
	Role    bimplus.RoleRef `json:"role"`
}

func (o offerView) String() string {
	return label.Project(o.Project) + " (" + label.Of(o.Role.Name, o.Role.ID) + ")"
}

func describeOffers(offers []offerView) string {
	return cmp.Or(ui.Join(offers, offerView.String), "the team only")
}

func (a *app) invitationsCommand() *cobra.Command {
	return listCommand(a, "invitations", "List the open invitations", func(ctx context.Context, c *bimplus.Client) ([]invitationView, ui.Table, error) {
		list, err := c.ListInvitations(ctx, nil)
		if err != nil {
			return nil, nil, err
		}
		views, err := viewInvitations(ctx, c, slices.DeleteFunc(list, func(inv bimplus.Invitation) bool { return !inv.IsOpen() }))
		if len(views) == 0 {
			return nil, ui.Table{{"There are no open invitations."}}, err
		}
		t := ui.NewTable("EMAIL", "TEAM ROLE", "PROJECTS", "FROM", "UNTIL")
		for _, v := range views {
			until := ""
			if !v.ValidTo.IsZero() {
				until = ui.FormatTime(v.ValidTo)
			}
			t.Add(v.Email, string(v.TeamRole), ui.Join(v.Projects, offerView.String), v.Sender.Email, until)
		}
		return views, t, err
	})
}

// viewInvitations reads the names that the invitations refer to. Its result is sorted by address.
func viewInvitations(ctx context.Context, c *bimplus.Client, invitations []bimplus.Invitation) ([]invitationView, error) {
	if len(invitations) == 0 {
		return nil, nil
	}
	projects, err := c.ListProjects(ctx)
	if err != nil {
		return nil, err
	}
	roles, err := readRoles(ctx, c)
	if err != nil {
		return nil, err
	}
	names := map[uuid.UUID]string{}
	for _, p := range projects {
		names[p.ID] = p.Name
	}
	for _, r := range roles {
		names[r.ID] = r.Name
	}
	views := make([]invitationView, len(invitations))
	for i, inv := range invitations {
		views[i] = invitationView{inv.ID, inv.Email, inv.TeamRole, []offerView{}, inv.Sender, inv.ValidTo}
		for _, p := range inv.Projects {
			views[i].Projects = append(views[i].Projects,
				offerView{bimplus.Project{ID: p.ProjectID, Name: names[p.ProjectID]}, bimplus.RoleRef{ID: p.RoleID, Name: names[p.RoleID]}})
		}
	}
	sortBy(views, func(v invitationView) string { return v.Email })
	return views, nil
}

func openInvitationsTo(invitations []bimplus.Invitation, email string) []bimplus.Invitation {
	email = text.FoldName(email)
	return slices.DeleteFunc(slices.Clone(invitations), func(inv bimplus.Invitation) bool { return !inv.IsOpen() || text.FoldName(inv.Email) != email })
}

func (a *app) uninviteCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use:   "uninvite EMAIL",
		Short: "Revoke a person's open invitations",
		Long: `Revoke the open invitations to an address. Only the person who sent an invitation may
revoke it; "bimplus invitations" shows who that is.`,
		Example: "  bimplus uninvite new@example.com",
		Args:    cobra.MatchAll(rangeArgs(1, 1), noEmptyArgs),
	}
	a.setEditAction(cmd, addYesFlag(cmd), func(ctx context.Context, c *bimplus.Client, args []string) (edits []*edit, err error) {
		list, err := c.ListInvitations(ctx, nil)
		if err != nil {
			return nil, err
		}
		views, err := viewInvitations(ctx, c, openInvitationsTo(list, args[0]))
		if err == nil && len(views) == 0 {
			return nil, a.notInvited(ctx, c, list, args[0])
		}
		for _, v := range views {
			edits = append(edits, a.revokeInvitation(c, v))
		}
		return edits, err
	})
	return cmd
}

// notInvited returns the error for an address that has no open invitation.
func (a *app) notInvited(ctx context.Context, c *bimplus.Client, invitations []bimplus.Invitation, email string) error {
	if _, err := c.FindTeamMember(ctx, email); err == nil {
		return a.joinedAlready(email)
	}
	open := slices.DeleteFunc(invitations, func(inv bimplus.Invitation) bool { return !inv.IsOpen() })
	return ui.WithAdvice(fmt.Errorf("no open invitation to %q%s", email, didYouMean(email, open, func(inv bimplus.Invitation) string { return inv.Email })),
		"To see the open ones, run: %s", a.CommandLine(ui.NewCommand("invitations")))
}

func (a *app) joinedAlready(email string) error {
	return ui.WithAdvice(fmt.Errorf("%s is in the team, and has no open invitation", email),
		"To take their access away, run: %s", a.CommandLine(ui.NewCommand("offboard", email).With("--from-team")))
}

func (a *app) revokeInvitation(c *bimplus.Client, v invitationView) *edit {
	offered := describeOffers(v.Projects)
	e := &edit{Summary: fmt.Sprintf("- the invitation of %s to %s", v.Email, offered), Details: v, back: commandToInvite(v), uninvited: v.Email}
	if v.TeamRole != "" {
		e.Summary += ", as " + describe.TeamRole(v.TeamRole)
	}
	sender := cmp.Or(v.Sender.Email, "the person who sent it")
	// read returns the invitation as it is now. One that is not listed any more counts as revoked.
	read := func(ctx context.Context) (bimplus.Invitation, error) {
		list, err := c.ListInvitations(ctx, nil)
		if i := slices.IndexFunc(list, func(inv bimplus.Invitation) bool { return inv.ID == v.ID }); i >= 0 {
			return list[i], nil
		}
		return bimplus.Invitation{Status: "Canceled"}, err
	}
	e.check = func(ctx context.Context) error {
		now, err := read(ctx)
		switch {
		case err != nil || now.IsOpen():
			return err
		case strings.EqualFold(now.Status, "Accepted"):
			return a.joinedAlready(v.Email)
		}
		return changedMeanwhile("the invitation")
	}
	e.write = func(ctx context.Context) error {
		err := c.RevokeInvitation(ctx, v.ID)
		if errors.Is(err, bimplus.ErrForbidden) {
			return ui.WithAdvice(fmt.Errorf("the invitation to %s is still open: %w", offered, err), "Only its sender may revoke an invitation. Ask %s.", sender)
		}
		return err
	}
	e.confirm = func(ctx context.Context) (bool, error) {
		now, err := read(ctx)
		return !now.IsOpen() && !strings.EqualFold(now.Status, "Accepted"), err
	}
	return e
}

// commandToInvite returns the command that sends an invitation again, or nil if no command can. That
// is so unless the invitation is to exactly one project.
func commandToInvite(v invitationView) *ui.Command {
	if len(v.Projects) != 1 {
		return nil
	}
	offer := v.Projects[0]
	cmd := ui.NewCommand("grant", cmp.Or(offer.Project.Name, offer.Project.ID.String()), v.Email, cmp.Or(offer.Role.Name, offer.Role.ID.String())).With("--invite")
	if v.TeamRole != "" && v.TeamRole != bimplus.TeamRoleMember {
		cmd = cmd.With("--team-role", strings.ToLower(string(v.TeamRole)))
	}
	return &cmd
}
