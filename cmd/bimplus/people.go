package main

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/spf13/cobra"

	"github.com/bimplus-go/bimplus"
	"github.com/bimplus-go/bimplus/cmd/bimplus/internal/ui"
	"github.com/bimplus-go/bimplus/internal/label"
	"github.com/bimplus-go/bimplus/internal/team"
)

var (
	teamRoleChoices = []bimplus.TeamRole{bimplus.TeamRoleAdmin, bimplus.TeamRoleMember, bimplus.TeamRoleGuest}
	statusChoices   = []string{"Active", "Passive"}
)

func (a *app) peopleCommand() *cobra.Command {
	cmd := listCommand(a, "people", "List the people in the team, or change one's role or status", func(ctx context.Context, c *bimplus.Client) ([]bimplus.TeamMember, ui.Table, error) {
		people, err := c.ListTeamMembers(ctx)
		sortBy(people, func(m bimplus.TeamMember) string { return m.User.Email })
		t := ui.NewTable("EMAIL", "NAME", "TEAM ROLE", "STATUS")
		for _, m := range people {
			t.Add(label.User(m.User), strings.TrimSpace(m.User.FirstName+" "+m.User.LastName), string(m.Role), m.Status)
		}
		return people, t, err
	})
	cmd.AddCommand(a.peopleSetCommand())
	return cmd
}

func (a *app) peopleSetCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use:   "set EMAIL [--role admin|member|guest] [--status active|passive]",
		Short: "Change a person's role or status in the team",
		Long: `Change a person's role or status in the team. What you do not give stays as it is, and so do
their roles in projects. It never changes the team's owner, or you.`,
		Example: `  bimplus people set admin@example.com --role member
  bimplus people set intern@example.com --status active`,
	}
	role, status := choiceFlag(cmd, "role", "their role in the team", teamRoleChoices), choiceFlag(cmd, "status", "their status", statusChoices)
	cmd.Args = cobra.MatchAll(rangeArgs(1, 1), noEmptyArgs, func(*cobra.Command, []string) error {
		if *role == "" && *status == "" {
			return ui.Usagef("give --role, --status, or both")
		}
		return nil
	})
	a.setEditAction(cmd, addYesFlag(cmd), func(ctx context.Context, c *bimplus.Client, args []string) ([]*edit, error) {
		before, err := findChangeablePerson(ctx, c, args[0])
		if err != nil {
			return nil, err
		}
		after := bimplus.TeamMember{User: before.User, Role: cmp.Or(*role, before.Role), Status: cmp.Or(*status, before.Status)}
		e, err := setPerson(c, *before, after)
		return []*edit{e}, err
	})
	return cmd
}

// readTeamMember is FindTeamMember with the usual spelling of the status.
func readTeamMember(ctx context.Context, c *bimplus.Client, emailOrID string) (*bimplus.TeamMember, error) {
	m, err := c.FindTeamMember(ctx, emailOrID)
	if err != nil {
		return nil, err
	}
	m.Status = cmp.Or(findChoice(statusChoices, m.Status), m.Status, "Active")
	return m, nil
}

func findChangeablePerson(ctx context.Context, c *bimplus.Client, emailOrID string) (*bimplus.TeamMember, error) {
	m, err := readTeamMember(ctx, c, emailOrID)
	if err != nil {
		return nil, err
	}
	caller, err := c.CurrentUser(ctx)
	switch {
	case err != nil:
		return nil, err
	case m.Role == bimplus.TeamRoleOwner:
		return nil, fmt.Errorf("%s is the team's owner, whom this program never changes", label.User(m.User))
	case m.User.ID == caller.ID:
		return nil, ui.WithAdvice(errors.New("you cannot change your own role or status, because you could lock yourself out"), "Ask another team owner or admin.")
	}
	return m, nil
}

func setPerson(c *bimplus.Client, before, after bimplus.TeamMember) (*edit, error) {
	who := label.User(before.User)
	state := func(m bimplus.TeamMember) string { return fmt.Sprintf("%s, %s", cmp.Or(m.Role, "no role"), m.Status) }
	e := &edit{Details: map[string]bimplus.TeamMember{"before": before, "after": after}}
	switch {
	case before == after:
		e.Summary = fmt.Sprintf("%s is already %s. There is nothing to change.", who, state(before))
		return e, nil
	case !slices.Contains(teamRoleChoices, after.Role) || !slices.Contains(statusChoices, after.Status):
		return nil, ui.WithAdvice(fmt.Errorf("%s is listed as %q, which this program cannot send back to the server", who, state(before)),
			"Nothing was changed. Give both --role and --status.")
	}
	e.Summary, e.lines = fmt.Sprintf("~ %s (%s -> %s)", who, state(before), state(after)), consequences(before, after)
	if slices.Contains(teamRoleChoices, before.Role) && slices.Contains(statusChoices, before.Status) {
		back := peopleSetFor(before.User)
		if before.Role != after.Role {
			back = back.With("--role", strings.ToLower(string(before.Role)))
		}
		if before.Status != after.Status {
			back = back.With("--status", strings.ToLower(before.Status))
		}
		e.back = &back
	}
	serverShows := func(ctx context.Context, want bimplus.TeamMember) (bool, error) {
		now, err := readTeamMember(ctx, c, want.User.ID.String())
		return err == nil && now.Role == want.Role && now.Status == want.Status, err
	}
	e.check = func(ctx context.Context) error {
		same, err := serverShows(ctx, before)
		if !same && (err == nil || errors.Is(err, bimplus.ErrNotFound)) {
			return changedMeanwhile(who)
		}
		return err
	}
	e.write = func(ctx context.Context) error {
		_, err := c.UpdateTeamMember(ctx, bimplus.TeamMemberInput{UserID: after.User.ID, Role: after.Role, Status: after.Status})
		return err
	}
	e.confirm = func(ctx context.Context) (bool, error) { return serverShows(ctx, after) }
	return e, nil
}

// peopleSetFor returns "people set" for a person, without its flags.
func peopleSetFor(u bimplus.User) ui.Command {
	return ui.NewCommand("people set", cmp.Or(u.Email, u.ID.String()))
}

// consequences says what a new team role or status means for a person's access.
func consequences(before, after bimplus.TeamMember) (lines []string) {
	wasActive, isActive := team.IsActive(before.Status), team.IsActive(after.Status)
	switch {
	case team.IsAdmin(after) && (!team.IsAdmin(before) || isActive):
		lines = append(lines, "    As a team admin, they are an admin of every project, can delete it, and can change the team.")
	case team.IsAdmin(before) && !team.IsAdmin(after):
		lines = append(lines, "    They stop being an admin of every project, and keep only the roles that they hold.")
	}
	switch {
	case wasActive && !isActive:
		lines = append(lines, `    A passive member still holds their roles, and may still get in. "bimplus offboard" takes those away.`)
	case !wasActive && isActive:
		lines = append(lines, "    They can use all the roles that they still hold in projects.")
	}
	return lines
}
